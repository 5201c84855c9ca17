"""Generic over commands, events and enums, so that a new one is tested without a word here."""

import importlib
import inspect
import pkgutil
from enum import IntEnum
from itertools import count

import pytest

import exchange as x
import exchange.engine
from exchange.engine import terms
from exchange.journal.codec import COMMANDS, EVENTS, UnknownValue, engine_class, parse_whole
from exchange.v1 import commands_pb2, events_pb2, types_pb2
from tests.engine.flow import Flow

MODULES = [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(exchange.engine.__path__, "exchange.engine.")
    if not module.name.rpartition(".")[2].startswith("native")  # the compiled library
]
UNIONS = {x.Command: (COMMANDS, commands_pb2.Command), x.Event: (EVENTS, events_pb2.Event)}


def concrete(base):
    """A class that others inherit from, such as `OrderEvent`, is never made itself."""
    children = [kind for kind in base.__subclasses__() if kind.__module__.startswith("exchange.")]
    return [leaf for kind in children for leaf in concrete(kind)] or [base]


KINDS = [pytest.param(base, kind, id=kind.__name__) for base in UNIONS for kind in concrete(base)]
ENUMS = {
    kind
    for module in MODULES
    for _, kind in inspect.getmembers(module, inspect.isclass)
    if issubclass(kind, IntEnum) and kind.__module__.startswith("exchange.")
}


def example(descriptor, numbers):
    """An instance in which no value is a default, and no two numbers or texts are the same."""
    values = {field.name: value_for(field, numbers) for field in descriptor.fields}
    record = engine_class(descriptor.name)(**values)
    assert record.as_dict() == values, f"{descriptor.name} and its message have different fields"
    return record


def value_for(field, numbers):
    def one():
        if field.message_type:
            return example(field.message_type, numbers)
        if field.enum_type:
            return list(getattr(terms, field.enum_type.name))[-1]
        if field.type == field.TYPE_BOOL:
            return True
        return f"é{next(numbers)}" if field.type == field.TYPE_STRING else next(numbers)

    return [one(), one()] if field.is_repeated else one()


def round_trip(base, record):
    union, message = UNIONS[base]
    return union.read(parse_whole(message, union.encode(record)))


@pytest.mark.parametrize(("base", "kind"), KINDS)
def test_each_class_has_a_message_with_exactly_its_fields(base, kind):
    messages = {field.message_type.name: field.message_type for field in UNIONS[base][1].DESCRIPTOR.fields}
    assert kind.__name__ in messages
    record = example(messages[kind.__name__], count(1))
    assert repr(round_trip(base, record)) == repr(record)  # unlike ==, it tells an enum from its number


@pytest.mark.parametrize("base", UNIONS)
def test_each_message_has_a_class(base):
    stored = {field.message_type.name for field in UNIONS[base][1].DESCRIPTOR.fields}
    assert stored == {kind.__name__ for kind in concrete(base)}


@pytest.mark.parametrize("enum", sorted(ENUMS, key=str), ids=lambda enum: enum.__name__)
def test_each_enum_equals_its_stored_form(enum):
    unspecified, *values = types_pb2.DESCRIPTOR.enum_types_by_name[enum.__name__].values
    prefix = unspecified.name.removesuffix("UNSPECIFIED")
    assert unspecified.number == 0
    assert {value.name: value.number for value in values} == {prefix + each.name: each for each in enum}


@pytest.mark.parametrize(
    "command",
    [
        x.ReplaceOrder(order_id="1", size=0, display_size=0),
        x.ReplaceOrder(order_id="1"),
        x.SetVenue(venue="BOX", silent=False),
        x.DefineClass(root="ABC", pmm=""),
        x.AwayQuote(venue="BOX", series="", firm=False),
    ],
    ids=repr,
)
def test_zero_and_unset_stay_apart(command):
    assert repr(round_trip(x.Command, command)) == repr(command)


@pytest.mark.parametrize("seed", range(3))
def test_what_the_engine_really_gives_comes_back(seed):
    flow, engine = Flow(seed), x.Engine()
    setup = flow.setup()
    for _ in range(400):
        events = engine.apply(setup.pop(0) if setup else flow.next())
        flow.see(events)
        assert repr([round_trip(x.Event, event) for event in events]) == repr(events)


@pytest.mark.parametrize(
    "body",
    [
        commands_pb2.Command(cancel_order={"reason": 999}).SerializeToString(),
        b"\xfa\x3f\x00",  # a kind with the number 1023
        b"\x1a\x03\xf8\x3f\x01",  # a cancel with a field of that number
    ],
    ids=["enum", "kind", "field"],
)
def test_what_a_later_release_wrote_is_not_guessed_at(body):
    with pytest.raises(UnknownValue):
        COMMANDS.read(parse_whole(commands_pb2.Command, body))

"""Engine classes to protobuf and back, driven by the descriptors.

A message and its class have the same field names, and an enum has the same numbers on both sides, so a new
command or event needs its message and nothing here.
"""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any, Final, TypeVar

from google.protobuf.message import Message

from exchange.engine import terms
from exchange.engine.engine import Engine  # noqa: F401 - it brings in every command and event
from exchange.engine.record import Record
from exchange.v1 import commands_pb2, events_pb2

Fields = dict[str, Any]
"""The keyword arguments of a message. Protobuf builds nested messages from them in one native call."""

_M = TypeVar("_M", bound=Message)


class UnknownValue(ValueError):
    """An enum number, a field or a kind of message that this release does not have."""


def parse_whole(kind: type[_M], body: bytes) -> _M:
    """Protobuf skips a later release's fields, and an order without one of its terms is another order."""
    message = kind.FromString(body)
    message.DiscardUnknownFields()
    if message.ByteSize() != len(body):
        raise UnknownValue("it has a field that this release does not know")
    return message


class Writer:
    """Takes from an object the attributes that a message has."""

    def __init__(self, descriptor: Any, without: Sequence[str] = ()) -> None:
        fields = [field for field in descriptor.fields if field.name not in without]
        self._names: Final = [field.name for field in fields]
        self._get: Final = _getter(self._names)
        self._nested: Final = [
            (field.name, Writer(field.message_type), field.is_repeated)
            for field in fields
            if field.message_type
        ]

    def __call__(self, source: object) -> Fields:
        fields = dict(zip(self._names, self._get(source), strict=False))
        for name, write, repeated in self._nested:
            fields[name] = [write(each) for each in fields[name]] if repeated else write(fields[name])
        return fields


class Reader:
    """Turns a message into keyword arguments. Unspecified enums and unset optional fields are left out."""

    def __init__(self, descriptor: Any, without: Sequence[str] = ()) -> None:
        fields = [field for field in descriptor.fields if field.name not in without]
        self._optional: Final = [field.name for field in fields if _is_optional_value(field)]
        self._names: Final = [field.name for field in fields]
        self._get: Final = _getter(self._names)
        self._lists: Final = [field.name for field in fields if field.is_repeated and not field.message_type]
        self._enums: Final = [
            (field.name, {int(value): value for value in getattr(terms, field.enum_type.name)})
            for field in fields
            if field.enum_type
        ]
        self._nested: Final = [
            (field.name, builder(field.message_type), field.is_repeated)
            for field in fields
            if field.message_type
        ]

    def __call__(self, message: Message) -> Fields:
        fields = dict(zip(self._names, self._get(message), strict=False))
        for name in self._lists:
            fields[name] = list(fields[name])
        for name in self._optional:
            if not fields[name] and not message.HasField(name):
                del fields[name]
        for name, members in self._enums:
            if number := fields.pop(name, 0):
                if number not in members:
                    raise UnknownValue(f"{name} has the unknown value {number}")
                fields[name] = members[number]
        for name, build, repeated in self._nested:
            value = fields.pop(name)
            if repeated:
                fields[name] = [build(each) for each in value]
            elif message.HasField(name):
                fields[name] = build(value)
        return fields

    def fill_in(self, target: object, message: Message) -> None:
        """What the message lacks stays as the target has it."""
        for name, value in self(message).items():
            setattr(target, name, value)


def pick(source: object, *names: str) -> Fields:
    """An unspecified enum stays unspecified, and so gives the engine's default."""
    return {name: getattr(source, name) for name in names}


def _is_optional_value(field: Any) -> bool:
    return bool(field.has_presence and not field.message_type)


def engine_class(name: str) -> Any:
    return next(kind for kind in _kinds(Record) if kind.__name__ == name)


def _kinds(base: type) -> Iterator[type]:
    kinds: list[type] = base.__subclasses__()
    for kind in kinds:
        yield kind
        yield from _kinds(kind)


def builder(descriptor: Any) -> Callable[[Message], Any]:
    """Makes the engine's class of the message's name."""
    read, kind = Reader(descriptor), engine_class(descriptor.name)
    stand_ins, count = _stand_ins(kind, descriptor), len(descriptor.fields)

    def build(message: Message) -> Any:
        fields = read(message)
        return kind(**fields) if len(fields) == count else kind(**{**stand_ins, **fields})

    return build


def _stand_ins(kind: Any, descriptor: Any) -> Fields:
    """For the fields that an earlier release may have lacked, and for which the class has no default."""
    blanks = {field.name: _blank(field) for field in descriptor.fields}
    absent = [field.name for field in descriptor.fields if field.has_presence]
    return {name: blanks[name] for name in absent if _is_required(kind, blanks, name)}


def _blank(field: Any) -> object:
    if field.is_repeated:
        return []
    if field.message_type:
        inner = field.message_type
        return engine_class(inner.name)(**{each.name: _blank(each) for each in inner.fields})
    return next(iter(getattr(terms, field.enum_type.name))) if field.enum_type else field.default_value


def _is_required(kind: Any, blanks: Fields, name: str) -> bool:
    """A compiled class has no signature to ask."""
    try:
        kind(**{other: value for other, value in blanks.items() if other != name})
    except TypeError:
        return True
    return False


class Union:
    """A message that is one of several kinds."""

    def __init__(self, descriptor: Any) -> None:
        kinds = [(field.name, field.message_type) for field in descriptor.fields]
        self._writers: Final = {engine_class(kind.name): (name, Writer(kind)) for name, kind in kinds}
        self._builders: Final = {name: builder(kind) for name, kind in kinds}

    def write(self, record: object) -> Fields:
        name, write = self._writers[type(record)]
        return {name: write(record)}

    def read(self, message: Message) -> Any:
        name = message.WhichOneof("kind")
        if name is None:
            raise UnknownValue(f"a {type(message).__name__} is of a kind that this release does not know")
        return self._builders[name](getattr(message, name))


def _getter(names: Sequence[str]) -> Callable[[Any], Sequence[Any]]:
    # The first name is asked for twice, because `attrgetter` gives no tuple for a single one.
    return attrgetter(*names, names[0])


COMMANDS: Final = Union(commands_pb2.Command.DESCRIPTOR)
EVENTS: Final = Union(events_pb2.Event.DESCRIPTOR)

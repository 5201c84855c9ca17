"""Engine classes to protobuf and back, driven by the descriptors.

A message and its class have the same field names, and an enum has the same numbers on both sides, so a new
command or event needs its message and nothing here.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any, Final, TypeVar

from google.protobuf.message import Message
from librt.strings import BytesWriter

from exchange.engine import terms
from exchange.engine.engine import Engine  # noqa: F401 - it brings in every command and event
from exchange.engine.record import Record
from exchange.journal.wire import Encoder
from exchange.journal.wire import Fields as Fields
from exchange.v1 import commands_pb2, events_pb2, journal_pb2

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
        self._names: Final = [sys.intern(field.name) for field in fields]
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


class _FieldReader:
    def __init__(self, field: Any, as_is: bool) -> None:
        self.name: Final[str] = sys.intern(field.name)
        self._is_repeated: Final[bool] = field.is_repeated
        kind = getattr(terms, field.enum_type.name) if field.enum_type else ()
        self._members: Final[dict[int, object]] = {int(member): member for member in kind}
        self._build: Final = builder(field.message_type) if field.message_type and not as_is else None

    def put(self, fields: Fields, value: Any) -> None:
        build = self._build
        if self._is_repeated:
            fields[self.name] = list(value) if build is None else [build(each) for each in value]
        elif not self._members:
            fields[self.name] = value if build is None else build(value)
        elif value in self._members:
            fields[self.name] = self._members[value]
        elif value:
            raise UnknownValue(f"{self.name} has the unknown value {value}")


class Reader:
    """Turns a message into keyword arguments. Unspecified enums and unset optional fields are left out.

    A message inside becomes the engine's class of its name, unless its field is to be taken `as_is`.
    """

    def __init__(self, descriptor: Any, without: Sequence[str] = (), as_is: Sequence[str] = ()) -> None:
        fields = [field for field in descriptor.fields if field.name not in without]
        self._readers: Final = {field: _FieldReader(field, field.name in as_is) for field in fields}
        plain = [field for field in fields if not (field.has_presence or field.enum_type)]
        self._blanks: Final = {sys.intern(each.name): _blank(each) for each in plain if not each.is_repeated}
        self._lists: Final[list[str]] = [field.name for field in plain if field.is_repeated]

    def __call__(self, message: Any) -> Fields:
        fields = self._blanks.copy()
        for name in self._lists:
            fields[name] = []
        return self._add_given(fields, message)

    def given(self, message: Any) -> Fields:
        """Without the fields that are zero or empty."""
        return self._add_given({}, message)

    def _add_given(self, fields: Fields, message: Any) -> Fields:
        for field, value in message.ListFields():
            reader = self._readers.get(field)
            if reader is not None:
                reader.put(fields, value)
        return fields

    def fill_in(self, target: object, message: Message) -> None:
        """What the message lacks stays as the target has it."""
        for name, value in self(message).items():
            setattr(target, name, value)


def pick(source: object, *names: str) -> Fields:
    """An unspecified enum stays unspecified, and so gives the engine's default."""
    return {name: getattr(source, name) for name in names}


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
        encoder = Encoder(descriptor)
        self._cases: Final = {engine_class(kind.name): encoder[name] for name, kind in kinds}
        self._builders: Final = {name: builder(kind) for name, kind in kinds}

    def encode(self, record: object) -> bytes:
        out = BytesWriter()
        self._cases[type(record)].put(out, record)
        return out.getvalue()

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
_ENTRY: Final = Encoder(journal_pb2.Entry.DESCRIPTOR)


def encode_entry(kind: str, command: object, events: Sequence[object]) -> bytes:
    """`kind` is "command" or "refused"."""
    out = BytesWriter()
    _ENTRY[kind].put_bytes(out, COMMANDS.encode(command))
    for event in events:
        _ENTRY["events"].put_bytes(out, EVENTS.encode(event))
    return out.getvalue()

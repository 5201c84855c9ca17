"""Writes protobuf's wire format, driven by the descriptors.

Every order is written several times over, for the journal, its reports and the feeds. Protobuf's own
constructors take most of a server's time for that, and this, compiled, takes a fraction. Parsing is left to
protobuf, and tests/journal/test_wire.py holds the two against each other.
"""

import sys
from collections.abc import Sequence
from typing import Any, Final, cast

from google.protobuf.descriptor import FieldDescriptor
from librt.strings import BytesWriter
from mypy_extensions import i64, u8

Fields = dict[str, Any]
"""The keyword arguments of a message."""

_NUMBER: Final = 0
_TEXT: Final = 1
_MESSAGE: Final = 2
_HAS_LENGTH: Final = 2  # the wire type of text, messages and packed numbers
_RANGES: Final[dict[int, tuple[int, int]]] = {
    FieldDescriptor.TYPE_BOOL: (0, 1),
    FieldDescriptor.TYPE_ENUM: (0, 2**31 - 1),
    FieldDescriptor.TYPE_INT32: (-(2**31), 2**31 - 1),
    FieldDescriptor.TYPE_UINT32: (0, 2**32 - 1),
    FieldDescriptor.TYPE_INT64: (-(2**63), 2**63 - 1),
    FieldDescriptor.TYPE_UINT64: (0, 2**63 - 1),
}


class Field:
    """One field of a message. It writes itself as protobuf would: not at all, if it has its default."""

    def __init__(self, descriptor: Any) -> None:
        self.name: Final[str] = sys.intern(descriptor.name)  # so that look-ups compare no text
        self._tag: Final[i64] = descriptor.number << 3
        self._is_repeated: Final[bool] = descriptor.is_repeated
        self._keeps_default: Final[bool] = descriptor.has_presence or descriptor.is_repeated
        self._nested: Final = _shared(descriptor.message_type) if descriptor.message_type else None
        kind = _TEXT if descriptor.type == FieldDescriptor.TYPE_STRING else _NUMBER
        self._kind: Final[i64] = _MESSAGE if descriptor.message_type else kind
        low, high = _RANGES[descriptor.type] if self._kind == _NUMBER else (0, 0)
        self._low: Final[i64] = low
        self._high: Final[i64] = high

    def put(self, out: BytesWriter, value: object) -> None:
        """A message may be given as its bytes, its fields or a record that has them. None is left out."""
        if value is None:
            return
        if not self._is_repeated:
            self._put_one(out, value)
        elif self._kind != _NUMBER:
            for each in cast(Sequence[object], value):
                self._put_one(out, each)
        elif value:
            packed = BytesWriter()
            for number in cast(Sequence[int], value):
                self._put_varint(packed, number)
            self.put_bytes(out, packed.getvalue())

    def put_number(self, out: BytesWriter, number: i64) -> None:
        if number or self._keeps_default:
            _varint(out, self._tag)
            self._put_varint(out, number)

    def put_text(self, out: BytesWriter, text: str) -> None:
        if text or self._keeps_default:
            self.put_bytes(out, text.encode())

    def put_bytes(self, out: BytesWriter, data: bytes) -> None:
        _varint(out, self._tag | _HAS_LENGTH)
        _varint(out, len(data))
        out.write(data)

    def _put_one(self, out: BytesWriter, value: object) -> None:
        if self._kind == _NUMBER:
            self.put_number(out, cast(int, value))
        elif self._nested is None:
            self.put_text(out, cast(str, value))
        elif isinstance(value, bytes):
            self.put_bytes(out, value)
        elif isinstance(value, dict):
            self.put_bytes(out, self._nested.from_fields(value))
        else:
            self.put_bytes(out, self._nested.from_record(value))

    def _put_varint(self, out: BytesWriter, number: i64) -> None:
        if not self._low <= number <= self._high:
            raise ValueError(f"{number} is out of range for {self.name}")
        _varint(out, number)


class Encoder:
    """For one kind of message. `encoder[name]` is a field of it."""

    def __init__(self, descriptor: Any, without: Sequence[str] = ()) -> None:
        fields = [Field(each) for _, each in sorted(descriptor.fields_by_number.items())]
        self._by_name: Final = {each.name: each for each in fields}
        self._taken: Final = [each for each in fields if each.name not in without]
        self._last: tuple[object, bytes] = (None, b"")

    def __getitem__(self, name: str) -> Field:
        return self._by_name[name]

    def from_fields(self, fields: Fields) -> bytes:
        out = BytesWriter()
        self.put_fields(out, fields)
        return out.getvalue()

    def from_record(self, record: object) -> bytes:
        """A record never changes, and an order is written several times in a row."""
        last = self._last  # one object, since servers on several threads may share an encoder
        if record is not last[0]:
            out = BytesWriter()
            for field in self._taken:
                field.put(out, getattr(record, field.name))
            last = self._last = (record, out.getvalue())
        return last[1]

    def put_fields(self, out: BytesWriter, fields: Fields) -> None:
        for name, value in fields.items():
            self._by_name[name].put(out, value)


_SHARED: Final[dict[str, Encoder]] = {}


def _shared(descriptor: Any) -> Encoder:
    if descriptor.full_name not in _SHARED:
        _SHARED[descriptor.full_name] = Encoder(descriptor)
    return _SHARED[descriptor.full_name]


def _varint(out: BytesWriter, number: i64) -> None:
    """Seven bits at a time, the lowest first. A negative number takes all of its 64."""
    if number < 0:
        for _ in range(9):
            out.append(u8(number & 0x7F | 0x80))
            number >>= 7
        number = 1
    while number > 0x7F:
        out.append(u8(number & 0x7F | 0x80))
        number >>= 7
    out.append(u8(number))

"""FIX's tag=value encoding: cutting a byte stream into messages, and writing them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import Enum
from typing import Final

from exchange.engine.controls import MILLISECOND, SECOND

BEGIN_STRING: Final = "FIX.4.2"
MAX_BODY: Final = 16_384
SOH: Final = "\x01"
Field = tuple[int, str]

_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=(FIX[^\x01]{0,8})\x019=([0-9]{1,18})\x01")
_MAX_HEAD: Final = 35
_END: Final = re.compile(rb"\x0110=([^\x01]{0,8})\x01")
_MAX_END: Final = 13
_TAG: Final = re.compile(rb"(-?[0-9]{1,9})=")
_TIME: Final = re.compile(r"([0-9]{8})-([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9]|60)(?:\.([0-9]{3,9}))?")
# A data field may hold any byte, so the field before it gives its length.
_DATA_AFTER: Final = {90: 91, 93: 89, 95: 96, 212: 213, 354: 355}


class Fault(Enum):
    GARBLED = "a garbled message"
    OVERSIZED = f"a message of more than {MAX_BODY:,} bytes"


@dataclass(frozen=True, slots=True)
class Frame:
    """A message with the right length and checksum. `fields` lie between those two, MsgType first."""

    begin_string: str
    fields: list[Field]
    size: int

    @property
    def type(self) -> str:
        return self.fields[0][1]

    def get(self, tag: int) -> str:
        return next((value for each, value in self.fields if each == tag), "")


class Framer:
    """Once `take` has given None, it holds less than one message of the greatest size."""

    def __init__(self) -> None:
        self._buffer: Final = bytearray()

    def __len__(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> None:
        self._buffer.extend(data)

    def take(self) -> Frame | Fault | None:
        buffer = self._buffer
        if not _START.startswith(buffer[: len(_START)]):
            return self._skip(Fault.GARBLED)
        head = _HEAD.match(buffer)
        if head is None:
            return None if len(buffer) < _MAX_HEAD else self._skip(Fault.GARBLED)
        version, start, length = _text(head[1]), head.end(), int(head[2])
        if length > MAX_BODY:
            return self._skip(Fault.OVERSIZED)
        # After a wrong BodyLength, all up to the next CheckSum goes with it.
        furthest = start + MAX_BODY + _MAX_END
        end = _END.search(buffer, start + length - 1, furthest)
        if end is None:
            return None if len(buffer) < furthest else self._skip(Fault.GARBLED)
        is_whole = end.start() + 1 == start + length and end[1] == _checksum(buffer[: start + length])
        fields = split(bytes(buffer[start : start + length])) if is_whole else None
        del buffer[: end.end()]
        return Frame(version, fields, end.end()) if fields and fields[0][0] == 35 else Fault.GARBLED

    def _skip(self, fault: Fault) -> Fault:
        """Go to where the next message starts, or may be starting."""
        buffer = self._buffer
        start = buffer.find(_START, 1)
        if start < 0:
            tails = range(max(1, len(buffer) - len(_START)), len(buffer) + 1)
            start = next(at for at in tails if _START.startswith(buffer[at:]))
        del buffer[:start]
        return fault


def split(body: bytes) -> list[Field] | None:
    """None unless it is all tag=value, each with its separator."""
    fields: list[Field] = []
    at = 0
    while at < len(body):
        found = _TAG.match(body, at)
        if found is None:
            return None
        tag, at = int(found[1]), found.end()
        length = number(fields[-1][1]) if fields and _DATA_AFTER.get(fields[-1][0]) == tag else None
        end = body.find(1, at) if length is None else at + length
        if end < 0 or body[end : end + 1] != b"\x01":
            return None
        fields.append((tag, _text(body[at:end])))
        at = end + 1
    return fields


def join(fields: Iterable[Field]) -> bytes:
    """Empty values are left out. This is the only way to the wire, and no separator in a value passes it."""
    text = "".join(f"{tag:d}={value.replace(SOH, ' ')}{SOH}" for tag, value in fields if value)
    return text.encode(errors="replace")


def seal(body: bytes) -> bytes:
    message = f"8={BEGIN_STRING}{SOH}9={len(body)}{SOH}".encode() + body
    return message + b"10=" + _checksum(message) + b"\x01"


def number(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) <= 18 else None


def format_time(now: int) -> str:
    return f"{datetime.fromtimestamp(now // SECOND, UTC):%Y%m%d-%H:%M:%S}.{now // MILLISECOND % 1000:03d}"


def parse_time(text: str) -> int | None:
    found = _TIME.fullmatch(text)
    if found is None:
        return None
    try:
        midnight = int(datetime.fromisoformat(found[1]).replace(tzinfo=UTC).timestamp())
    except ValueError:
        return None
    seconds = midnight + int(found[2]) * 3600 + int(found[3]) * 60 + int(found[4])
    return seconds * SECOND + int((found[5] or "").ljust(9, "0"))


def _checksum(message: bytes | bytearray) -> bytes:
    return b"%03d" % (sum(message) % 256)


def _text(value: bytes | bytearray) -> str:
    return value.decode(errors="surrogateescape")

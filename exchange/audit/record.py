"""The journal as a run of entries, and the few words in which the audit speaks of it."""

from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Final, Protocol

from exchange.v1.journal_pb2 import Batch, Entry
from exchange.v1.types_pb2 import SIDE_BUY

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
BUY: Final = 1
SELL: Final = -1

Message = Any
"""A stored command or event, of the kind that is named beside it."""


class Journal(Protocol):
    def last_position(self) -> int: ...

    def batch(self, position: int) -> bytes: ...


def entries(journal: Journal) -> Iterator[tuple[int, Entry]]:
    for position in range(1, journal.last_position() + 1):
        for entry in Batch.FromString(journal.batch(position)).entries:
            yield position, entry


def unwrap(union: Message) -> tuple[str, Message]:
    """The kind of a command or event, and its message. The kind is empty if this release lacks it."""
    kind = union.WhichOneof("kind") or ""
    return kind, getattr(union, kind) if kind else None


def command_of(entry: Entry) -> tuple[str, Message]:
    """What the engine was given, or else what the server refused before it."""
    return unwrap(entry.refused if entry.HasField("refused") else entry.command)


def orders_in(entry: Entry) -> list[Message]:
    """The terms of each order that an entry enters, whether or not it was accepted."""
    kind, command = command_of(entry)
    if kind == "new_auction":
        return [command.order, *command.contras]
    return [command] if kind == "new_order" else []


def sign_of(side: int) -> int:
    return BUY if side == SIDE_BUY else SELL


def is_strategy(series: str) -> bool:
    return series.lstrip()[:1] in ("+", "-")


def root_of(series: str) -> str:
    return series[:-15]


def dollars(price: int) -> Decimal:
    exact = Decimal(price).scaleb(-4)
    return exact.quantize(Decimal("0.01")) if price % 100 == 0 else exact


def moment(time: int) -> str:
    whole, nanoseconds = divmod(time, SECOND)
    return f"{datetime.fromtimestamp(whole, UTC):%Y-%m-%dT%H:%M:%S}.{nanoseconds:09}Z"


def word(enum: Any, value: int) -> str:
    """An enum value without its prefix, such as "FIND"."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return str(enum.Name(value).removeprefix(prefix)) if value in enum.values() else str(value)

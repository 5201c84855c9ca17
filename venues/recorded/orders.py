"""A table of a user's own orders."""

from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from typing import Final, TypeVar

from exchange.text import suggest
from venues.recorded.errors import naming
from venues.recorded.model import RecordedOrder
from venues.recorded.timed_table import TimedTable
from venues.tables.notes import Notes
from venues.tables.table import Row, TableError, column_name, quoted

MAX_ORDERS: Final = 100_000
_SIDES: Final = {"buy": True, "b": True, "sell": False, "s": False}
_ROUTINGS: Final = {"": "", "dnr": "DNR", "find": "FIND", "srch": "SRCH"}
_CAPACITIES: Final = {"": True, "customer": True, "prioritycustomer": True, "firm": False}
_MARKET: Final = ("mkt", "market")
_T = TypeVar("_T")


def read_orders(path: Path, day: date) -> tuple[list[RecordedOrder], tuple[str, ...]]:
    """The orders in time order, and notes for the user. Raises `RecordingError`."""
    notes = Notes()
    with naming(path):
        table = TimedTable(path, ("side", "size", "limit"), ("size", "limit"), notes, day)
        if len(table.rows) > MAX_ORDERS:
            raise TableError(f"it has more than the limit of {MAX_ORDERS:,} orders")
        table.days.add(day)
        orders = [_order(table, row, day) for row in table.rows]
    return sorted(orders, key=lambda order: order.time), notes.sentences()


def _order(table: TimedTable, row: Row, day: date) -> RecordedOrder:
    is_market = table.text(row, "limit").lower() in _MARKET
    size = table.read(row, "size", table.numbers.size)
    price = None if is_market else table.read(row, "limit", table.numbers.price)
    if not size or not (price or is_market):
        raise TableError("an order needs a size, and a price or MKT", row.line)
    return RecordedOrder(
        time=table.time(row, day),
        series=table.series(row),
        is_buy=table.read(row, "side", _one_of(_SIDES)),
        size=size,
        price=price,
        routing=table.read(row, "routing", _one_of(_ROUTINGS)),
        is_customer=table.read(row, "capacity", _one_of(_CAPACITIES)),
        id=table.read(row, "id", _id),
    )


def _one_of(choices: Mapping[str, _T]) -> Callable[[str], _T]:
    def read(cell: str) -> _T:
        if (word := column_name(cell)) not in choices or (cell and not word):
            raise ValueError(
                f"{quoted(cell)} is not known{suggest(word, [each for each in choices if each[1:]])}"
            )
        return choices[word]

    return read


def _id(cell: str) -> str:
    if len(cell) > 64 or not cell.isprintable():
        raise ValueError(f"{quoted(cell)} is not up to 64 printable characters")
    return cell

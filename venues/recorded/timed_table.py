"""A table in which each row has a time and a series."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Final, TypeVar

from exchange.engine.symbols import Contract, format_symbol
from exchange.text import read_text
from venues.recorded.times import Times
from venues.tables.dates import Dates
from venues.tables.header import Header, has_field
from venues.tables.notes import Notes
from venues.tables.numbers import Numbers
from venues.tables.rows import data_rows
from venues.tables.spellings import is_series, read_root, read_series, right
from venues.tables.table import Row, TableError, find_table, is_blank, unwrapped

MAX_BYTES: Final = 128 << 20
MAX_ROWS: Final = 1_000_000
_TERMS: Final = ("root", "expiry", "right", "strike")
_T = TypeVar("_T")


class TimedTable:
    """Its methods raise `TableError`."""

    def __init__(
        self, path: Path, needed: Sequence[str], numeric: Sequence[str], notes: Notes, day: date | None
    ) -> None:
        """`day`, where it is known by other means, settles a date such as 05/01/2026."""
        table = find_table(
            unwrapped(read_text(path, limit=MAX_BYTES)),
            is_header=lambda names: _is_header(names, needed),
            max_rows=MAX_ROWS,
        )
        if table is None:
            raise TableError(f"no header row found; it needs columns named {_spelled(needed)}")
        self.rows: Final = data_rows(table, notes)
        if not self.rows:
            raise TableError("there are no rows under the header", table.header.line)
        self.days: Final[set[date]] = set()
        self._header: Final = Header(replace(table, rows=self.rows))
        self._columns: Final[dict[str, int | None]] = {}
        self._find_series()
        if not all(map(self.has, ("time", *needed))):  # as where calls and puts are side by side
            raise self._header.fault(f"it needs a row for each series, with columns named {_spelled(needed)}")
        times = self._header.columns("time")
        self._columns["date"] = next(
            (each for each in self._header.columns("date") if each not in times), None
        )
        self.numbers: Final = Numbers(self._cells("strike", *numeric), delimiter=table.delimiter)
        self._times: Final = Times(self._cells("time"), self._cells("date"), day)
        self._expiries: Final = Dates(self._cells("expiry"))
        self._symbols: Final[dict[tuple[str, ...], str]] = {}

    def has(self, field: str) -> bool:
        if field not in self._columns:
            self._columns[field] = self._header.find(field)
        return self._columns[field] is not None

    def text(self, row: Row, field: str) -> str:
        column = self._columns[field] if self.has(field) else None
        return "" if column is None or is_blank(row.cells[column]) else row.cells[column]

    def read(self, row: Row, field: str, reader: Callable[[str], _T]) -> _T:
        try:
            return reader(self.text(row, field))
        except ValueError as error:
            name = self._header.table.header.cells[self._columns[field] or 0]
            raise TableError(f"{name}: {error}", row.line) from None

    def series(self, row: Row) -> str:
        key = tuple(self.text(row, field) for field in (("symbol",) if self.has("symbol") else _TERMS))
        if key not in self._symbols:
            self._symbols[key] = (
                self.read(row, "symbol", read_series).symbol if self.has("symbol") else self._from_terms(row)
            )
        return self._symbols[key]

    def time(self, row: Row, default_day: date | None) -> int:
        """`default_day` serves only to place a time that has a zone."""
        stated = self.read(row, "date", self._times.dates.day) if self.text(row, "date") else None
        day, time = self.read(row, "time", lambda cell: self._times.read(cell, stated or default_day))
        if day is not None:
            self.days.add(day)
        if len(self.days) > 1:
            raise TableError(
                f"a replay is of one day, but there are {' and '.join(map(str, sorted(self.days)))}", row.line
            )
        return time

    def _find_series(self) -> None:
        """A column of OSI symbols or, failing that, one for each of a series' terms."""
        header, columns = self._header, self._columns
        columns["symbol"] = header.holding(header.columns("symbol"), is_series)
        if columns["symbol"] is not None:
            columns.update(dict.fromkeys(_TERMS))
            return
        columns["right"] = header.holding(header.columns("right"), right)
        roots = [each for field in ("root", "underlying", "ticker") for each in header.columns(field)]
        columns["root"] = next((each for each in roots if each != columns["right"]), None)
        if not all(map(self.has, _TERMS)):
            columns["symbol"] = None if self.has("strike") else header.find("symbol")
            if columns["symbol"] is None:
                raise header.fault("it needs OSI symbols, or columns named root, expiry, type and strike")

    def _from_terms(self, row: Row) -> str:
        root, expiry = self.read(row, "root", read_root), self.read(row, "expiry", self._expiries.day)
        kind, strike = self.read(row, "right", right), self.read(row, "strike", self.numbers.price)
        if kind is None or strike is None:
            raise TableError("a series needs a strike, and to be a call (C) or a put (P)", row.line)
        try:
            return format_symbol(Contract(root, expiry, kind, strike))
        except ValueError as error:
            raise TableError(str(error), row.line) from None

    def _cells(self, *fields: str) -> list[str]:
        return [self.text(row, field) for field in fields if self.has(field) for row in self.rows]


def _is_header(names: Sequence[str], needed: Sequence[str]) -> bool:
    identifies = has_field(names, "symbol") or has_field(names, "strike")
    return identifies and all(has_field(names, field) for field in ("time", *needed))


def _spelled(needed: Sequence[str]) -> str:
    return ", ".join(("time", "symbol", *needed)).replace("offer", "ask").replace("limit", "price")

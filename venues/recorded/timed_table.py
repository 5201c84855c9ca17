"""A table in which each row has a time and a series."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Final, TypeVar

from exchange.text import read_text
from venues.chain.entries import data_rows
from venues.chain.header import Header, has_field
from venues.chain.notes import Notes
from venues.chain.numbers import Numbers
from venues.chain.spellings import is_series, read_series
from venues.chain.table import Row, TableError, find_table, is_blank, unwrapped
from venues.recorded.times import Times

MAX_BYTES: Final = 128 << 20
MAX_ROWS: Final = 1_000_000
_T = TypeVar("_T")


class TimedTable:
    """Its methods raise `TableError`."""

    def __init__(self, path: Path, needed: Sequence[str], numeric: Sequence[str], notes: Notes) -> None:
        fields = ("time", "symbol", *needed)
        table = find_table(
            unwrapped(read_text(path, limit=MAX_BYTES)),
            is_header=lambda names: all(has_field(names, field) for field in fields),
            max_rows=MAX_ROWS,
        )
        if table is None:
            names = ", ".join(field.replace("offer", "ask").replace("limit", "price") for field in fields)
            raise TableError(f"no header row found; it needs columns named {names}")
        self.rows: Final = data_rows(table, notes)
        if not self.rows:
            raise TableError("there are no rows under the header", table.header.line)
        self.days: Final[set[date]] = set()
        self._header: Final = Header(replace(table, rows=self.rows))
        self._columns: Final[dict[str, int | None]] = {}
        self._columns["symbol"] = self._header.holding(self._header.columns("symbol"), is_series)
        if self._columns["symbol"] is None:
            self._columns["symbol"] = self._header.find("symbol")
        times = self._header.columns("time")
        self._columns["date"] = next(
            (each for each in self._header.columns("date") if each not in times), None
        )
        self.numbers: Final = Numbers(self._cells(*numeric), delimiter=table.delimiter)
        self._times: Final = Times(self._cells("time"), self._cells("date"))
        self._symbols: Final[dict[str, str]] = {}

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
        cell = self.text(row, "symbol")
        if cell not in self._symbols:
            self._symbols[cell] = self.read(row, "symbol", read_series).symbol
        return self._symbols[cell]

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

    def _cells(self, *fields: str) -> list[str]:
        return [self.text(row, field) for field in fields if self.has(field) for row in self.rows]

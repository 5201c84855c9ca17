"""Reads a recorded day, whichever kind of file it is in."""

import re
from datetime import date
from pathlib import Path
from typing import Final

from exchange.engine.increments import ALL_PENNY
from exchange.engine.symbols import parse_symbol
from venues.chain.classes import possible_increments
from venues.recorded.errors import naming
from venues.recorded.lean import read_lean
from venues.recorded.model import RecordedDay, Tick
from venues.recorded.timed_table import TimedTable
from venues.tables.notes import Notes
from venues.tables.table import Row, quoted

MAX_VENUES: Final = 32
DEFAULT_SIZE: Final = 10
_VENUE: Final = re.compile(r"[A-Z0-9._-]{1,32}")
_SIDES: Final = ("bid", "bid_size", "offer", "offer_size")


def read_day(path: Path, *, day: date | None = None) -> RecordedDay:
    """`day` is for a file whose times have no date. Raises `RecordingError`."""
    notes = Notes()
    with naming(path):
        stated, ticks = read_lean(path, notes) if _is_archive(path) else _read_table(path, day, notes)
        if stated is None:
            raise ValueError("its times have no date; add a date column, or give --date")
        if day not in (None, stated):
            raise ValueError(f"it is of {stated}, not {day}")
        if not 2000 <= stated.year <= 2099:  # a symbol has only two digits for the year
            raise ValueError(f"its date, {stated}, is not from 2000 to 2099")
        if not ticks:
            raise ValueError("it has no quotes")
        ticks.sort(key=lambda tick: tick.time)
        return RecordedDay(date=stated, ticks=ticks, increments=_increments(ticks), notes=notes.sentences())


def _is_archive(path: Path) -> bool:
    """Even one that is cut short. A workbook is a zip file too, and the text reader has advice for it."""
    if not path.is_file() or path.suffix.lower() in (".xlsx", ".ods"):
        return False
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")


def _read_table(path: Path, day: date | None, notes: Notes) -> tuple[date | None, list[Tick]]:
    table = TimedTable(path, ("bid", "offer"), _SIDES, notes, day)
    ticks = [
        Tick(
            table.time(row, day),
            table.series(row),
            _venue(table, row),
            *_side(table, row, "bid", notes),
            *_side(table, row, "offer", notes),
        )
        for row in table.rows
    ]
    if len({tick.venue for tick in ticks}) > MAX_VENUES:
        raise ValueError(f"it has more than the limit of {MAX_VENUES} venues")
    return next(iter(table.days), None), ticks


def _venue(table: TimedTable, row: Row) -> str:
    def name(cell: str) -> str:
        plain = "-".join(cell.upper().split())
        if _VENUE.fullmatch(plain) is None:
            raise ValueError(f"{quoted(cell)} is not a venue's name of 1 to 32 letters or digits")
        return plain

    return table.read(row, "venue", name) if table.has("venue") else ""


def _side(table: TimedTable, row: Row, field: str, notes: Notes) -> tuple[int, int]:
    price = table.read(row, field, table.numbers.price)
    size = table.read(row, f"{field}_size", table.numbers.size)
    if price and size is None:
        line = row.line if table.has(f"{field}_size") else None
        notes.add(f"A price with no size was given size {DEFAULT_SIZE}", line)
        return price, DEFAULT_SIZE
    return (price, size) if price and size else (0, 0)


def _increments(ticks: list[Tick]) -> dict[str, str]:
    by_series: dict[str, set[int]] = {}
    for tick in ticks:
        by_series.setdefault(tick.series, set()).update((tick.bid, tick.offer))
    by_root: dict[str, set[int]] = {}
    for series, prices in by_series.items():
        by_root.setdefault(parse_symbol(series).root, set()).update(prices)
    return {
        root: next(
            (grid for grid in possible_increments(root) if all(map(grid.allows, prices))), ALL_PENNY
        ).name
        for root, prices in sorted(by_root.items())
    }

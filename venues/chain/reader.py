"""Reading a chain file from end to end."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Final

from exchange.engine.increments import INCREMENTS, Increments
from exchange.text import UnreadableFile, read_text
from venues.chain.classes import make_classes, one_for_each_series
from venues.chain.entries import Entry, EntryReader
from venues.chain.layout import find_layout
from venues.chain.model import Chain, ChainError
from venues.chain.recognition import chain_table
from venues.chain.stamps import business_day, date_stamps
from venues.tables.dates import Dates
from venues.tables.notes import Notes
from venues.tables.rows import data_rows
from venues.tables.spellings import read_root
from venues.tables.table import Table, TableError, quoted

MAX_BYTES: Final = 32_000_000
MAX_ROWS: Final = 200_000

_LAST_SATURDAY_EXPIRY: Final = date(2015, 12, 31)


def read_chain(
    path: str | os.PathLike[str],
    *,
    increments: str | None = None,
    root: str | None = None,
    business_date: date | None = None,
) -> Chain:
    """Read an option chain. Raises `ChainError` for anything wrong with the file or the arguments.

    `increments` and `business_date` take the place of what the file implies. `root` names the class in a
    table that does not, and picks one class from a file that does.
    """
    grid = None if increments is None else _named_increments(increments)
    try:
        wanted = None if root is None else read_root(root.strip())
    except ValueError as error:
        raise ChainError(str(error)) from None
    try:
        table = chain_table(read_text(Path(path), limit=MAX_BYTES), MAX_ROWS)
        return _chain(table, grid, wanted, business_date)
    except UnreadableFile as error:
        raise ChainError(str(error)) from None
    except TableError as error:
        raise ChainError(f"{Path(path)}: {error}") from None


def _named_increments(name: str) -> Increments:
    grid = INCREMENTS.get(name.strip().lower().replace("_", "-"))
    if grid is None:
        raise ChainError(f"{quoted(name)} names no increments; choose from {', '.join(INCREMENTS)}")
    return grid


def _chain(table: Table, grid: Increments | None, root: str | None, day: date | None) -> Chain:
    notes = Notes()
    table = replace(table, rows=data_rows(table, notes))
    if not table.rows:
        raise TableError("there are no quotes under the header", table.header.line)
    layout = find_layout(table)
    stamps = date_stamps(table, layout)
    expiries = [] if layout.expiry is None else [row.cells[layout.expiry] for row in table.rows]
    dates = Dates([*expiries, *stamps.lines])
    entries = list(EntryReader(table, layout, dates, notes, root).entries())
    entries = one_for_each_series(entries if root is None else _of_root(entries, root, notes), notes)
    # After the entries, whose symbols may have settled the order of day and month.
    day = day or business_day(stamps, dates, notes)
    for entry in entries:
        _note_oddities(entry, day, notes)
    classes = make_classes(entries, table.titles if layout.format == "cboe" else (), grid)
    return Chain(date=day, format=layout.format, classes=classes, notes=notes.sentences())


def _of_root(entries: Sequence[Entry], root: str, notes: Notes) -> list[Entry]:
    roots = {entry.series.contract.root for entry in entries}
    others = ", ".join(sorted(roots - {root})[:10])
    if root not in roots:
        raise TableError(f"no series has the root {root}; the file has {others}")
    if others:
        notes.add(f"Kept only {root}; the file also has {others}")
    return [entry for entry in entries if entry.series.contract.root == root]


def _note_oddities(entry: Entry, day: date | None, notes: Notes) -> None:
    quote, expiry = entry.quote, entry.series.contract.expiry
    if 0 < quote.offer <= quote.bid:
        state = "locked: the bid equals" if quote.bid == quote.offer else "crossed: the bid is above"
        notes.add(f"A quote is {state} the offer", entry.line)
    if day is not None and expiry < day:
        notes.add(f"A series expired before the business date, {day}", entry.line)
    if expiry.weekday() >= 5 and expiry > _LAST_SATURDAY_EXPIRY:
        notes.add("A series expires on a weekend; check how its date is written", entry.line)

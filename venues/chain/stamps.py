"""The business date, from whatever dates the file."""

from datetime import date
from typing import Final, NamedTuple

from venues.chain.layout import Layout
from venues.chain.titles import title_date
from venues.tables import spellings
from venues.tables.dates import Dates
from venues.tables.notes import Notes
from venues.tables.table import Table, TableError, is_blank

_FIRST_YEAR: Final = 2000  # that an OSI symbol can spell


class Stamps(NamedTuple):
    lines: dict[str, int]
    """Each text, with the first line that it is on."""
    of_trades: bool = False


def date_stamps(table: Table, layout: Layout) -> Stamps:
    """Cboe's title, or else a column of dates, or else the times of the last trades."""
    if layout.format == "cboe" and (title := title_date(table.titles)):
        return Stamps({title[1]: title[0]})
    dated, traded = _column(table, layout.date), _column(table, layout.last_trade)
    # Scripts that loop over Yahoo's expiries often name that column "date". One date alone may be either.
    if dated and not ((len(dated) > 1 or traded) and _holds_expiries(table, layout)):
        return Stamps(dated)
    return Stamps(traded, of_trades=True)


def business_day(stamps: Stamps, dates: Dates, notes: Notes) -> date | None:
    """The latest of the stamps. Raises `TableError`."""
    days = set()
    for stamp, line in stamps.lines.items():
        try:
            day = dates.eastern_day(stamp)
        except ValueError as error:
            raise TableError(f"{error}, or give the business date with --date", line) from None
        if day.year >= _FIRST_YEAR:
            days.add(day)
    if days and stamps.of_trades:
        notes.add("The business date is that of the latest trade")
    elif len(days) > 1:
        notes.add(f"The rows are dated from {min(days)} to {max(days)}; the latest is the business date")
    return max(days, default=None)


def _column(table: Table, column: int | None) -> dict[str, int]:
    lines: dict[str, int] = {}
    if column is not None:
        for row in table.rows:
            if not is_blank(row.cells[column]) and row.cells[column] != "0":
                lines.setdefault(row.cells[column], row.line)
    return lines


def _holds_expiries(table: Table, layout: Layout) -> bool:
    symbol, dated = layout.blocks[0].symbol, layout.date
    if symbol is None or dated is None or layout.expiry is not None:
        return False
    dates = Dates(())
    return all(
        dates.confirm(row.cells[dated], spellings.read_series(row.cells[symbol]).contract.expiry)
        for row in table.rows
        if spellings.is_series(row.cells[symbol])
    )

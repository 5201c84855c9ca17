"""Finding the table of a chain in a file, or saying what the file lacks."""

from collections.abc import Sequence

from venues.tables.header import Header, has_field
from venues.tables.spellings import is_series
from venues.tables.table import Table, TableError, find_table, unwrapped


def chain_table(text: str, max_rows: int) -> Table:
    """Raises `TableError`."""
    if not text.strip():
        raise TableError("the file is empty")
    text = unwrapped(text)
    table = find_table(text, is_header=_is_full_header, max_rows=max_rows)
    if table and not any(is_series(cell) for row in table.titles for cell in row.cells):
        return table
    if table := find_table(text, is_header=_is_header, max_rows=max_rows):
        return table
    if text.lstrip().startswith(("<", '{"', "{\n", "[{", "[\n")):
        raise TableError("this is a web page, XML or JSON, not a table; save the chain as CSV")
    if table := find_table(text, is_header=_is_nearly_header, max_rows=max_rows):
        raise TableError(_what_header_lacks(table), table.header.line)
    raise TableError(
        "no header row found; a chain needs columns named bid and ask, and either symbol or "
        "underlying, expiry, type and strike, parted by commas, semicolons, tabs or bars"
    )


def _is_header(names: Sequence[str]) -> bool:
    """A bid, an offer and something that tells series apart: Cboe's title rows have only the first two."""
    identifies = has_field(names, "symbol") or has_field(names, "strike")
    return identifies and has_field(names, "bid") and has_field(names, "offer")


def _is_full_header(names: Sequence[str]) -> bool:
    """A header that cannot be that of the underlying's own quote, which brokers put above a chain."""
    return _is_header(names) and (has_field(names, "strike") or has_field(names, "expiry"))


def _is_nearly_header(names: Sequence[str]) -> bool:
    return sum(has_field(names, field) for field in ("symbol", "expiry", "strike", "bid", "offer")) >= 2


def _what_header_lacks(table: Table) -> str:
    names = Header(table).names
    lacking = [word for field, word in (("bid", "bid"), ("offer", "ask")) if not has_field(names, field)]
    return f"the header has no {' or '.join(lacking or ['symbol', 'strike'])} column"

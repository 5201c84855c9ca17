"""Telling a table's rows of data from the text around them."""

import re
from typing import Final

from venues.tables.notes import Notes
from venues.tables.table import DELIMITERS, Row, Table, TableError

_SYMBOL_LIKE: Final = re.compile(r"[0-9]{6}[CP]|\(\w+[0-9]{4}[A-X][0-9]", re.IGNORECASE)
_TOTALS: Final = re.compile(r"(?:grand |sub)?totals?:?", re.IGNORECASE)
_TITLE_FIELD: Final = re.compile(r"(?:last|date):", re.IGNORECASE)


def data_rows(table: Table, notes: Notes) -> list[Row]:
    """The rows without comments, units, section headings, totals and footers."""
    rows = []
    for row in table.rows:
        if _is_remark(row) or (row is table.rows[0] and _is_units(row)):
            notes.add("Skipped text that is not a quote", row.line)
        else:
            rows.append(row)
    _check_short_rows(table, rows, notes)
    return rows


def _check_short_rows(table: Table, rows: list[Row], notes: Notes) -> None:
    """Programs drop empty cells from the end of a row. If no whole row ends so, cells were lost instead."""
    named = max(column for column, cell in enumerate(table.header.cells, start=1) if cell)
    short = {row.line for row in rows if table.short_rows.get(row.line, named) < named}
    endings = [row.cells[named - 1] for row in rows if row.line not in short]
    if short and endings and all(endings):
        line = min(short)
        raise TableError(
            f"the row has {table.short_rows[line]} of {named} cells; "
            "a cell is missing or the file is cut short",
            line,
        )
    for line in short:
        notes.add("Cells missing from the end of a row were read as empty", line)


def _is_units(row: Row) -> bool:
    """Every quote has a digit, in its symbol or strike. A row of spreadsheet errors is no row of units."""
    return not re.search("[0-9]|#[A-Z]", "".join(row.cells))


def _is_remark(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    # Spreadsheet errors (#REF!, #N/A, ####) also start with the comment sign.
    if re.match(r"#(?![A-Z#][A-Z#/0]*[!?]?$)", filled[0]) or _TOTALS.fullmatch(filled[0]):
        return True
    if any(_TITLE_FIELD.match(cell) for cell in filled[:2]):  # where two of Cboe's downloads were joined
        return True
    if len(filled) > 1 or _SYMBOL_LIKE.search(filled[0]):
        return False
    # A row written with another delimiter is one cell too, and must not vanish.
    return all(filled[0].count(delimiter) < 4 for delimiter in DELIMITERS)

"""Finding a table in text: its delimiter, title rows, header and rows. Nothing here knows options."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Final, NamedTuple

DELIMITERS: Final = ",;\t|"
MAX_TITLE_ROWS: Final = 100

_DECLARATION: Final = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_INVISIBLE: Final = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_DASH: Final = re.compile("[\u2010-\u2015\u2212]")
# A unit in brackets, or the ".1" by which pandas tells repeated names apart.
_NAME_SUFFIX: Final = re.compile(r"[(\[]\s*(?:usd|us\$|utc|e[ds]?t|contracts|[ymd/.-]{6,})\s*[)\]]|\.\d$")
_BLANKS: Final = frozenset(
    {"", "-", "--", "---", "nan", "nat", "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "\\n"}
)


class TableError(ValueError):
    """A fault in a table, on one line if `line` is given."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True, kw_only=True, slots=True)
class Table:
    delimiter: str
    titles: list[Row]
    header: Row
    rows: list[Row]
    """Trimmed, and at least as wide as the header. Empty rows and repeats of the header are left out."""
    short_rows: dict[int, int]
    """The line and first length of each row that was padded to that width."""


def column_name(cell: str) -> str:
    """A heading without its case, spacing, punctuation or unit: `Bid Size (contracts)` is `bidsize`."""
    return re.sub(r"[^a-z0-9]", "", _NAME_SUFFIX.sub("", cell.lower()))


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or one of the ways in which programs say so."""
    return cell.lower() in _BLANKS


def quoted(cell: str) -> str:
    """A cell as a message shows it."""
    return repr(cell if len(cell) <= 48 else cell[:45] + "...")


def find_table(text: str, *, is_header: Callable[[Sequence[str]], bool], max_rows: int) -> Table | None:
    """The table under the first row whose column names satisfy `is_header`, if there is such a row."""
    declared = _DECLARATION.match(text)
    delimiters = DELIMITERS
    if declared and declared.group(1) != '"':
        delimiters = declared.group(1) + delimiters
    for delimiter in delimiters:
        rows = _rows(text, delimiter)
        if top := _down_to_header(rows, is_header):
            body = list(islice(rows, max_rows + 1))
            if len(body) > max_rows:
                raise TableError(f"the table has more than the limit of {max_rows:,} rows")
            return _table(top, body, delimiter)
    return None


def unwrapped(text: str) -> str:
    """The file that a spreadsheet was given, if it took each line for one cell and saved it so."""
    saved = set(text.split("\n"))
    for delimiter in DELIMITERS:
        lines = _single_cells(text, delimiter)
        changed = [line for line in lines if line not in saved]
        # An ordinary file may have a title or footer in quotation marks, which must keep them.
        if 2 * len(changed) > len(lines) or any('"' in line for line in changed):
            return "\n".join(lines) + "\n"
    return text


def _single_cells(text: str, delimiter: str) -> list[str]:
    """Each row's first cell, or nothing if any row has another."""
    cells = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, strict=True):
            if any(row[1:]):
                return []
            cells.append(row[0] if row else "")
    except csv.Error:
        return []
    return cells


def _down_to_header(rows: Iterator[Row], is_header: Callable[[Sequence[str]], bool]) -> list[Row]:
    top = []
    try:
        for row in islice(rows, MAX_TITLE_ROWS + 1):
            top.append(row)
            if is_header([column_name(cell) for cell in row.cells]):
                return top
    except TableError:
        pass  # Under the wrong delimiter, good quoting can look broken.
    return []


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            cells = [_clean(cell) for cell in raw]
            if any(cell.strip("-=:") for cell in cells):  # neither empty nor a ruled line
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise TableError("a cell is far too long; a quotation mark may be left open", line) from None


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = _DASH.sub("-", _INVISIBLE.sub("", unicodedata.normalize("NFKC", cell)))
    cell = cell.strip()
    if cell.startswith(('="', "'")):  # the two ways to make a spreadsheet keep a cell as text
        return cell.lstrip("=").strip("\"' ")
    return cell


def _table(top: list[Row], body: list[Row], delimiter: str) -> Table:
    header = top[-1]
    width = len(header.cells)
    heading = _heading(header)
    rows = [row for row in body if _heading(row) != heading]
    for row in rows:
        _check_shape(row, width, delimiter)
    short = [row for row in rows if len(row.cells) < width]
    lengths = {row.line: len(row.cells) for row in short}
    for row in short:
        row.cells.extend([""] * (width - len(row.cells)))
    return Table(delimiter=delimiter, titles=top[:-1], header=header, rows=rows, short_rows=lengths)


def _heading(row: Row) -> str:
    return "".join(row.cells).lower()


def _check_shape(row: Row, width: int, delimiter: str) -> None:
    if any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in row.cells):
        raise TableError("a quotation mark is left open, and swallows the rows after it", row.line)
    if any(row.cells[width:]):
        raise TableError(
            f"the row has {len(row.cells)} cells but the header has {width}; "
            f"a cell that holds {delimiter!r} needs quotation marks",
            row.line,
        )

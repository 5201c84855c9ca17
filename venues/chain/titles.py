"""What the title rows of Cboe's download say: the date and the underlying."""

import re
from collections.abc import Sequence
from typing import Final

from venues.tables.table import Row

_LABELLED_DATE: Final = re.compile(r"date\s*:\s*(.*)", re.IGNORECASE | re.DOTALL)
_OLD_DATE: Final = re.compile(r".*@\s*\d{1,2}:\d\d\s*ET", re.IGNORECASE)
_NEXT_FIELD: Final = re.compile(r"\b(?:bid|ask|last|size|vol|volume)\b", re.IGNORECASE)
_TICKER: Final = re.compile(r"[\^$]?([A-Z][A-Z.]{0,5}) \(")


def title_date(titles: Sequence[Row]) -> tuple[int, str] | None:
    """The line and text of `Date: May 16, 2025 at 7:23 PM EDT`, or of the older `Dec 29 2013 @ 19:06 ET`."""
    for row in reversed(titles):
        # The date's own commas split it if its quotation marks were lost.
        text = _NEXT_FIELD.split(" ".join(row.cells))[0].strip('",; ')
        if labelled := _LABELLED_DATE.fullmatch(text):
            return row.line, labelled[1]
        if old := _OLD_DATE.match(text):
            return row.line, old.group()
    return None


def title_underlying(titles: Sequence[Row], root: str) -> str | None:
    """The ticker in an older title, `BRK.B (Berkshire Hathaway)`, if the root is built on it."""
    for row in titles:
        ticker = _TICKER.match(next(cell for cell in row.cells if cell).upper())
        if ticker and root.startswith(ticker[1].replace(".", "")):
            return ticker[1]
    return None

"""What the title rows of Cboe's download say: the date and the underlying."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Final

from venues.chain.table import Row

_LABELLED_DATE: Final = re.compile(r"date\s*:\s*(.*)", re.IGNORECASE | re.DOTALL)
_OLD_DATE: Final = re.compile(r".*@\s*\d{1,2}:\d\d\s*ET", re.IGNORECASE)
_NEXT_FIELD: Final = re.compile(r"(?:bid|ask|last|size|vol)", re.IGNORECASE)
_TICKER: Final = re.compile(r"[\^$]?([A-Z][A-Z.]{0,5}) \(")
# Newer downloads give only a name. These are the indexes whose options trade under several roots.
_INDEXES: Final = {
    "SPX": re.compile(r"(?:S&P|STANDARD & POOR'?S) 500 INDEX"),
    "NDX": re.compile(r"NASDAQ.100"),
    "RUT": re.compile(r"RUSSELL 2000"),
    "VIX": re.compile(r"VOLATILITY INDEX"),
}


def title_date(titles: Sequence[Row]) -> tuple[int, str] | None:
    """The line and text of `Date: May 16, 2025 at 7:23 PM EDT`, or of the older `Dec 29 2013 @ 19:06 ET`."""
    for row in reversed(titles):
        # The date's own commas split it if its quotation marks were lost.
        text = " ".join(takewhile(lambda cell: not _NEXT_FIELD.match(cell), row.cells)).strip()
        if labelled := _LABELLED_DATE.fullmatch(text):
            return row.line, labelled[1]
        if old := _OLD_DATE.match(text):
            return row.line, old.group()
    return None


def title_underlying(titles: Sequence[Row], root: str) -> str | None:
    """The ticker in the title, if the root is built on it, as SPXW is on SPX."""
    for row in titles:
        title = next(cell for cell in row.cells if cell).upper()
        named = [ticker for ticker, name in _INDEXES.items() if name.search(title)]
        if spelled := _TICKER.match(title):
            named.insert(0, spelled[1])
        for ticker in named:
            if root.startswith(ticker.replace(".", "")):
                return ticker
    return None

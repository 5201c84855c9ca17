"""The ways in which files spell a series, a root, and call or put."""

import re
from datetime import date
from typing import Final, NamedTuple

from exchange.engine.prices import price
from exchange.engine.symbols import Contract, canonical, format_symbol, parse_symbol
from venues.tables.table import quoted

_PREFIX: Final = re.compile(r"O:|[.^$_-]")
_STRIKE: Final = r"((?:[1-9][0-9]{0,4}|0(?=\.))(?:\.[0-9]{1,3})?)"
# Brokers' screens give the strike in dollars: .XYZ250620C102.5
_SHORT: Final = re.compile(rf"([A-Z0-9.]{{1,6}})([0-9]{{6}}[CP]){_STRIKE}")
# Cboe until 2018: 18 Dec 100.00 (XYZ1821L100-E). A to L are the months of calls, and M to X those of puts.
_OLD_CBOE: Final = re.compile(
    rf"[^(]*\(([A-Z0-9]{{1,6}})([0-9]{{2}})([0-9]{{2}})([A-X]){_STRIKE}(?:-(\w+))?\)"
)
_TICKER: Final = re.compile(r"[.^$_]?([0-9]?[A-Z][A-Z0-9]{0,5}(?:[./-][A-Z]{1,2})?)\.?")
_RIGHTS: Final = {"c": "C", "call": "C", "calls": "C", "p": "P", "put": "P", "puts": "P"}


class Series(NamedTuple):
    symbol: str
    contract: Contract
    one_exchange: bool = False
    """Whether the row is one exchange's quote rather than the best of all."""


def read_series(cell: str) -> Series:
    """Raises `ValueError`."""
    text = canonical(cell)
    if not text:
        raise ValueError("the symbol is missing")
    if old := _OLD_CBOE.fullmatch(text):
        return _old_cboe_series(old)
    if prefix := _PREFIX.match(text):
        text = text[prefix.end() :]
    if short := _SHORT.fullmatch(text):
        text = f"{short[1]}{short[2]}{price(short[3]) // 10:08}"
    return Series(text, parse_symbol(text))


def is_series(cell: str) -> bool:
    try:
        read_series(cell)
    except ValueError:
        return False
    return True


def ticker(cell: str) -> str | None:
    """The ticker in a cell, without the mark that some sources put before an index."""
    found = _TICKER.fullmatch(cell.upper())
    return found[1] if found else None


def read_root(cell: str) -> str:
    """The root for a ticker: that of BRK.B is BRKB. Raises `ValueError`."""
    root = re.sub("[./-]", "", ticker(cell) or cell.upper())
    if not re.fullmatch("[0-9]?[A-Z][A-Z0-9]*", root) or len(root) > 6:
        raise ValueError(f"{quoted(cell)} is not an option root: 1 to 6 letters or digits, such as SPY")
    return root


def right(cell: str) -> str | None:
    """C or P, if the cell says call or put."""
    return _RIGHTS.get(cell.lower())


def _old_cboe_series(found: re.Match[str]) -> Series:
    root, year, day, letter, strike, exchange = found.groups()
    is_put, month = divmod(ord(letter) - ord("A"), 12)
    try:
        expiry = date(2000 + int(year), month + 1, int(day))
    except ValueError:
        raise ValueError(f"{quoted(found.group())} has no real expiry date") from None
    contract = Contract(root, expiry, "P" if is_put else "C", price(strike))
    return Series(format_symbol(contract), contract, one_exchange=exchange is not None)

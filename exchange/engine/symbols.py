"""OSI symbols, which name a series: root, expiry, call or put, and strike."""

import re
from datetime import date
from typing import Final, NamedTuple

from exchange.engine.prices import format_price

_ROOT: Final = re.compile(r"[A-Z][A-Z0-9.]{0,5}|[0-9][A-Z][A-Z0-9]{0,4}")
_OSI: Final = re.compile(r"([A-Z0-9.]{1,6})([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")
_STRIKE_UNIT: Final = 10  # OSI counts thousandths of a dollar


class Contract(NamedTuple):
    """The terms in a symbol. `right` is "C" or "P", and `strike` is a price."""

    root: str
    expiry: date
    right: str
    strike: int


def canonical(symbol: str) -> str:
    """The one spelling used everywhere: upper case, without padding."""
    return symbol.strip().replace(" ", "").upper()


def is_root(root: str) -> bool:
    return _ROOT.fullmatch(root) is not None


def parse_symbol(symbol: str) -> Contract:
    """Read an OSI symbol, padded or not, in any case. Raises `ValueError`."""
    found = _OSI.fullmatch(canonical(symbol))
    if found is None or not is_root(found.group(1)):
        raise ValueError(f"{symbol[:40]!r} is not an OSI symbol, such as SPY250530C00590000")
    root, year, month, day, right, strike = found.groups()
    try:
        expiry = date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"{symbol!r} has no real expiry date: {year}{month}{day}") from None
    if int(strike) == 0:
        raise ValueError(f"{symbol!r} has a strike of zero")
    return Contract(root, expiry, right, int(strike) * _STRIKE_UNIT)


def format_symbol(contract: Contract) -> str:
    """The canonical symbol. Raises `ValueError` for terms that OSI cannot spell."""
    thousandths, rest = divmod(contract.strike, _STRIKE_UNIT)
    if not is_root(contract.root):
        raise ValueError(f"{contract.root[:40]!r} is not an option root: 1 to 6 capital letters or digits")
    if rest or not 0 < thousandths < 10**8:
        raise ValueError(f"the strike {format_price(contract.strike)} does not fit an OSI symbol")
    if not 2000 <= contract.expiry.year <= 2099:
        raise ValueError(f"the expiry {contract.expiry} does not fit an OSI symbol")
    if contract.right not in ("C", "P"):
        raise ValueError(f"{contract.right[:40]!r} is neither C (call) nor P (put)")
    return f"{contract.root}{contract.expiry.strftime('%y%m%d')}{contract.right}{str(thousandths).zfill(8)}"

"""Prices: integers in 1/10,000 dollar inside and on the wire, decimals where people read or type."""

import re
from decimal import Decimal
from typing import Final

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 999_999_900
MAX_SIZE: Final = 999_999
SHARES_PER_CONTRACT: Final = 100
UNBOUNDED: Final = 10_000_000_000
"""A Market Order's limit: beyond every price."""
NO_OFFER: Final = UNBOUNDED + 1
"""The offer of a market that has none, which not even a Market Order reaches."""

_DECIMAL: Final = re.compile(r"([+-]?)\$?([0-9]{0,14})(?:\.([0-9]{0,40}))?")


def price(amount: str | Decimal, /) -> int:
    """Turn dollars into an exact price: `price("1.15")` is 11500. Other text raises `ValueError`."""
    if not isinstance(amount, str | Decimal):  # the compiled build refuses a float by itself
        raise TypeError(f"a price is a str or a Decimal, such as '1.15'; got {type(amount).__name__}")
    text = format(amount, "f") if isinstance(amount, Decimal) and abs(amount.adjusted()) < 40 else str(amount)
    found = _DECIMAL.fullmatch(text.strip())
    if found is None or not (found.group(2) or found.group(3)):
        raise ValueError(f"{text[:40]!r} is not a price; write dollars, such as 1.15")
    fraction = (found.group(3) or "").rstrip("0")
    if len(fraction) > 4:
        raise ValueError(f"the price {text} has more than four decimal places")
    units = int(found.group(2) or "0") * DOLLAR + int(fraction.ljust(4, "0"))
    return -units if found.group(1) == "-" else units


def format_price(units: int, /) -> str:
    """A price in dollars with two decimal places, or up to four where it needs them."""
    whole, fraction = divmod(abs(units), DOLLAR)
    digits = str(fraction).zfill(4).rstrip("0").ljust(2, "0")
    return f"{'-' if units < 0 else ''}{whole}.{digits}"


def dollars(units: int, /) -> Decimal:
    """The reverse of `price`: `dollars(11500)` is `Decimal("1.15")`."""
    return Decimal(format_price(units))

"""How a strategy is written: "+1:XYZ270115C00050000,-1:XYZ270115C00055000", with "+1:XYZ" for 100 shares.

In its canonical form the option legs are in symbol order, the stock is last, and the first leg is bought.
"""

import re
from typing import Final

_LEG: Final = re.compile(r"([+-][0-9]{1,9}):([A-Z0-9.]{1,21})")
_OSI_TAIL: Final = 15  # the characters of expiry, right and strike
MAX_TEXT: Final = 512


def is_strategy(text: str) -> bool:
    return text.lstrip()[:1] in ("+", "-")


def read_legs(text: str) -> list[tuple[int, str]] | None:
    """Each leg's ratio, negative if it is sold, and its symbol, as written. None if this is no strategy."""
    plain = text.upper().replace(" ", "").replace(",", "") if len(text) <= MAX_TEXT else ""
    found = _LEG.findall(plain)
    if not found or sum(len(ratio) + 1 + len(symbol) for ratio, symbol in found) != len(plain):
        return None
    return [(int(ratio), symbol) for ratio, symbol in found]


def is_stock(symbol: str) -> bool:
    return len(symbol) <= _OSI_TAIL


def canonical_legs(legs: list[tuple[int, str]]) -> list[tuple[int, str]]:
    ordered = sorted(legs, key=_rank)
    sign = -1 if ordered[0][0] < 0 else 1
    return [(sign * ratio, symbol) for ratio, symbol in ordered]


def orientation(text: str) -> int:
    """-1 for a strategy that is written as the reverse of its canonical form, and 1 for anything else."""
    legs = read_legs(text) if is_strategy(text) else None
    return -1 if legs is not None and min(legs, key=_rank)[0] < 0 else 1


def write_legs(legs: list[tuple[int, str]]) -> str:
    return ",".join([f"{'+' if ratio > 0 else ''}{ratio}:{symbol}" for ratio, symbol in legs])


def root_of(symbol: str) -> str:
    """The class of a series, or of a canonical strategy's first leg."""
    if symbol.startswith("+"):
        symbol = symbol.partition(",")[0].partition(":")[2]
    return symbol[:-_OSI_TAIL]


def _rank(leg: tuple[int, str]) -> tuple[bool, str]:
    return is_stock(leg[1]), leg[1]

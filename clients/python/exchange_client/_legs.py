"""The legs of Complex Orders, and those of the common strategies."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Final, NamedTuple, Self

from exchange.engine.prices import SHARES_PER_CONTRACT
from exchange_client._arguments import contracts
from exchange_client._enums import Side
from exchange_client._values import Value

_OSI: Final = re.compile(r"([A-Z0-9.]{1,6})([0-9]{6})([CP])([0-9]{8})")


@dataclass(frozen=True, slots=True, kw_only=True)
class Leg(Value):
    """One leg of a strategy, as the strategy's buyer trades it. `ratio` is its contracts in one unit."""

    series: str
    side: Side
    ratio: int = 1

    if TYPE_CHECKING:

        def __init__(self, *, series: str, side: Side | str, ratio: int = 1) -> None: ...

    @classmethod
    def stock(cls, underlying: str, *, side: Side | str, shares: int = SHARES_PER_CONTRACT) -> Self:
        """A leg of so many `shares` in one unit. Its `series` is the stock, and its `ratio` counts lots."""
        lots, odd = divmod(contracts(shares, "shares"), SHARES_PER_CONTRACT)
        if odd or lots < 1:
            raise ValueError(f"a stock leg is for whole lots of {SHARES_PER_CONTRACT} shares; got {shares}")
        return cls(series=underlying, side=side, ratio=lots)


@dataclass(frozen=True, slots=True, kw_only=True)
class LegFill:
    """What was bought or sold in one leg. For stock, `size` counts shares."""

    series: str
    side: Side
    size: int
    price: Decimal


def vertical(*, buy: str, sell: str) -> tuple[Leg, ...]:
    """Two calls, or two puts, that differ only in strike."""
    return _pair("vertical", "strike", buy, sell)


def calendar(*, buy: str, sell: str) -> tuple[Leg, ...]:
    """Two calls, or two puts, that differ only in expiry."""
    return _pair("calendar", "expiry", buy, sell)


def straddle(series: str) -> tuple[Leg, ...]:
    """Buys the call and the put of one strike and expiry. `series` is either of them."""
    return tuple(_read(series)._replace(right=right).leg(Side.BUY) for right in "CP")


def butterfly(low: str, middle: str, high: str) -> tuple[Leg, ...]:
    """Buys one at each of the outer strikes, and sells two at the strike half-way between them."""
    first, body, last = _differing("butterfly", "strike", low, middle, high)
    if int(first.strike) + int(last.strike) != 2 * int(body.strike):
        raise ValueError("a butterfly's middle strike is half-way between the other two")
    return first.leg(Side.BUY), body.leg(Side.SELL, 2), last.leg(Side.BUY)


class _Option(NamedTuple):
    root: str
    expiry: str
    right: str
    strike: str

    def leg(self, side: Side, ratio: int = 1) -> Leg:
        return Leg(series="".join(self), side=side, ratio=ratio)


def _read(series: str) -> _Option:
    if not isinstance(series, str):
        raise TypeError(f"a series must be a str; got {type(series).__name__}")
    if found := _OSI.fullmatch(series.strip().replace(" ", "").upper()):
        return _Option(*found.groups())
    raise ValueError(f"{series[:40]!r} is not an OSI symbol, such as XYZ350119C00050000")


def _pair(strategy: str, term: str, buy: str, sell: str) -> tuple[Leg, ...]:
    bought, sold = _differing(strategy, term, buy, sell)
    return bought.leg(Side.BUY), sold.leg(Side.SELL)


def _differing(strategy: str, term: str, *series: str) -> list[_Option]:
    """A slip in a symbol would otherwise make another strategy, which the Exchange might well accept."""
    options = [_read(each) for each in series]
    if len(set(options)) < len(options) or len({each._replace(**{term: ""}) for each in options}) > 1:
        raise ValueError(f"a {strategy}'s series differ in {term}, and in nothing else")
    return options

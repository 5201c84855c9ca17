"""A Complex Order's legs, between the API's `Leg`s and the engine's notation for a strategy."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Final, NamedTuple

from exchange.engine.complex import notation
from exchange.engine.complex.lookup import MAX_LEGS
from exchange.engine.symbols import canonical
from exchange.engine.terms import Side
from exchange.journal.codec import Fields
from exchange.service.refusal import check_count, checked_text, malformed
from exchange.v1.types_pb2 import SIDE_BUY, SIDE_SELL, Leg

_SYMBOL: Final = re.compile(r"[A-Z0-9.]{1,21}")
_LONGEST_RATIO: Final = 999_999_999  # that the notation can carry; the engine refuses far smaller ones


class Written(NamedTuple):
    """A strategy as an order has its legs, and its canonical symbol."""

    symbol: str
    legs: tuple[tuple[int, str], ...]

    def leg_fields(self) -> list[Fields]:
        return [
            {"series": symbol, "side": Side.BUY if ratio > 0 else Side.SELL, "ratio": abs(ratio)}
            for ratio, symbol in self.legs
        ]


@lru_cache(maxsize=4096)
def written(series: str) -> Written | None:
    """None for a single series."""
    legs = notation.read_legs(series) if notation.is_strategy(series) else None
    if legs is None:
        return None
    return Written(notation.write_legs(notation.canonical_legs(legs)), tuple(legs))


def named_series(series: str) -> list[str]:
    """A series itself, or each leg of a strategy."""
    strategy = written(series)
    return [series] if strategy is None else [symbol for _, symbol in strategy.legs]


def has_stock(series: str) -> bool:
    strategy = written(series)
    return strategy is not None and any(notation.is_stock(symbol) for _, symbol in strategy.legs)


def read_instrument(series: str, legs: Sequence[Leg]) -> str:
    """What an order is for, as the engine is told it. Each leg's symbol is put in its one spelling."""
    if not legs:
        # A symbol alone would lose which way round the legs were written, and so reverse a copied order.
        if notation.is_strategy(series):
            raise malformed("a Complex Order gives its strategy in `legs`, not in `series`")
        return canonical(checked_text("series", series))
    check_count("legs", len(legs), MAX_LEGS)
    text = notation.write_legs([_read_leg(at + 1, leg) for at, leg in enumerate(legs)])
    strategy = written(text)
    if series and (strategy is None or canonical(series) != strategy.symbol):
        raise malformed("an order has `series` or `legs`, not both")
    return text


def _read_leg(number: int, leg: Leg) -> tuple[int, str]:
    leg.series = canonical(checked_text(f"leg {number}: series", leg.series))
    if not _SYMBOL.fullmatch(leg.series):
        raise malformed(f"leg {number}: {leg.series!r} is neither an OSI symbol nor an underlying")
    if leg.side not in (SIDE_BUY, SIDE_SELL):
        raise malformed(f"leg {number}: it needs a side")
    if not 0 < leg.ratio <= _LONGEST_RATIO:
        raise malformed(f"leg {number}: {leg.ratio} is no ratio; it is a small number, from 1 up")
    return (leg.ratio if leg.side == SIDE_BUY else -leg.ratio), leg.series

"""The recent ABBO of each series, for orders' stories. It is kept in memory only."""

from array import array
from collections.abc import Iterable
from typing import Final, NamedTuple

from exchange.engine.market import Market
from exchange.engine.prices import NO_OFFER
from exchange.engine.series import Series

MAX_POINTS: Final = 2_000_000
"""Shared equally among the series, within the two bounds below."""
MIN_DEPTH: Final = 16
MAX_DEPTH: Final = 10_000
_WIDTH: Final = 3


class Point(NamedTuple):
    """An empty side is 0."""

    time: int
    bid: int
    offer: int


def abbo(series: Series) -> tuple[int, int]:
    bid, offer = series.offers.away.best, series.bids.away.best
    return 0 if bid == NO_OFFER else -bid, 0 if offer == NO_OFFER else offer


class History:
    def __init__(self, market: Market) -> None:
        self._market: Final = market
        self._kept: Final[
            dict[str, array[int]]
        ] = {}  # flat, since a tuple for each would take five times more
        self.note(market.series)

    def note(self, symbols: Iterable[str]) -> None:
        market = self._market
        depth = max(MIN_DEPTH, min(MAX_DEPTH, MAX_POINTS // max(1, len(market.series))))
        for symbol in symbols:
            bid, offer = abbo(market.series[symbol])
            kept = self._kept.get(symbol)
            if kept is None:
                self._kept[symbol] = array("q", (market.now, bid, offer))
            elif kept[-2] != bid or kept[-1] != offer:
                if len(kept) >= depth * _WIDTH:
                    del kept[: len(kept) - depth * 3 // 4 * _WIDTH]
                kept.extend((market.now, bid, offer))

    def points(self, symbol: str) -> list[Point]:
        kept = self._kept.get(symbol, array("q"))
        return [Point(*kept[at : at + _WIDTH]) for at in range(0, len(kept), _WIDTH)]

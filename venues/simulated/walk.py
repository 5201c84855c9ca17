"""Moving quotes: a seeded random walk on each series' increments."""

from collections.abc import Iterable, Mapping
from random import Random
from typing import Final

from exchange.engine.increments import INCREMENTS, PENNY, Increments
from exchange.engine.prices import MAX_PRICE
from venues.adapter import Quote
from venues.sides import SIDES, Level, facing, with_facing

REACH: Final = 5
"""How many increments a quote may stray from its start, so that a long run keeps the shape of the chain."""


def increments_of(series: str, listed: Mapping[str, str]) -> Increments:
    return INCREMENTS.get(listed.get(series, ""), PENNY)


def step(price: int, direction: int, grid: Increments) -> int:
    """The next valid price up (+1) or down (-1), or 0 where there is none."""
    moved = direction * grid.above(direction * price)
    return moved if 0 < moved <= MAX_PRICE else 0


class Walk:
    """It depends on neither the venue's name nor its trades, so venues with one seed move together."""

    def __init__(self, quotes: Iterable[Quote], listed: Mapping[str, str], seed: int) -> None:
        self._quotes = {quote.series: quote for quote in quotes}
        self._series = sorted(self._quotes)
        self._strayed = dict.fromkeys(self._series, 0)
        self._listed = listed
        self._random = Random(f"{seed}/walk")

    def advance(self, count: int) -> list[Quote]:
        """Move up to `count` series by one increment, and return their new quotes."""
        chosen = self._random.sample(self._series, min(count, len(self._series)))
        return [self._quotes[series] for series in chosen if self._move(series)]

    def _move(self, series: str) -> bool:
        direction = 1 if self._random.uniform(-REACH, REACH) > self._strayed[series] else -1
        moved = _shifted(self._quotes[series], direction, increments_of(series, self._listed))
        if moved is None:
            return False
        self._quotes[series] = moved
        self._strayed[series] += direction
        return True


def _shifted(quote: Quote, direction: int, grid: Increments) -> Quote | None:
    for side in SIDES:
        price, size = facing(quote, side)
        if size:
            if not (price := step(price, direction, grid)):
                return None
            quote = with_facing(quote, side, Level(price, size))
    # Two starting prices between the same increments would land on one price.
    return None if quote.bid_size and quote.offer_size and quote.bid >= quote.offer else quote

"""Simulated customers, for a replay that is given no orders."""

from random import Random
from typing import Final

from exchange.engine.complex.notation import root_of
from exchange.engine.increments import INCREMENTS
from venues.recorded import RecordedDay, RecordedOrder, Tick

MAX_SERIES: Final = 200
_SIZES: Final = (1, 2, 5, 10, 20, 50)
_LIMITS: Final = (-1, 0, 0, 0, 1, 2)  # increments through the quote's far side
_SPAN: Final = 30_000_000_000  # an order comes within this time of the quote that it looked at


def customers(day: RecordedDay, count: int, seed: int) -> list[RecordedOrder]:
    """Busier series and times get more orders, since each is placed on a two-sided quote drawn at random."""
    random, today = Random(f"{seed}/customers"), day.date.strftime("%y%m%d")
    usable = [tick for tick in day.ticks if 0 < tick.bid < tick.offer and tick.series[-15:-9] >= today]
    if not usable:
        return []
    chosen = {tick.series for tick in random.choices(usable, k=MAX_SERIES)}
    quotes = random.choices([tick for tick in usable if tick.series in chosen], k=count)
    return sorted((_order(day, quote, random) for quote in quotes), key=lambda order: order.time)


def _order(day: RecordedDay, quote: Tick, random: Random) -> RecordedOrder:
    grid, sign = INCREMENTS[day.increments[root_of(quote.series)]], random.choice((1, -1))
    limit, through = grid.floor(quote.offer if sign > 0 else -quote.bid), random.choice(_LIMITS)
    for _ in range(abs(through)):
        limit = grid.above(limit) if through > 0 else grid.below(limit)
    return RecordedOrder(
        time=quote.time + 1 + random.randrange(_SPAN),
        series=quote.series,
        is_buy=sign > 0,
        size=random.choice(_SIZES),
        price=max(sign * limit, grid.low),
    )

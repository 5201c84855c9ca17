"""A recording's quotes as each venue's."""

from collections.abc import Iterator
from typing import Final
from zlib import crc32

from exchange.engine.complex.notation import root_of
from exchange.engine.increments import INCREMENTS, Increments
from exchange.engine.prices import MAX_PRICE
from venues.recorded import RecordedDay, Tick

SIMULATED: Final = ("CBOE", "MIAX")
SPREAD_NOTE: Final = (
    "The file names no venues, so each quote is spread over simulated CBOE and MIAX: one has its price,"
    " and the other shares its size or stands an increment behind."
)


def by_venue(day: RecordedDay, seed: int) -> list[Tick]:
    """Their best prices, and the size at those, are the file's. A quote that repeats the last is left out."""
    grids = {root: INCREMENTS[name] for root, name in day.increments.items()}
    last: dict[tuple[str, str], tuple[int, ...]] = {}
    changed = []
    for recorded in day.ticks:
        for tick in (
            [recorded] if recorded.venue else _spread(recorded, grids[root_of(recorded.series)], seed)
        ):
            if last.get(key := (tick.series, tick.venue)) != (sides := tick[3:]):
                last[key] = sides
                changed.append(tick)
    return changed


def _spread(tick: Tick, grid: Increments, seed: int) -> Iterator[Tick]:
    draw = crc32(f"{seed}/{tick.series}/{tick.bid}/{tick.offer}".encode())
    bids = _shares(tick.bid, tick.bid_size, max(0, grid.below(tick.bid)), draw)
    offers = _shares(tick.offer, tick.offer_size, min(grid.above(tick.offer), MAX_PRICE), draw >> 2)
    for venue, bid, offer in zip(SIMULATED, bids, offers, strict=True):
        yield Tick(tick.time, tick.series, venue, *bid, *offer)


def _shares(price: int, size: int, behind: int, draw: int) -> list[tuple[int, int]]:
    if size > 1 and draw & 2:
        shares = [(price, size - size // 2), (price, size // 2)]
    else:
        shares = [(price, size), (behind, size) if size and behind not in (0, price) else (0, 0)]
    return shares[::-1] if draw & 1 else shares

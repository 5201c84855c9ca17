"""The simulated Market Maker of a replay."""

from random import Random
from typing import Final

from exchange.engine.commands import NewOrder, Quote
from exchange.engine.controls import MILLISECOND
from exchange.engine.events import Exposed
from exchange.engine.increments import Increments
from exchange.engine.terms import Capacity, Side, TimeInForce
from exchange.engine.views import Top

NAME: Final = "SIMULATED-MM"
JOINING_CHANCE: Final = 0.25
RESPONSE_CHANCE: Final = 0.4
MEAN_REACTION: Final = 150 * MILLISECOND
_SIZES: Final = (5, 10, 20)


def quote(top: Top, grid: Increments, random: Random) -> Quote:
    """Each side joins the away market, or stands an increment behind it."""
    bid, offer = grid.floor(top.away_bid.price), -grid.floor(-top.away_offer.price)
    size = random.choice(_SIZES) if 0 < bid < offer else 0
    return Quote(
        member=NAME,
        series=top.series,
        bid=bid if random.random() < JOINING_CHANCE else max(0, grid.below(bid)),
        bid_size=size,
        offer=offer if random.random() < JOINING_CHANCE else grid.above(offer),
        offer_size=size,
        cancel_if_repriced=True,
    )


def reaction(random: Random) -> int | None:
    """How long it takes to respond to an exposure, if it does."""
    return 1 + int(random.expovariate(1 / MEAN_REACTION)) if random.random() < RESPONSE_CHANCE else None


def response(order_id: str, exposed: Exposed) -> NewOrder:
    return NewOrder(
        order_id=order_id,
        member=NAME,
        series=exposed.series,
        side=Side.SELL if exposed.side is Side.BUY else Side.BUY,
        size=exposed.size,
        price=exposed.price,
        capacity=Capacity.MARKET_MAKER,
        time_in_force=TimeInForce.IOC,
    )

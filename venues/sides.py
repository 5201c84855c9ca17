"""The side of a quote that a route trades with, so that buys and sells share one code path."""

from dataclasses import replace
from typing import Final, Literal, NamedTuple

from venues.adapter import Quote, Route

Side = Literal["buy", "sell"]
SIDES: Final[tuple[Side, Side]] = ("buy", "sell")
SIGN: Final = {"buy": 1, "sell": -1}
"""Multiplied by its sign, a higher price is a worse one for either side."""


class Level(NamedTuple):
    price: int
    size: int


EMPTY: Final = Level(0, 0)


def facing(quote: Quote, side: Side) -> Level:
    """What an order on `side` meets: the offer for a buy, the bid for a sell."""
    return Level(quote.offer, quote.offer_size) if side == "buy" else Level(quote.bid, quote.bid_size)


def with_facing(quote: Quote, side: Side, level: Level) -> Quote:
    price, size = level if level.size else EMPTY
    if side == "buy":
        return replace(quote, offer=price, offer_size=size)
    return replace(quote, bid=price, bid_size=size)


def reaches(route: Route, price: int) -> bool:
    return SIGN[route.side] * price <= SIGN[route.side] * route.price

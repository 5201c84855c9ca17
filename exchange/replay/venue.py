"""A simulated venue in a replay, which has no state but its latest tick."""

from typing import Final

from exchange.engine.controls import MILLISECOND, AwayQuote, Fill, RouteReply
from exchange.engine.route_events import Routed
from exchange.engine.terms import Side
from venues.recorded import Tick

LATENCY: Final = 2 * MILLISECOND


def quote(tick: Tick) -> AwayQuote:
    _, series, venue, bid, bid_size, offer, offer_size = tick
    return AwayQuote(
        venue=venue, series=series, bid=bid, bid_size=bid_size, offer=offer, offer_size=offer_size
    )


def answer(route: Routed, shown: Tick) -> tuple[Tick, RouteReply]:
    """It fills what it shows, and shows that much less until its next recorded quote."""
    name, sign = ("offer", 1) if route.side is Side.BUY else ("bid", -1)
    price, available = getattr(shown, name), getattr(shown, f"{name}_size")
    size = min(route.size, available) if sign * price <= sign * route.price else 0
    fills = [Fill(size=size, price=price)] if size else []
    left = shown._replace(**{f"{name}_size": available - size})
    return left, RouteReply(route_id=route.route_id, venue=route.venue, fills=fills)

"""What happens to a route when it meets a simulated venue's quote."""

from random import Random

from exchange.engine.increments import Increments
from venues.adapter import Answer, Fill, Quote, Route
from venues.sides import EMPTY, SIGN, Level, facing, reaches, with_facing
from venues.simulated.options import Options
from venues.simulated.walk import step


def returned(route: Route, reason: str) -> Answer:
    return Answer(route_id=route.id, reason=reason)


def refusal(route: Route) -> str:
    """Why the venue does not take this order at all; empty if it does."""
    if not route.iso or route.time_in_force != "IOC":
        return "only ISO orders that are IOC are accepted"
    if route.side not in SIGN or route.size <= 0 or route.price <= 0:
        return "an order needs a side, and a size and price above zero"
    return ""


def match(
    route: Route, quote: Quote, grid: Increments, options: Options, luck: Random
) -> tuple[Answer, Quote]:
    """The route's outcome, and the quote that it leaves."""
    level = facing(quote, route.side)
    if not quote.firm:
        return returned(route, "the quote is not firm"), quote
    if luck.random() < options.reject:
        return returned(route, "simulated reject"), quote
    if not _marketable(route, level):
        return returned(route, "nothing is displayed at that price"), quote
    if luck.random() < options.fade:
        worse = step(level.price, SIGN[route.side], grid)
        level = Level(worse, level.size) if worse and luck.random() < 0.5 else EMPTY
        if not _marketable(route, level):
            return returned(route, "simulated fade"), with_facing(quote, route.side, level)
    size = min(route.size, level.size)
    left, reason = level.size - size, "" if size == route.size else "no more is displayed at that price"
    if size > 1 and luck.random() < options.partial_fill:
        # As if another order had got there first: a firm quote would not stay up after a short fill.
        size, left, reason = luck.randrange(1, size), 0, "simulated partial fill"
    answer = Answer(route_id=route.id, fills=(Fill(size=size, price=level.price),), reason=reason)
    return answer, with_facing(quote, route.side, Level(level.price, left))


def _marketable(route: Route, level: Level) -> bool:
    return level.size > 0 and reaches(route, level.price)

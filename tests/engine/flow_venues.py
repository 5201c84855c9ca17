"""The seeded flow's away markets: their answers to routes, and their troubles."""

import exchange as x
from exchange.engine.prices import CENT

VENUES = ("BOX", "CBOE", "MIAX")


def route_reply(flow):
    if flow.answered and flow.chance(0.03):
        return x.RouteReply(route_id=flow.pick(*flow.answered).route_id, fills=[])
    if not flow.routes:
        return flow.advance_clock()
    route = flow.pick(*flow.routes.values())
    venue = flow.pick(*VENUES) if flow.chance(0.03) else flow.pick("", route.venue)
    return x.RouteReply(route_id=route.route_id, fills=_fills(flow, route), venue=venue)


def _fills(flow, route):
    better = -CENT if route.side is x.Side.BUY else CENT
    if flow.chance(0.06):
        overfilled = x.Fill(size=route.size + 1, price=route.price)
        return [flow.pick(overfilled, x.Fill(size=1, price=route.price - better))]
    size = flow.pick(0, route.size, flow.random.randint(0, route.size))
    improved = flow.random.randint(0, size) if flow.chance(0.2) else 0
    parts = ((improved, route.price + better), (size - improved, route.price))
    return [x.Fill(size=size, price=price) for size, price in parts if size]


def route_overdue(flow):
    return x.RouteOverdue(route_id=flow.pick(*flow.routes) if flow.routes else "nothing.1")


def set_venue(flow):
    venue = flow.pick(*VENUES)
    if flow.chance(0.65):
        return x.SetVenue(venue=venue, self_help=False, silent=False, routable=True)
    return x.SetVenue(venue=venue, **flow.pick({"self_help": True}, {"silent": True}, {"routable": False}))


def set_routing(flow):
    return x.SetRouting(on=flow.chance(0.8))

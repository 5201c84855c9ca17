"""A venue answers for a route, or fails to (Options 5 §4(a)(i) and (ii))."""

from exchange.engine import announce, rules
from exchange.engine.arrival import enter_on_return
from exchange.engine.away_markets import venue_changed
from exchange.engine.checks import Problem, reject
from exchange.engine.controls import Fill, RouteOverdue, RouteReply
from exchange.engine.events import Cancelled
from exchange.engine.executions import fill_away
from exchange.engine.interest import Order
from exchange.engine.market import Market, Route
from exchange.engine.prices import MAX_PRICE, format_price
from exchange.engine.removal import forget
from exchange.engine.route_events import Returned, RouteStuck
from exchange.engine.terms import CancelReason, RejectReason, RequestKind


def route_reply(market: Market, reply: RouteReply) -> None:
    route = market.routes.get(reply.route_id)
    if route is None or reply.venue not in ("", route.venue.name):
        _reject_unknown(market, reply.route_id)
        return
    problem = _check_fills(route, reply.fills)
    if problem is not None:
        reject(market, RequestKind.ROUTE_REPLY, problem, route.order.book.series.symbol)
        _mark_stuck(market, route)
        return
    del market.routes[route.route_id]
    if route.stuck:
        # First, so that size which returns does not trade through or lock the venue that has just answered.
        route.venue.stuck_routes -= 1
        venue_changed(market, route.venue)
    _settle(market, route, reply.fills)


def route_overdue(market: Market, command: RouteOverdue) -> None:
    route = market.routes.get(command.route_id)
    if route is None:
        _reject_unknown(market, command.route_id)
    else:
        _mark_stuck(market, route)


def _reject_unknown(market: Market, route_id: str) -> None:
    problem = Problem(RejectReason.UNKNOWN_ROUTE, f"no route {route_id[:80]!r} is waiting for an answer")
    reject(market, RequestKind.ROUTE_REPLY, problem)


def _check_fills(route: Route, fills: list[Fill]) -> Problem | None:
    sign = route.order.book.sign
    asked = f"route {route.route_id} was for {route.size} at {format_price(route.price)}"
    for fill in fills:
        if fill.size <= 0 or not 0 < fill.price <= MAX_PRICE or sign * fill.price > sign * route.price:
            text = f"{asked}, and cannot fill {fill.size} at {format_price(fill.price)}"
            return Problem(RejectReason.INVALID_FILL, text, rules.AWAY_TRADE)
    filled = sum(fill.size for fill in fills)
    if filled > route.size:
        return Problem(RejectReason.INVALID_FILL, f"{asked}, and cannot fill {filled}", rules.AWAY_TRADE)
    return None


def _mark_stuck(market: Market, route: Route) -> None:
    """The size may have traded, so it is never put back. The venue is non-firm until it is resolved."""
    if not route.stuck:
        route.stuck = True
        route.venue.stuck_routes += 1
        _announce(market, RouteStuck, rules.NON_FIRM, route, route.size, route.price)
        venue_changed(market, route.venue)


def _settle(market: Market, route: Route, fills: list[Fill]) -> None:
    order = route.order
    order.away -= route.size
    unfilled = route.size
    for fill in fills:
        unfilled -= fill.size
        fill_away(market, route, fill.size, fill.price)
    if unfilled:
        _announce(market, Returned, rules.RETURN, route, unfilled, route.price)
        _take_back(market, order, unfilled)
    if order.open == 0 and order.away == 0:
        forget(market, order)


def _take_back(market: Market, order: Order, returned: int) -> None:
    """What a cancel or a smaller total has no room for is cancelled."""
    kept = max(0, min(returned, order.total - order.filled - order.away - order.open))
    if kept < returned:
        reason = order.pending_cancel or CancelReason.REPLACED
        symbol, size = order.book.series.symbol, returned - kept
        market.emit(Cancelled(market.now, rules.RETURN, symbol, order.member, order.order_id, size, reason))
    if kept and order.level is not None:
        _join(market, order, kept)
    elif kept:
        order.open = kept
        enter_on_return(market, order)


def _join(market: Market, order: Order, size: int) -> None:
    """§4(a)(i): part of the order stayed on the book, so the whole keeps its time stamp."""
    assert order.level is not None
    open, shown = order.open + size, order.shown
    if shown == order.open:
        shown = max(shown, min(open, order.display_size or open))  # a random refresh may show more already
    order.level.resize(order, open, shown)
    announce.booked(market, order, rules.RETURN)
    announce.size_changed(market, order)


def _announce(
    market: Market, kind: type[Returned] | type[RouteStuck], rule: str, route: Route, size: int, price: int
) -> None:
    order = route.order
    who = (order.book.series.symbol, order.member, order.order_id)
    market.emit(kind(market.now, rule, *who, route.route_id, route.venue.name, order.book.side, size, price))

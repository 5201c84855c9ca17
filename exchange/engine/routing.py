"""What happens when a Route Timer ends (Options 5 §4(a)(iii), paragraphs (6), (8) and (9) of (B) and (C))."""

from exchange.engine import rules
from exchange.engine.away import AwayOffer
from exchange.engine.interest import Order
from exchange.engine.market import Market, Route
from exchange.engine.matching import match
from exchange.engine.prices import SHARES_PER_CONTRACT
from exchange.engine.protection import protected_limit, trade_and_book
from exchange.engine.removal import cancel, end_timer, take
from exchange.engine.repricing import follow_away_market
from exchange.engine.route_events import Routed
from exchange.engine.route_timers import may_route, search
from exchange.engine.terms import CancelReason, Routing
from exchange.engine.timers import RouteTimer


def end_route_timer(market: Market, timer: RouteTimer) -> None:
    order = timer.order
    end_timer(market, order, True)
    if may_route(market, order) and order.book.away.can_route():
        if not has_market_access(market, order):
            cancel(market, order, CancelReason.MARKET_ACCESS, rules.MARKET_ACCESS)
            return
        _sweep(market, order, timer.routing_rule)
    search(market, order, rules.SRCH.resting)
    follow_away_market(market, order.book.series)


def _sweep(market: Market, order: Order, rule: str) -> None:
    our_offer = order.book.best_offer()
    _route(market, order, min(order.limit, our_offer - 1), rule)
    if order.routing is Routing.FIND and our_offer <= protected_limit(order):
        # (B)(6)(i) and (B)(8)(i): our best price, and then the away markets that show the same.
        match(market, order, our_offer)
        _route(market, order, our_offer, rule)
    trade_and_book(market, order, rule)


def _route(market: Market, order: Order, up_to: int, rule: str) -> None:
    away = order.book.away
    for offer in away.in_routing_order(up_to):
        if order.open:
            send(market, order, offer, min(order.open, offer.size), rule)
    away.find_best()


def send(market: Market, order: Order, offer: AwayOffer, size: int, rule: str) -> None:
    """The size comes off the away quote too, so that no two orders route for the same contracts."""
    book = order.book
    price = book.signed(offer.price)
    offer.size -= size
    take(order, size)
    order.away += size
    order.routes_sent += 1
    route_id = f"{order.order_id}.{order.routes_sent}"
    market.routes[route_id] = Route(route_id, order, offer.venue, size, price)
    symbol, venue = book.series.symbol, offer.venue.name
    market.emit(
        Routed(
            market.now, rule, symbol, order.member, order.order_id, route_id, venue, book.side, size, price
        )
    )


def has_market_access(market: Market, order: Order) -> bool:
    """§4(a)(ii)(D): Rule 15c3-5, on the open size at the higher of the limit and the away price."""
    limits = market.market_access.get(order.member)
    if limits is None:
        return True
    value = order.open * SHARES_PER_CONTRACT * max(order.limit_price(), abs(order.book.away.best))
    return not (0 < limits.max_size < order.open or 0 < limits.max_value < value)

"""Orders arrive, and are cancelled (Options 3 §7)."""

from exchange.engine import rules
from exchange.engine.checks import Problem, check_order, reject, unknown_series
from exchange.engine.commands import CancelOrder, NewOrder
from exchange.engine.events import Accepted
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.matching import can_fill, match
from exchange.engine.protection import protected_limit, trade_and_book
from exchange.engine.removal import cancel, retire
from exchange.engine.route_timers import arrival_rule, start_on_arrival
from exchange.engine.terms import CancelReason, RejectReason, RequestKind, Routing, TimeInForce


def new_order(market: Market, terms: NewOrder) -> None:
    series = market.find_series(terms.series)
    problem = unknown_series(terms.series) if series is None else check_order(market, series, terms)
    if problem is not None:
        symbol = "" if series is None else series.symbol
        reject(market, RequestKind.ORDER, problem, symbol, terms.member, terms.order_id)
    elif series is not None:
        order = market.orders[terms.order_id] = Order(series.book(terms.side), terms)
        market.emit(Accepted(market.now, "", series.symbol, terms.member, terms.order_id, terms))
        if terms.time_in_force is TimeInForce.IOC:
            _immediate_or_cancel(market, order)
        else:
            arrive(market, order)


def arrive(market: Market, order: Order) -> bool:
    """Trade, book, and start a Route Timer if one is due. Returns whether the order was exposed."""
    if order.terms.routing is Routing.DNR:
        rule = rules.LIMIT_ORDER if order.limit < order.book.away.best else rules.DNR
        return trade_and_book(market, order, rule, order.terms.preferred)
    rule = arrival_rule(order)
    exposed = trade_and_book(market, order, rule, order.terms.preferred)
    start_on_arrival(market, order, rule)
    return exposed


def cancel_order(market: Market, command: CancelOrder) -> None:
    order = find_order(market, RequestKind.CANCEL, command.order_id, command.member)
    if order is not None:
        cancel(market, order, command.reason, "")


def find_order(market: Market, request: RequestKind, order_id: str, member: str) -> Order | None:
    """The order to change, or a rejection. Another member's order is as good as none."""
    order = market.orders.get(order_id)
    if order is None or (member and member != order.member):
        problem = Problem(RejectReason.UNKNOWN_ORDER, f"there is no open order {order_id[:80]!r}")
        reject(market, request, problem, "", member, order_id)
        return None
    if order.pending_cancel is not None:
        text = f"the order is being cancelled, and waits for {order.away} contracts at away markets"
        problem = Problem(RejectReason.CANCEL_PENDING, text, rules.AWAY_TRADE)
        reject(market, request, problem, order.book.series.symbol, order.member, order_id)
        return None
    return order


def _immediate_or_cancel(market: Market, order: Order) -> None:
    """It never routes. §7(b)(3): the sender of an ISO has dealt with the away markets itself."""
    up_to = order.limit if order.terms.iso else protected_limit(order)
    if order.terms.all_or_none and not can_fill(order, up_to):
        cancel(market, order, CancelReason.ALL_OR_NONE, rules.ALL_OR_NONE)
        return
    match(market, order, up_to, order.terms.preferred)
    if order.open:
        cancel(market, order, CancelReason.IMMEDIATE_OR_CANCEL, rules.IMMEDIATE_OR_CANCEL)
    else:
        retire(market, order)

"""An order meets the book: on entry, election or replacement, and as its own timers end."""

from exchange.engine import rules
from exchange.engine.interest import Interest, Order
from exchange.engine.market import Market
from exchange.engine.matching import can_fill, match
from exchange.engine.prices import UNBOUNDED
from exchange.engine.protection import protected_limit, resting_rule, trade_and_book
from exchange.engine.removal import cancel, remove, retire, stop_timeout
from exchange.engine.risk.trade_range import next_range, start_range
from exchange.engine.route_timers import arrival_rule, search, start_on_arrival
from exchange.engine.terms import CancelReason, Routing, TimeInForce
from exchange.engine.timers import MarketOrderTimer, PostingTimer


def arrive(market: Market, order: Order) -> bool:
    """Trade, book, and start a Route Timer if one is due. Returns whether the order was exposed."""
    start_range(order)
    if order.terms.timed_cancel:
        _restart_timeout(market, order)
    if order.routing is Routing.DNR or not order.book.series.is_open():
        rule = rules.LIMIT_ORDER if order.limit < order.book.away.best else rules.DNR
        return trade_and_book(market, order, rule, order.terms.preferred)
    rule = arrival_rule(order)
    exposed = trade_and_book(market, order, rule, order.terms.preferred)
    start_on_arrival(market, order, rule)
    return exposed


def trade_at_once(market: Market, order: Order) -> None:
    """IOC and Fill-or-Kill never route. §7(b)(3): the sender of an ISO has dealt with the away markets."""
    all_or_none = order.terms.all_or_none or order.terms.time_in_force is TimeInForce.FOK
    if not all_or_none:
        start_range(order)
    up_to = order.limit if order.terms.iso else protected_limit(order)
    if all_or_none and not can_fill(order, up_to):
        cancel(market, order, CancelReason.ALL_OR_NONE, rules.ALL_OR_NONE)
        return
    match(market, order, up_to, order.terms.preferred)
    if order.open:
        cancel(market, order, CancelReason.IMMEDIATE_OR_CANCEL, rules.IMMEDIATE_OR_CANCEL)
    else:
        retire(market, order)


def enter_after_opening(market: Market, interest: Interest, rule: str) -> None:
    """What an opening leaves books as on arrival. A FIND order has had its chance to route."""
    start_range(interest)
    if isinstance(interest, Order) and interest.terms.timed_cancel:
        _restart_timeout(market, interest)
    trade_and_book(
        market, interest, rule if interest.limit < interest.book.away.best else resting_rule(interest)
    )
    if isinstance(interest, Order):
        search(market, interest, rules.SRCH.resting)


def enter_on_return(market: Market, order: Order) -> None:
    """A replace or an opening may have left an order that was all away without its range or its time-out."""
    if order.limit == order.own_limit:
        start_range(order)
    if order.terms.timed_cancel and order.timeout is None:
        _restart_timeout(market, order)
    trade_and_book(market, order, rules.RETURN)
    search(market, order, rules.SRCH.resting)


def end_timeout(market: Market, timer: MarketOrderTimer) -> None:
    cancel(market, timer.order, CancelReason.MARKET_ORDER_TIMEOUT, rules.MARKET_ORDER)


def end_posting(market: Market, timer: PostingTimer) -> None:
    interest = timer.interest
    if interest.book.series.strategies:  # a Legging Order may be possible again
        market.stirred[interest.book.series] = None
    if not next_range(interest):
        remove(market, interest, CancelReason.TRADE_RANGE, rules.TRADE_RANGE)
        return
    if interest.booked < interest.book.away.best:  # otherwise the away market holds it where it is
        trade_and_book(market, interest, rules.TRADE_RANGE)
    if isinstance(interest, Order):
        search(market, interest, rules.SRCH.resting)


def _restart_timeout(market: Market, order: Order) -> None:
    """§7(a): the time runs once the series is open."""
    stop_timeout(order)
    series = order.book.series
    if order.own_limit == UNBOUNDED and series.is_open():
        order.timeout = MarketOrderTimer(market.now + series.options.market_order_timeout, order)
        market.timers.start(order.timeout)

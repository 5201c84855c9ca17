"""Stop and Stop Limit Orders (Options 3 §7(d) and (e))."""

from exchange.engine import announce, rules
from exchange.engine.arrival import arrive
from exchange.engine.events import Elected
from exchange.engine.interest import Order, stamp_of
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.removal import cancel
from exchange.engine.risk.order_checks import check_reasonable_price
from exchange.engine.series import Series
from exchange.engine.terms import CancelReason, LimitState


def await_election(market: Market, order: Order) -> None:
    book = order.book
    if book.series.is_open() and book.displayed_bid() >= order.stop:
        cancel(market, order, CancelReason.STOP_ELECTABLE, _rule(order))
        return
    order.stamp = book.series.next_stamp()
    book.stops.add(order, -order.stop)
    market.update_watch(book.series)
    announce.held(market, order, _rule(order))


def take_elected(series: Series, traded: list[int]) -> list[Order]:
    """The stops that our displayed bid, or a trade at one of these prices, has reached; oldest first."""
    elected: list[Order] = []
    for book in (series.bids, series.offers):
        if book.stops.count:
            highest = max([book.displayed_bid(), *[book.signed(price) for price in traded]])
            elected += book.stops.take_reaching(-highest)
    return sorted(elected, key=stamp_of)


def elect(market: Market, order: Order) -> None:
    """The price protections judge it now, since now is when it meets the market."""
    series = order.book.series
    market.emit(Elected(market.now, _rule(order), series.symbol, order.member, order.order_id))
    order.stop = 0
    problem = check_reasonable_price(order.book, order.terms, order.own_limit)
    if order.own_limit == UNBOUNDED and series.options.limit_state is not LimitState.NORMAL:
        cancel(market, order, CancelReason.LIMIT_STATE, rules.LIMIT_STATE)
    elif problem is not None:
        cancel(market, order, CancelReason.PRICE_PROTECTION, problem.rule)
    else:
        arrive(market, order)


def _rule(order: Order) -> str:
    return rules.STOP if order.own_limit == UNBOUNDED else rules.STOP_LIMIT

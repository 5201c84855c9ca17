"""How size leaves the book."""

from exchange.engine import announce, rules
from exchange.engine.events import Cancelled, CancelPending
from exchange.engine.interest import Interest, Order, QuoteSide
from exchange.engine.market import Market
from exchange.engine.route_events import TimerEnded
from exchange.engine.series import Series
from exchange.engine.terms import CancelReason


def take(interest: Interest, size: int) -> None:
    """Use size of interest that is trading or routing of its own accord: the hidden part goes first."""
    open = interest.open - size
    if interest.level is None:
        interest.open = open
    else:
        interest.level.resize(interest, open, min(interest.shown, open))


def lift(market: Market, interest: Interest) -> None:
    """Take interest off the book, with all that depends on its being there."""
    interest.book.remove(interest)
    interest.stop_posting()
    if isinstance(interest, Order):
        if interest.watch_key:
            (interest.book.stops if interest.stop else interest.book.watchlist).discard(interest)
        end_timer(market, interest, False)


def retire(market: Market, interest: Interest) -> None:
    """Put away interest that has no size open. An order is remembered while it has size away."""
    lift(market, interest)
    if not isinstance(interest, Order):
        del interest.book.quotes[interest.member]
    elif interest.away == 0:
        forget(market, interest)


def forget(market: Market, order: Order) -> None:
    stop_timeout(order)
    if order.auction is not None:
        order.auction.responses.pop(order, None)
    market.orders.pop(order.order_id, None)


def stop_timeout(order: Order) -> None:
    if order.timeout is not None:
        order.timeout.running = False
        order.timeout = None


def end_timer(market: Market, order: Order, expired: bool) -> None:
    timer = order.timer
    if timer is not None:
        timer.running = False
        order.timer = None
        symbol = order.book.series.symbol
        market.emit(
            TimerEnded(market.now, rules.ROUTING, symbol, order.member, order.order_id, timer.due, expired)
        )


def cancel(market: Market, order: Order, reason: CancelReason, rule: str) -> None:
    """Options 5 §4(a)(ii): what is here is cancelled at once, and what is away if it returns."""
    symbol = order.book.series.symbol
    cancel_open(market, order, reason, rule)
    stop_timeout(order)
    order.total = 0
    if order.away == 0:
        forget(market, order)
    elif order.pending_cancel is None:
        order.pending_cancel = reason
        member, away = order.member, order.away
        market.emit(CancelPending(market.now, rules.AWAY_TRADE, symbol, member, order.order_id, away, reason))


def cancel_open(market: Market, order: Order, reason: CancelReason, rule: str) -> None:
    """Cancel only what is here. The caller retires the order."""
    size = order.open
    lift(market, order)
    order.total -= size
    order.open = 0
    if size:
        market.emit(
            Cancelled(market.now, rule, order.book.series.symbol, order.member, order.order_id, size, reason)
        )


def withdraw(market: Market, quote: QuoteSide, reason: CancelReason, rule: str) -> None:
    announce.withdrawn(market, quote, reason, rule)
    retire(market, quote)


def remove(market: Market, interest: Interest, reason: CancelReason, rule: str) -> None:
    """Cancel an order, or withdraw one side of a quote."""
    if isinstance(interest, Order):
        cancel(market, interest, reason, rule)
    else:
        assert isinstance(interest, QuoteSide)
        withdraw(market, interest, reason, rule)


def withdraw_in(market: Market, series: Series, member: str | None, reason: CancelReason, rule: str) -> None:
    """Withdraw one Market Maker's quote in a series, or everyone's."""
    for book in (series.bids, series.offers):
        for name in sorted(book.quotes) if member is None else [member]:
            if name in book.quotes:
                withdraw(market, book.quotes[name], reason, rule)


def cancellable(market: Market) -> list[Order]:
    """Every order that can still be cancelled, in the order accepted. For rare commands only."""
    return [
        order for order in market.orders.values() if order.pending_cancel is None and not order.is_committed()
    ]

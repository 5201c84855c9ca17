"""Cancel and Replace Orders (Options 3 §7(f))."""

from exchange.engine import announce, rules
from exchange.engine.arrival import arrive
from exchange.engine.auctions.responses import change_in_auction, committed
from exchange.engine.checks import (
    reject_change,
)
from exchange.engine.commands import ReplaceOrder
from exchange.engine.complex.orders import arrive_complex
from exchange.engine.complex.strategy import Strategy
from exchange.engine.interest import Order, as_written
from exchange.engine.market import Market
from exchange.engine.orders import find_order
from exchange.engine.prices import UNBOUNDED
from exchange.engine.removal import cancel, lift, stop_timeout, take
from exchange.engine.replace_checks import check_allowed, check_form, check_reasonable
from exchange.engine.risk.counting import count_order
from exchange.engine.stops import await_election
from exchange.engine.terms import CancelReason, OrderType, RequestKind


def replace_order(market: Market, command: ReplaceOrder) -> None:
    order = find_order(market, RequestKind.REPLACE, command.order_id, command.member)
    if order is None:
        return
    if order.auction is not None:
        change_in_auction(market, order, order.auction, command)
        return
    if order.awaits_stock():
        reject_change(market, RequestKind.REPLACE, committed(order), order)
        return
    total = order.total if command.size is None else command.size
    limit = _new_limit(order, command)
    display_size = order.display_size if command.display_size is None else command.display_size
    stop = order.stop if command.stop_price is None else order.book.signed(command.stop_price)
    keeps_priority = stop == order.stop and _keeps_priority(order, total, limit, display_size)
    malformed = check_form(order, command, total, limit) or check_allowed(
        market, order, limit, keeps_priority
    )
    if malformed is not None:
        reject_change(market, RequestKind.REPLACE, malformed, order)
    elif total <= order.filled:
        cancel(market, order, CancelReason.REPLACED, rules.REPLACE)
    elif (unreasonable := check_reasonable(market, order, command, total, limit)) is not None:
        reject_change(market, RequestKind.REPLACE, unreasonable, order)
        cancel(market, order, CancelReason.REPLACE_FAILED, rules.REPLACE)
    elif keeps_priority:
        _reduce(market, order, total)
    else:
        _arrive_again(market, order, total, limit, display_size, stop)


def _new_limit(order: Order, command: ReplaceOrder) -> int:
    if command.order_type is OrderType.MARKET:
        return UNBOUNDED
    return order.own_limit if command.price is None else as_written(order.terms, command.price)


def _keeps_priority(order: Order, total: int, limit: int, display_size: int) -> bool:
    if limit != order.own_limit or display_size != order.display_size:
        return False
    return total == order.total if order.display_size else total <= order.total


def _reduce(market: Market, order: Order, total: int) -> None:
    order.total = total
    removed = order.open - _room(order)
    take(order, removed)
    if order.open == 0:
        lift(market, order)
    announce.replaced(market, order, True)
    if removed and order.open:
        announce.booked(market, order, rules.REPLACE)
        announce.size_changed(market, order)


def _arrive_again(market: Market, order: Order, total: int, limit: int, display_size: int, stop: int) -> None:
    resized = total != order.total or display_size != order.display_size
    lift(market, order)
    stop_timeout(order)
    order.dnr_today = False
    before = (order.total, order.limit_price())
    order.total = total
    order.own_limit = order.limit = limit
    order.stop = stop
    count_order(market, order, *before)
    order.display_size = display_size
    order.open = _room(order)
    announce.replaced(market, order, False)
    if order.stop:
        await_election(market, order)
    elif order.open and isinstance(order.book.series, Strategy):
        arrive_complex(market, order)
    elif order.open and not arrive(market, order) and resized:
        announce.size_changed(market, order)


def _room(order: Order) -> int:
    return max(0, order.total - order.filled - order.away)

"""Cancel and Replace Orders (Options 3 §7(f))."""

from exchange.engine import announce, rules
from exchange.engine.checks import (
    Problem,
    check_display,
    check_price,
    check_size,
    check_trading,
    conflict,
    reject,
)
from exchange.engine.commands import ReplaceOrder
from exchange.engine.events import Replaced
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.orders import arrive, find_order
from exchange.engine.prices import UNBOUNDED
from exchange.engine.removal import cancel, lift, take
from exchange.engine.terms import CancelReason, OrderType, RequestKind


def replace_order(market: Market, command: ReplaceOrder) -> None:
    order = find_order(market, RequestKind.REPLACE, command.order_id, command.member)
    if order is None:
        return
    total = order.total if command.size is None else command.size
    limit = _new_limit(order, command)
    display_size = order.display_size if command.display_size is None else command.display_size
    malformed = check_trading(order.book.series) or _check_form(order, command, total, limit)
    if malformed is not None:
        _reject(market, order, malformed)
    elif total <= order.filled:
        cancel(market, order, CancelReason.REPLACED, rules.REPLACE)
    elif (unreasonable := _check_reasonable(order, command, total)) is not None:
        _reject(market, order, unreasonable)
        cancel(market, order, CancelReason.REPLACE_FAILED, rules.REPLACE)
    elif _keeps_priority(order, total, limit, display_size):
        _reduce(market, order, total)
    else:
        _arrive_again(market, order, total, limit, display_size)


def _new_limit(order: Order, command: ReplaceOrder) -> int:
    if command.order_type is OrderType.MARKET:
        return UNBOUNDED
    return order.limit if command.price is None else order.book.sign * command.price


def _check_form(order: Order, command: ReplaceOrder, total: int, limit: int) -> Problem | None:
    """A request that describes no order at all leaves the original alone."""
    is_market = command.order_type is OrderType.MARKET or (command.price is None and limit == UNBOUNDED)
    if total < 0:
        return check_size(total)
    if is_market and command.price:
        return conflict("a Market Order has no price", rules.MARKET_ORDER)
    if is_market and command.order_type is OrderType.LIMIT:
        return conflict("a limit order needs a price", rules.LIMIT_ORDER)
    if not is_market and command.price is not None and command.price <= 0:
        return check_price(command.price, None)
    if total <= order.filled:
        return None  # it cancels the order, so there is nothing left to display
    display_size = min(order.display_size, total) if command.display_size is None else command.display_size
    return check_display(display_size, total, is_market)


def _check_reasonable(order: Order, command: ReplaceOrder, total: int) -> Problem | None:
    """A replacement that fails a price or size check takes the original with it."""
    increments = order.book.series.options.increments
    return check_size(total) or (check_price(command.price, increments) if command.price else None)


def _keeps_priority(order: Order, total: int, limit: int, display_size: int) -> bool:
    if limit != order.limit or display_size != order.display_size:
        return False
    return total == order.total if order.display_size else total <= order.total


def _reduce(market: Market, order: Order, total: int) -> None:
    order.total = total
    removed = order.open - _room(order)
    take(order, removed)
    if order.open == 0:
        lift(market, order)
    _announce(market, order, True)
    if removed and order.open:
        announce.booked(market, order, rules.REPLACE)
        announce.size_changed(market, order)


def _arrive_again(market: Market, order: Order, total: int, limit: int, display_size: int) -> None:
    resized = total != order.total or display_size != order.display_size
    lift(market, order)
    order.total = total
    order.limit = limit
    order.display_size = display_size
    order.open = _room(order)
    _announce(market, order, False)
    if order.open and not arrive(market, order) and resized:
        announce.size_changed(market, order)


def _room(order: Order) -> int:
    return max(0, order.total - order.filled - order.away)


def _announce(market: Market, order: Order, kept_priority: bool) -> None:
    event = Replaced(
        market.now,
        rules.REPLACE,
        order.book.series.symbol,
        order.member,
        order.order_id,
        order.total,
        order.limit_price(),
        order.display_size,
        order.open,
        kept_priority,
    )
    market.emit(event)


def _reject(market: Market, order: Order, problem: Problem) -> None:
    reject(market, RequestKind.REPLACE, problem, order.book.series.symbol, order.member, order.order_id)

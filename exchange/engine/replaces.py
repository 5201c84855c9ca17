"""Cancel and Replace Orders (Options 3 §7(f))."""

from exchange.engine import announce, rules
from exchange.engine.arrival import arrive
from exchange.engine.auctions.responses import change_in_auction, committed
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
from exchange.engine.complex.checks import check_complex_change, check_replacement
from exchange.engine.complex.orders import arrive_complex
from exchange.engine.complex.strategy import Strategy
from exchange.engine.entry_checks import check_state
from exchange.engine.interest import Order, as_written
from exchange.engine.market import Market
from exchange.engine.orders import find_order
from exchange.engine.prices import UNBOUNDED
from exchange.engine.removal import cancel, lift, stop_timeout, take
from exchange.engine.risk.counting import count_order
from exchange.engine.risk.order_checks import (
    check_firm_limits,
    check_reasonable_price,
    check_restriction,
    check_size_limitation,
)
from exchange.engine.stops import await_election
from exchange.engine.terms import CancelReason, OrderType, PostOnly, RequestKind


def replace_order(market: Market, command: ReplaceOrder) -> None:
    order = find_order(market, RequestKind.REPLACE, command.order_id, command.member)
    if order is None:
        return
    if order.auction is not None:
        change_in_auction(market, order, order.auction, command)
        return
    if order.awaits_stock():
        _reject(market, order, committed(order))
        return
    total = order.total if command.size is None else command.size
    limit = _new_limit(order, command)
    display_size = order.display_size if command.display_size is None else command.display_size
    stop = order.stop if command.stop_price is None else order.book.signed(command.stop_price)
    keeps_priority = stop == order.stop and _keeps_priority(order, total, limit, display_size)
    malformed = _check_form(order, command, total, limit) or _check_allowed(
        market, order, limit, keeps_priority
    )
    if malformed is not None:
        _reject(market, order, malformed)
    elif total <= order.filled:
        cancel(market, order, CancelReason.REPLACED, rules.REPLACE)
    elif (unreasonable := _check_reasonable(market, order, command, total, limit)) is not None:
        _reject(market, order, unreasonable)
        cancel(market, order, CancelReason.REPLACE_FAILED, rules.REPLACE)
    elif keeps_priority:
        _reduce(market, order, total)
    else:
        _arrive_again(market, order, total, limit, display_size, stop)


def _new_limit(order: Order, command: ReplaceOrder) -> int:
    if command.order_type is OrderType.MARKET:
        return UNBOUNDED
    return order.own_limit if command.price is None else as_written(order.terms, command.price)


def _check_form(order: Order, command: ReplaceOrder, total: int, limit: int) -> Problem | None:
    """A request that describes no order at all leaves the original alone."""
    is_market = command.order_type is OrderType.MARKET or (command.price is None and limit == UNBOUNDED)
    if total < 0:
        return check_size(total)
    if isinstance(order.book.series, Strategy):
        return check_complex_change(order, command)
    if is_market and command.price:
        return conflict("a Market Order has no price", rules.MARKET_ORDER)
    if is_market and command.order_type is OrderType.LIMIT:
        return conflict("a limit order needs a price", rules.LIMIT_ORDER)
    if not is_market and command.price is not None and command.price <= 0:
        return check_price(command.price, None)
    if total <= order.filled:
        return None  # it cancels the order, so there is nothing left to display
    display_size = min(order.display_size, total) if command.display_size is None else command.display_size
    return check_display(display_size, total, is_market) or _check_kind(order, command, is_market)


def _check_kind(order: Order, command: ReplaceOrder, is_market: bool) -> Problem | None:
    is_sweep = order.terms.order_type is OrderType.OPENING_SWEEP
    if command.order_type is not None and is_sweep != (command.order_type is OrderType.OPENING_SWEEP):
        return conflict("a replace cannot make or unmake an Opening Sweep", rules.OPENING_SWEEP)
    if is_sweep and command.display_size:
        return conflict("an Opening Sweep has no reserve", rules.OPENING_SWEEP)
    if is_market and order.post_only is not PostOnly.OFF:
        return conflict("an Add Liquidity Order must be a limit order", rules.ADD_LIQUIDITY)
    if command.stop_price is None:
        return None
    if order.stop == 0:
        return conflict("only a stop that has not been elected has a stop price", rules.STOP)
    return check_price(command.stop_price, None)


def _check_allowed(market: Market, order: Order, limit: int, keeps_priority: bool) -> Problem | None:
    """So does a request that may not be made just now. A smaller size is taken wherever trading is."""
    series = order.book.series
    if keeps_priority:
        return check_trading(series)
    is_market = limit == UNBOUNDED and order.stop == 0
    return check_state(series, order.terms, is_market) or check_restriction(market, series, order.terms)


def _check_reasonable(
    market: Market, order: Order, command: ReplaceOrder, total: int, limit: int
) -> Problem | None:
    """A replacement that fails a price or size check takes the original with it."""
    increments, book = order.book.series.options.increments, order.book
    if isinstance(book.series, Strategy):
        return check_replacement(market, book.series, order, total, limit)
    problem = (
        check_size(total)
        or (check_price(command.price, increments) if command.price else None)
        or (check_price(command.stop_price, increments) if command.stop_price else None)
    )
    if problem is not None or (total == order.total and limit == order.own_limit):
        return problem
    return (
        check_size_limitation(book.series, order.terms, total)
        or (None if order.stop else check_reasonable_price(book, order.terms, limit))
        or check_firm_limits(market, order.terms, total, limit, order.total, order.limit_price())
    )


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


def _reject(market: Market, order: Order, problem: Problem) -> None:
    reject(market, RequestKind.REPLACE, problem, order.book.series.symbol, order.member, order.order_id)

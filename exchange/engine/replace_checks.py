"""What is refused of a replacement, and whether the original survives that (Options 3 §7(f))."""

from exchange.engine import rules
from exchange.engine.checks import (
    Problem,
    check_display,
    check_price,
    check_size,
    check_trading,
    conflict,
)
from exchange.engine.commands import ReplaceOrder
from exchange.engine.complex.checks import check_complex_change, check_replacement
from exchange.engine.complex.strategy import Strategy
from exchange.engine.entry_checks import check_state
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.risk.order_checks import (
    check_firm_limits,
    check_reasonable_price,
    check_restriction,
    check_size_limitation,
)
from exchange.engine.terms import OrderType, PostOnly


def check_form(order: Order, command: ReplaceOrder, total: int, limit: int) -> Problem | None:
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


def check_allowed(market: Market, order: Order, limit: int, keeps_priority: bool) -> Problem | None:
    """So does a request that may not be made just now. A smaller size is taken wherever trading is."""
    series = order.book.series
    if keeps_priority:
        return check_trading(series)
    is_market = limit == UNBOUNDED and order.stop == 0
    return check_state(series, order.terms, is_market) or check_restriction(market, series, order.terms)


def check_reasonable(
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

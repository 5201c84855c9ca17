"""What is refused of a Complex Order, and why (Options 3 §14(b) and §16)."""

from exchange.engine import rules
from exchange.engine.book import Book
from exchange.engine.checks import Problem, check_price, check_size, check_trading, conflict
from exchange.engine.commands import NewOrder, ReplaceOrder
from exchange.engine.complex.leg_markets import net_offer
from exchange.engine.complex.strategy import Strategy, largest_ratio
from exchange.engine.entry_checks import check_id, check_state, check_time_in_force, opens_position
from exchange.engine.increments import Increments
from exchange.engine.interest import Order, written_limit
from exchange.engine.market import Market
from exchange.engine.ports import check_port
from exchange.engine.prices import MAX_PRICE, NO_OFFER, UNBOUNDED, format_price
from exchange.engine.risk.order_checks import check_firm_limits, check_restriction, check_size_limitation
from exchange.engine.series import Series
from exchange.engine.terms import OrderType, Port, PostOnly, Refresh, RejectReason, TimeInForce


def check_complex_order(market: Market, strategy: Strategy, book: Book, order: NewOrder) -> Problem | None:
    is_market = order.order_type is OrderType.MARKET
    limit = written_limit(order)
    return (
        check_id(market, order.order_id)
        or check_size(order.size)
        or _check_terms(order, is_market)
        or check_time_in_force(market, order)
        or check_port(order)
        or _check_net_price(strategy, order.price)
        or check_legs(strategy, order)
        or check_state(strategy, order, is_market)
        or check_restriction(market, strategy, order)
        or check_firm_limits(market, order, order.size, limit, 0, 0)
        or check_size_limitation(strategy, order, order.size * largest_ratio(strategy))
        or check_net_protections(market, strategy, book, order, limit)
    )


def check_complex_change(order: Order, command: ReplaceOrder) -> Problem | None:
    is_market = order.own_limit == UNBOUNDED
    changes_type = command.order_type not in (None, order.terms.order_type) or (
        is_market and command.price is not None
    )
    if changes_type or command.display_size or command.stop_price is not None:
        return conflict("only the size and the limit of a Complex Order can be changed", rules.COMPLEX_TYPES)
    return None


def check_replacement(
    market: Market, strategy: Strategy, order: Order, total: int, limit: int
) -> Problem | None:
    problem = check_size(total) or (
        None if order.own_limit == UNBOUNDED else _check_net_price(strategy, limit)
    )
    if problem is not None or (total == order.total and limit == order.own_limit):
        return problem
    return (
        check_size_limitation(strategy, order.terms, total * largest_ratio(strategy))
        or check_net_protections(market, strategy, order.book, order.terms, limit)
        or check_firm_limits(market, order.terms, total, limit, order.total, abs(order.limit_price()))
    )


def check_limit(series: Series, price: int, grid: Increments) -> Problem | None:
    """The price of an order in a series, or in a strategy."""
    return _check_net_price(series, price) if isinstance(series, Strategy) else check_price(price, grid)


def check_legs(series: Series, order: NewOrder) -> Problem | None:
    for leg in series.legs if isinstance(series, Strategy) else []:
        if (problem := check_trading(leg.series)) is not None:
            return problem
        if leg.series.closing_only and opens_position(order):
            text = f"the leg {leg.series.symbol} is available for closing transactions only"
            return Problem(RejectReason.CLOSING_ONLY, text, rules.CLOSING_ONLY)
    return None


def check_net_protections(
    market: Market, strategy: Strategy, book: Book, order: NewOrder, limit: int
) -> Problem | None:
    if limit == UNBOUNDED:
        return None
    problem = _check_worth(strategy, book.signed(limit))
    if problem is not None or order.port is Port.SQF or not strategy.is_open():
        return problem
    offer, options = net_offer(market, book, False), strategy.options
    allowed = max(options.complex_protection_amount, abs(offer) * options.complex_protection_percent // 100)
    if offer == NO_OFFER or limit - offer <= allowed:
        return None
    text = f"the limit is more than {format_price(allowed)} through the net price that the legs offer"
    return Problem(RejectReason.COMPLEX_PRICE_PROTECTION, text, rules.COMPLEX_PRICE_PROTECTION)


def _check_worth(strategy: Strategy, net: int) -> Problem | None:
    worth, margin = strategy.worth, strategy.options.strategy_margin
    if worth is None or worth.least - margin <= net <= worth.most + margin:
        return None
    text = f"the price is more than {format_price(margin)} outside what this {worth.name} spread can be worth"
    return Problem(RejectReason.STRATEGY_PROTECTION, text, rules.STRATEGY_PROTECTIONS)


def _check_net_price(strategy: Strategy, price: int) -> Problem | None:
    if abs(price) > MAX_PRICE:
        return Problem(RejectReason.INVALID_PRICE, "a net price is at most 99,999.99 either way")
    if price % strategy.increment:
        text = f"the net price {format_price(abs(price))} is not in whole cents"
        return Problem(RejectReason.OFF_INCREMENT, text, rules.COMPLEX_INCREMENTS)
    return None


def _check_terms(order: NewOrder, is_market: bool) -> Problem | None:
    """A routing strategy is accepted, and has no effect."""
    is_reserve = order.display_size or order.refresh_range or order.refresh is not Refresh.WHEN_EXHAUSTED
    is_special = order.order_type is OrderType.OPENING_SWEEP or order.add_liquidity is not PostOnly.OFF
    if is_reserve or is_special or order.iso or order.stop_price or order.timed_cancel:
        return conflict(
            "a Complex Order is a limit or Market Order, with no reserve, stop or ISO", rules.COMPLEX_TYPES
        )
    if is_market and order.price:
        return conflict("a Market Order has no price", rules.MARKET_ORDER)
    if order.expose and (order.all_or_none or order.time_in_force in (TimeInForce.FOK, TimeInForce.OPG)):
        return conflict("an All-or-None or Opening Only order cannot be exposed", rules.COMPLEX_EXPOSURE)
    return None

"""What is refused of a new order or quote, and why."""

from exchange.engine import rules
from exchange.engine.checks import (
    Problem,
    check_date,
    check_display,
    check_price,
    check_sides,
    check_size,
    check_trading,
    conflict,
)
from exchange.engine.commands import NewOrder, Quote
from exchange.engine.interest import is_for_opening, is_immediate
from exchange.engine.market import Market
from exchange.engine.ports import check_port
from exchange.engine.prices import format_price
from exchange.engine.risk.order_checks import check_protections, check_quote_protections
from exchange.engine.series import Series
from exchange.engine.terms import (
    Capacity,
    LimitState,
    OrderType,
    PositionEffect,
    PostOnly,
    Refresh,
    RejectReason,
    TimeInForce,
    TradingState,
)


def check_order(market: Market, series: Series, order: NewOrder) -> Problem | None:
    is_market, increments = order.order_type is OrderType.MARKET, series.options.increments
    return (
        check_id(market, order.order_id)
        or check_size(order.size)
        or _check_price_terms(order, is_market)
        or check_time_in_force(market, order)
        or _check_contingencies(order, is_market)
        or _check_reserve(order, is_market)
        or check_port(order)
        or (None if is_market else check_price(order.price, increments))
        or (check_price(order.stop_price, increments) if order.stop_price else None)
        or check_state(series, order, is_market and order.stop_price == 0)
        or check_protections(market, series, order)
    )


def check_state(series: Series, order: NewOrder, is_market: bool) -> Problem | None:
    """Whether such an order may be entered in the series' present state."""
    if not series.is_open():
        problem = check_trading(series) or _check_before_open(series, order)
        if problem is not None:
            return problem
    elif is_for_opening(order):
        text = f"{series.symbol} is open, and this order is for an Opening Process only"
        return Problem(RejectReason.ALREADY_OPEN, text, rules.OPENING_ONLY)
    elif is_market and series.options.limit_state is not LimitState.NORMAL:
        text = f"no Market Orders are taken while {series.options.underlying} is in a Limit or Straddle State"
        return Problem(RejectReason.LIMIT_STATE, text, rules.LIMIT_STATE)
    if series.closing_only and opens_position(order):
        text = f"{series.symbol} is available for closing transactions only"
        return Problem(RejectReason.CLOSING_ONLY, text, rules.CLOSING_ONLY)
    return None


def opens_position(order: NewOrder) -> bool:
    """Market Makers are excepted, since others could not close without them."""
    return order.position_effect is PositionEffect.OPEN and order.capacity is not Capacity.MARKET_MAKER


def check_quote(market: Market, series: Series, quote: Quote) -> Problem | None:
    if not quote.member:
        return Problem(RejectReason.INVALID_ID, "a quote needs its Market Maker's name")
    problem = check_sides(quote.bid, quote.bid_size, quote.offer, quote.offer_size, series.options.increments)
    if problem is None and quote.bid_size and quote.offer_size and quote.bid >= quote.offer:
        text = f"the bid {format_price(quote.bid)} is not below the offer {format_price(quote.offer)}"
        return Problem(RejectReason.CROSSED_QUOTE, text, rules.QUOTES)
    return problem or check_trading(series) or check_quote_protections(market, series, quote)


def check_id(market: Market, order_id: str) -> Problem | None:
    if not order_id:
        return Problem(RejectReason.INVALID_ID, "an order needs an id")
    if order_id in market.orders:
        return Problem(RejectReason.DUPLICATE_ID, f"an open order already has the id {order_id[:80]!r}")
    return None


def _check_price_terms(order: NewOrder, is_market: bool) -> Problem | None:
    if not is_market:
        return (
            conflict("only a Market Order has a timed cancel", rules.MARKET_ORDER)
            if order.timed_cancel
            else None
        )
    if order.price:
        return conflict("a Market Order has no price", rules.MARKET_ORDER)
    return conflict("an ISO must be a limit order", rules.ISO) if order.iso else None


def check_time_in_force(market: Market, order: NewOrder) -> Problem | None:
    if not is_immediate(order):
        if order.iso:
            return conflict("an ISO must be Immediate-or-Cancel", rules.ISO)
        if order.all_or_none:
            return conflict("an All-or-None order must be Immediate-or-Cancel", rules.ALL_OR_NONE)
    if order.time_in_force is not TimeInForce.GTD:
        return conflict("only a GTD order has a date", rules.GOOD_TILL_DATE) if order.expire_date else None
    problem = check_date(order.expire_date)
    if problem is None and order.expire_date < market.business_date:
        text = f"{order.expire_date} is before the business date, {market.business_date}"
        return Problem(RejectReason.INVALID_DATE, text, rules.GOOD_TILL_DATE)
    return problem


def _check_contingencies(order: NewOrder, is_market: bool) -> Problem | None:
    if order.expose or order.do_not_trade_through:
        return conflict("exposure and Do Not Trade Through are for Complex Orders", rules.COMPLEX_TYPES)
    if order.stop_price and (is_immediate(order) or is_for_opening(order)):
        return conflict(
            "a stop waits for its election, so it cannot be IOC, FOK or for the opening", rules.STOP
        )
    if order.add_liquidity is not PostOnly.OFF:
        if is_market or order.stop_price or is_immediate(order) or is_for_opening(order):
            return conflict("an Add Liquidity Order must be a limit order that can rest", rules.ADD_LIQUIDITY)
    elif order.order_type is OrderType.OPENING_SWEEP:
        lasts = order.time_in_force is not TimeInForce.DAY and order.time_in_force is not TimeInForce.OPG
        if lasts or order.display_size or order.capacity is not Capacity.MARKET_MAKER:
            return conflict(
                "an Opening Sweep is a Market Maker's plain order for one opening", rules.OPENING_SWEEP
            )
    return None


def _check_reserve(order: NewOrder, is_market: bool) -> Problem | None:
    if order.display_size == 0:
        if order.refresh_range or order.refresh is not Refresh.WHEN_EXHAUSTED:
            return conflict("only a Reserve Order is refreshed", rules.RESERVE_OPTIONS)
        return None
    problem = check_display(order.display_size, order.size, is_market)
    if problem is None and not 0 <= order.refresh_range < order.display_size:
        text = f"the refresh range {order.refresh_range} must be less than the displayed size"
        return Problem(RejectReason.INVALID_SIZE, text, rules.RESERVE_OPTIONS)
    return problem


def _check_before_open(series: Series, order: NewOrder) -> Problem | None:
    if not is_immediate(order) and order.add_liquidity is PostOnly.OFF:
        return None
    is_halted = series.state is TradingState.HALTED
    text = (
        f"{series.symbol} is {'halted' if is_halted else 'not open yet'}, and this order cannot wait for it"
    )
    return Problem(RejectReason.HALTED if is_halted else RejectReason.NOT_OPEN, text, rules.ELIGIBLE_INTEREST)

"""What is refused on entry, and why."""

from typing import Final

from exchange.engine import rules
from exchange.engine.commands import NewOrder, Quote
from exchange.engine.controls import AwayQuote
from exchange.engine.events import Rejected
from exchange.engine.increments import Increments
from exchange.engine.market import Market
from exchange.engine.prices import MAX_PRICE, MAX_SIZE, format_price
from exchange.engine.series import Series
from exchange.engine.terms import OrderType, RejectReason, RequestKind, TimeInForce

MAX_VENUES: Final = 64  # every away quote looks at each venue of its series, and none is ever forgotten
MAX_VENUE_NAME: Final = 64


class Problem:
    def __init__(self, reason: RejectReason, text: str, rule: str = "") -> None:
        self.reason: Final = reason
        self.text: Final = text
        self.rule: Final = rule


def reject(
    market: Market,
    request: RequestKind,
    problem: Problem,
    series: str = "",
    member: str = "",
    order_id: str = "",
) -> None:
    market.emit(
        Rejected(market.now, problem.rule, series, member, order_id, request, problem.reason, problem.text)
    )


def unknown_series(symbol: str) -> Problem:
    return Problem(RejectReason.UNKNOWN_SERIES, f"the series {symbol[:40]!r} is not listed")


def check_trading(series: Series) -> Problem | None:
    if series.expired:
        return Problem(RejectReason.EXPIRED_SERIES, f"{series.symbol} expired on {series.expiry}")
    if series.options.halted:
        return Problem(RejectReason.HALTED, f"trading in {series.options.root} is halted", rules.HALT)
    return None


def check_order(market: Market, series: Series, order: NewOrder) -> Problem | None:
    return (
        _check_id(market, order.order_id)
        or check_trading(series)
        or check_size(order.size)
        or _check_terms(order)
        or (
            None
            if order.order_type is OrderType.MARKET
            else check_price(order.price, series.options.increments)
        )
    )


def check_size(size: int) -> Problem | None:
    if not 0 < size <= MAX_SIZE:
        return Problem(RejectReason.INVALID_SIZE, f"the size {size} is not from 1 to 999,999 contracts")
    return None


def check_price(price: int, increments: Increments | None) -> Problem | None:
    if not 0 < price <= MAX_PRICE:
        text = f"the price {format_price(price)} is not above zero and at most 99,999.99"
        return Problem(RejectReason.INVALID_PRICE, text)
    if increments is not None and not increments.allows(price):
        text = f"the price {format_price(price)} is not a multiple of {format_price(increments.step(price))}"
        return Problem(RejectReason.OFF_INCREMENT, text, rules.INCREMENTS)
    return None


def check_display(display_size: int, size: int, is_market: bool) -> Problem | None:
    if not 0 <= display_size <= size:
        text = f"the displayed size {display_size} is not from 1 to the order's size, {size}"
        return Problem(RejectReason.INVALID_SIZE, text, rules.RESERVE)
    if display_size and is_market:
        return conflict("a Reserve Order must be a limit order", rules.RESERVE)
    return None


def conflict(text: str, rule: str) -> Problem:
    return Problem(RejectReason.CONFLICTING_TERMS, text, rule)


def check_quote(series: Series, quote: Quote) -> Problem | None:
    if not quote.member:
        return Problem(RejectReason.INVALID_ID, "a quote needs its Market Maker's name")
    increments = series.options.increments
    problem = _check_sides(quote.bid, quote.bid_size, quote.offer, quote.offer_size, increments)
    if problem is None and quote.bid_size and quote.offer_size and quote.bid >= quote.offer:
        text = f"the bid {format_price(quote.bid)} is not below the offer {format_price(quote.offer)}"
        return Problem(RejectReason.CROSSED_QUOTE, text, rules.QUOTES)
    return problem or check_trading(series)


def check_away_quote(quote: AwayQuote) -> Problem | None:
    """Another market's increments, and its being crossed with itself, are not ours to refuse."""
    return _check_sides(quote.bid, quote.bid_size, quote.offer, quote.offer_size, None)


def check_new_venue(market: Market, name: str) -> Problem | None:
    if not 0 < len(name) <= MAX_VENUE_NAME:
        return Problem(RejectReason.INVALID_ID, f"a venue needs a name of 1 to {MAX_VENUE_NAME} characters")
    if len(market.venues) >= MAX_VENUES:
        return Problem(RejectReason.INVALID_ID, f"{name!r} is new, and there are {MAX_VENUES} venues already")
    return None


def _check_sides(
    bid: int, bid_size: int, offer: int, offer_size: int, grid: Increments | None
) -> Problem | None:
    problem = None
    if bid_size:
        problem = check_size(bid_size) or (check_price(bid, grid) if bid else None)
    if offer_size and problem is None:
        problem = check_size(offer_size) or check_price(offer, grid)
    return problem


def _check_id(market: Market, order_id: str) -> Problem | None:
    if not order_id:
        return Problem(RejectReason.INVALID_ID, "an order needs an id")
    if order_id in market.orders:
        return Problem(RejectReason.DUPLICATE_ID, f"an open order already has the id {order_id[:80]!r}")
    return None


def _check_terms(order: NewOrder) -> Problem | None:
    is_market = order.order_type is OrderType.MARKET
    if is_market and order.price:
        return conflict("a Market Order has no price", rules.MARKET_ORDER)
    if is_market and order.iso:
        return conflict("an ISO must be a limit order", rules.ISO)
    if order.time_in_force is not TimeInForce.IOC:
        if order.iso:
            return conflict("an ISO must be Immediate-or-Cancel", rules.ISO)
        if order.all_or_none:
            return conflict("an All-or-None order must be Immediate-or-Cancel", rules.ALL_OR_NONE)
    return check_display(order.display_size, order.size, is_market)

"""Refusals, and the checks that several kinds of input share."""

from datetime import date
from typing import Final

from exchange.engine import rules
from exchange.engine.controls import AwayQuote
from exchange.engine.events import Rejected
from exchange.engine.increments import Increments
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import MAX_PRICE, MAX_SIZE, format_price
from exchange.engine.series import Series
from exchange.engine.terms import RejectReason, RequestKind, TradingState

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


def reject_change(market: Market, request: RequestKind, problem: Problem, order: Order) -> None:
    reject(market, request, problem, order.book.series.symbol, order.member, order.order_id)


def unknown_series(symbol: str) -> Problem:
    return Problem(RejectReason.UNKNOWN_SERIES, f"the series {symbol[:40]!r} is not listed")


def check_trading(series: Series) -> Problem | None:
    if series.expired:
        return Problem(RejectReason.EXPIRED_SERIES, f"{series.symbol} expired on {series.expiry}")
    if series.state is TradingState.CLOSED:
        return Problem(RejectReason.CLOSED, f"trading in {series.options.root} has closed for the day")
    return None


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


def check_date(text: str) -> Problem | None:
    try:
        if date.fromisoformat(text).isoformat() == text:
            return None
    except ValueError:
        pass
    return Problem(RejectReason.INVALID_DATE, f"{text[:40]!r} is not a date, such as 2026-01-05")


def refuse_setting(market: Market, text: str) -> None:
    reject(market, RequestKind.OPERATION, Problem(RejectReason.INVALID_SETTING, text))


def conflict(text: str, rule: str) -> Problem:
    return Problem(RejectReason.CONFLICTING_TERMS, text, rule)


def check_away_quote(quote: AwayQuote) -> Problem | None:
    """Another market's increments, and its being crossed with itself, are not ours to refuse."""
    return check_sides(quote.bid, quote.bid_size, quote.offer, quote.offer_size, None)


def check_new_venue(market: Market, name: str) -> Problem | None:
    if not 0 < len(name) <= MAX_VENUE_NAME:
        return Problem(RejectReason.INVALID_ID, f"a venue needs a name of 1 to {MAX_VENUE_NAME} characters")
    if len(market.venues) >= MAX_VENUES:
        return Problem(RejectReason.INVALID_ID, f"{name!r} is new, and there are {MAX_VENUES} venues already")
    return None


def check_sides(
    bid: int, bid_size: int, offer: int, offer_size: int, grid: Increments | None
) -> Problem | None:
    problem = None
    if bid_size:
        problem = check_size(bid_size) or (check_price(bid, grid) if bid else None)
    if offer_size and problem is None:
        problem = check_size(offer_size) or check_price(offer, grid)
    return problem

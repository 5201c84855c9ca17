"""The protections that refuse an order or a quote on entry."""

from exchange.engine import rules
from exchange.engine.book import Book
from exchange.engine.checks import Problem
from exchange.engine.commands import NewOrder, Quote
from exchange.engine.interest import is_for_opening, written_limit
from exchange.engine.market import Market
from exchange.engine.ports import is_fix_or_precise
from exchange.engine.prices import DOLLAR, NO_OFFER, SHARES_PER_CONTRACT, UNBOUNDED, format_price
from exchange.engine.risk.counting import firm_of
from exchange.engine.risk.state import MemberRisk
from exchange.engine.series import Series
from exchange.engine.terms import OrderType, Port, RejectReason, Restriction


def check_protections(market: Market, series: Series, order: NewOrder) -> Problem | None:
    book = series.book(order.side)
    limit = written_limit(order)
    if market.members or market.firms:
        problem = check_restriction(market, series, order) or check_firm_limits(
            market, order, order.size, limit, 0, 0
        )
        if problem is not None:
            return problem
    return check_size_limitation(series, order, order.size) or (
        None if order.stop_price else check_reasonable_price(book, order, limit)
    )


def check_restriction(market: Market, series: Series, order: NewOrder) -> Problem | None:
    """§15 does not restrict an OPG order, and restricts an Opening Sweep only as it does a quote."""
    member = market.members.get(order.member)
    if member is None:
        return None
    if member.is_restricted(Restriction.KILL_SWITCH):
        text = "the Kill Switch is on until Market Operations allows re-entry"
        return Problem(RejectReason.KILL_SWITCH, text, rules.REENTRY)
    if order.order_type is OrderType.OPENING_SWEEP:
        return _check_quotes_removed(member, series.options.root)
    if member.is_restricted(Restriction.MARKET_WIDE_RISK) and not is_for_opening(order):
        text = "a market-wide limit was exceeded, and Market Operations has not allowed re-entry"
        return Problem(RejectReason.MARKET_WIDE_RISK, text, rules.MARKET_WIDE_RISK)
    return None


def check_size_limitation(series: Series, order: NewOrder, size: int) -> Problem | None:
    """What comes through SQF is exempt: a Market Maker's IOC orders, and its Opening Sweeps."""
    return None if order.port is Port.SQF else _check_max_size(series, size)


def check_reasonable_price(book: Book, order: NewOrder, limit: int) -> Problem | None:
    if order.port is Port.SQF or not book.series.is_open():
        return None
    return _check_spread(book.series) if limit == UNBOUNDED else _check_limit(book, limit)


def check_firm_limits(
    market: Market, order: NewOrder, size: int, limit: int, size_before: int, limit_before: int
) -> Problem | None:
    """§28. The order that takes a day's total over its limit is still accepted; those after it are not.

    A replacement is refused only for a total that it adds to.
    """
    firm = firm_of(market, order.member)
    if firm is None or not is_fix_or_precise(order):
        return None
    limits = firm.limits
    if limit == UNBOUNDED and (limits.max_order_value or limits.max_daily_value):
        text = "a firm with a limit on notional value cannot send Market Orders"
        reason = RejectReason.ORDER_VALUE_LIMIT if limits.max_order_value else RejectReason.DAILY_VALUE_LIMIT
        return Problem(reason, text, rules.NO_MARKET_ORDERS)
    if 0 < limits.max_order_value < size * abs(limit) * SHARES_PER_CONTRACT:
        text = f"its notional value is over the firm's limit of {format_price(limits.max_order_value)}"
        return Problem(RejectReason.ORDER_VALUE_LIMIT, text, rules.ORDER_LIMITS)
    if 0 < limits.max_order_size < size:
        text = f"its size is over the firm's limit of {limits.max_order_size:,}"
        return Problem(RejectReason.ORDER_SIZE_LIMIT, text, rules.ORDER_LIMITS)
    if size * abs(limit) > size_before * limit_before and 0 < limits.max_daily_value < firm.value_today:
        text = (
            f"the firm's orders today are over its limit of {format_price(limits.max_daily_value)} in value"
        )
        return Problem(RejectReason.DAILY_VALUE_LIMIT, text, rules.DAILY_LIMITS)
    if size > size_before and 0 < limits.max_daily_size < firm.size_today:
        text = f"the firm's orders today are over its limit of {limits.max_daily_size:,} contracts"
        return Problem(RejectReason.DAILY_SIZE_LIMIT, text, rules.DAILY_LIMITS)
    return None


def check_quote_protections(market: Market, series: Series, quote: Quote) -> Problem | None:
    member, options = market.members.get(quote.member), series.options
    if member is not None and member.restrictions and (quote.bid_size or quote.offer_size):
        problem = _check_quotes_removed(member, options.root)
        if problem is not None:
            return problem
    least = 1 if options.fast else options.min_quote_size
    if (quote.bid and 0 < quote.bid_size < least) or 0 < quote.offer_size < least:
        text = f"a quote in {options.root} is for at least {least} contracts"
        return Problem(RejectReason.MINIMUM_QUOTE_SIZE, text, rules.MINIMUM_QUOTE_SIZE)
    return _check_max_size(series, max(quote.bid_size, quote.offer_size))


def _check_quotes_removed(member: MemberRisk, root: str) -> Problem | None:
    if member.is_restricted(Restriction.QUOTES_MARKET_WIDE):
        text = "its quotes were removed in every class, and Market Operations has not allowed re-entry"
    elif member.is_restricted(Restriction.QUOTES_IN_CLASS, root):
        text = f"its quotes in {root} were removed, and it has not signalled re-entry"
    else:
        return None
    return Problem(RejectReason.QUOTES_REMOVED, text, rules.QUOTATION_ADJUSTMENTS)


def _check_max_size(series: Series, size: int) -> Problem | None:
    if size <= series.options.max_size:
        return None
    text = f"the size {size:,} is over the limit of {series.options.max_size:,} contracts"
    return Problem(RejectReason.SIZE_LIMITATION, text, rules.SIZE_LIMITATION)


def _check_limit(book: Book, limit: int) -> Problem | None:
    """Order Price Protection: 50% through a reference price above $1.00, else 100%, or the dollar amount."""
    offer, options = book.reference_offer(), book.series.options
    if limit <= offer or not options.price_protection:
        return None
    reference = abs(offer)
    allowed = max(reference // 2 if reference > DOLLAR else reference, options.price_protection_amount)
    if limit - offer <= allowed:
        return None
    prices = (
        f"{format_price(abs(limit))} is more than {format_price(allowed)} through {format_price(reference)}"
    )
    return Problem(RejectReason.ORDER_PRICE_PROTECTION, f"the limit {prices}", rules.ORDER_PRICE_PROTECTION)


def _check_spread(series: Series) -> Problem | None:
    """Market Order Spread Protection. A missing bid counts as zero; with no offer there is no spread."""
    bid = max(0, series.bids.displayed_bid(), -series.offers.away.best)
    offer = min(-series.offers.displayed_bid(), series.bids.away.best)
    widest = series.options.max_market_spread
    if offer == NO_OFFER or offer - bid <= widest:
        return None
    text = f"the NBBO is {format_price(offer - bid)} wide; the limit is {format_price(widest)}"
    return Problem(RejectReason.MARKET_ORDER_SPREAD, text, rules.MARKET_ORDER_SPREAD)

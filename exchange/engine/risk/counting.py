"""Orders and executions are counted against the limits that their members have chosen."""

from typing import Final

from exchange.engine.interest import Interest, Order, QuoteSide, is_for_opening
from exchange.engine.market import Market
from exchange.engine.ports import is_fix_or_precise
from exchange.engine.prices import SHARES_PER_CONTRACT
from exchange.engine.risk.state import Breach, FirmRisk, MemberRisk
from exchange.engine.terms import OrderType, Restriction

MAX_TOTAL: Final = 2**62  # so that a total always fits the stored form
_MILLIONTHS: Final = 10_000  # of a quote's size, in one percent


def firm_of(market: Market, member: str) -> FirmRisk | None:
    risk = market.members.get(member)
    return market.firms.get(member if risk is None else risk.limits.firm or member)


def count_order(market: Market, order: Order, size_before: int, limit_before: int) -> None:
    """A replacement counts as an order, but adds to the day's totals only what it adds to the original."""
    firm = firm_of(market, order.member)
    if firm is not None and is_fix_or_precise(order.terms):
        value = (
            order.total * abs(order.limit_price()) - size_before * abs(limit_before)
        ) * SHARES_PER_CONTRACT
        firm.size_today += max(0, order.total - size_before)
        firm.value_today = min(firm.value_today + max(0, value), MAX_TOTAL)
    member = market.members.get(order.member)
    if member is not None and member.limits.max_orders and not is_for_opening(order.terms):
        limits = member.limits
        if member.count("", "orders", market.now, 1, limits.orders_interval) > limits.max_orders:
            _breach(market, member, f"more than {limits.max_orders:,} orders were entered")


def count_execution(market: Market, interest: Interest, size: int) -> None:
    member = market.members.get(interest.member)
    if member is None:
        return
    limits = member.limits
    terms = interest.terms if isinstance(interest, Order) else None
    if isinstance(interest, QuoteSide) or (isinstance(interest, Order) and _is_sweep(interest)):
        _count_quote(market, member, interest, size)
    elif limits.max_contracts and not (terms is not None and is_for_opening(terms)):
        traded = member.count("", "contracts", market.now, size, limits.contracts_interval)
        if traded > limits.max_contracts:
            _breach(market, member, f"more than {limits.max_contracts:,} contracts were traded")


def _count_quote(market: Market, member: MemberRisk, quote: Interest, size: int) -> None:
    """§15(a)(3)(B): delta sets long against short the underlying, and vega sets bought against sold."""
    book = quote.book
    root = book.series.options.root
    limits = member.quote_limits.get(root) or member.quote_limits.get("")
    if limits is None:
        return
    bought = book.signed(size)
    for what, amount, limit, unit in (
        ("percentage", 100 * _MILLIONTHS * size // quote.total, limits.percentage, _MILLIONTHS),
        ("volume", size, limits.volume, 1),
        ("delta", bought if book.series.is_call() else -bought, limits.delta, 1),
        ("vega", bought, limits.vega, 1),
    ):
        if limit and abs(member.count(root, what, market.now, amount, limits.interval)) > limit * unit:
            text = f"the {what} threshold of {limit:,} was exceeded"
            market.breaches.append(Breach(member, Restriction.QUOTES_IN_CLASS, root, text))


def _breach(market: Market, member: MemberRisk, text: str) -> None:
    market.breaches.append(Breach(member, Restriction.MARKET_WIDE_RISK, "", f"{text} within the interval"))


def _is_sweep(order: Order) -> bool:
    """§7(u): of the protections, only Automated Quotation Adjustments concern an Opening Sweep."""
    return order.terms.order_type is OrderType.OPENING_SWEEP

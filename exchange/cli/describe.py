"""Orders and reports in words, and the parts that market data shares with them."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Final
from zoneinfo import ZoneInfo

if TYPE_CHECKING:
    from collections.abc import Iterable
    from decimal import Decimal

    from exchange_client import (
        Execution,
        LegFill,
        Lot,
        MemberRestriction,
        OpeningImbalance,
        Order,
        OrderTerms,
        Rejection,
        Report,
        SeriesStatus,
    )

_REPORTS: Final = {
    "ACCEPTED": "accepted",
    "BOOKED": "booked {size} at {price}",
    "EXPOSED": "exposed {size} at {price}",
    "FILL": "filled {size} at {price}",
    "CANCELLED": "cancelled {size}: {reason}",
    "CANCEL_PENDING": "cancel pending for {size} away",
    "REPLACED": "replaced: {size} at {price}",
    "TIMER_STARTED": "Route Timer started",
    "TIMER_ENDED": "Route Timer ended",
    "ROUTED": "routed {size} at {price} to {venue}",
    "RETURNED": "{size} returned from {venue}",
    "ROUTE_STUCK": "{size} stuck at {venue}",
    "QUOTE_WITHDRAWN": "withdrawn: {reason}",
    "HELD": "held {awaited}",
    "REENTERED": "restriction lifted",
    "AUCTION_STARTED": "{mechanism} {order_id} started",
    "AUCTION_ENDED": "{mechanism} {order_id} {ending}",
    "STOCK_PENDING": "traded {size}, subject to stock order {stock_id}",
    "STOCK_SETTLED": "stock order {stock_id} was executed",
    "STOCK_NULLIFIED": "stock order {stock_id} was not executed",
    "STOCK_STUCK": "{size} stuck: no answer to stock order {stock_id}",
}
_MECHANISMS: Final = {"PIM": "PIM", "QCC": "QCC", "BLOCK": "Block Order", "EXPOSURE": "exposure"}
_ENDINGS: Final = {"TIMER": "ended", "EARLY": "ended early", "HALT": "ended by a halt"}


def eastern(time: datetime) -> datetime:
    return time.astimezone(ZoneInfo("America/New_York"))


def clock(time: datetime) -> str:
    return f"{eastern(time):%H:%M:%S.%f}"[:-3]


def duration(span: timedelta) -> str:
    """As the commands take it."""
    seconds = span.total_seconds()
    return f"{seconds:g}s" if seconds >= 1 else f"{seconds * 1000:g}ms"


def words(name: str | None) -> str:
    return (name or "").lower().replace("_", " ")


def mechanism(name: str | None) -> str:
    return _MECHANISMS.get(name or "", words(name).title())


def ending(name: str | None) -> str:
    return _ENDINGS.get(name or "", "ended")


def limit(price: Decimal | None) -> str:
    return "MKT" if price is None else str(price)


def unless_zero(*limits: object) -> list[object]:
    """A limit of 0 is none, which a table shows as a dash."""
    return [each or None for each in limits]


def instrument(terms: OrderTerms) -> str:
    """A Complex Order's legs as they were written, since its side and prices are for those."""
    legs = [f"{'+' if leg.side == 'BUY' else '-'}{leg.ratio}:{leg.series}" for leg in terms.legs]
    return ",".join(legs) or terms.series


def leg_fills(legs: Iterable[LegFill]) -> str:
    each = ", ".join(f"{words(leg.side)} {leg.size} {leg.series} at {leg.price}" for leg in legs)
    return f" ({each})" if each else ""


def lot(side: Lot | None) -> str:
    return f"{side.size} @ {side.price}" if side else "-"


def customers(side: Lot | None) -> str:
    """The parts of a displayed size that are Priority Customers' and Professionals'."""
    sizes = ((side.customer_size, "customer"), (side.professional_size, "professional")) if side else ()
    parts = ", ".join(f"{size} {whose}" for size, whose in sizes if size)
    return f" ({parts})" if parts else ""


def status(given: SeriesStatus) -> str:
    limited = given.limit_state != "NORMAL" and f"{words(given.limit_state)} state"
    parts = (words(given.state), given.closing_only and "closing only", limited, given.fast and "fast market")
    return ", ".join(part for part in parts if part)


def imbalance(given: OpeningImbalance) -> str:
    left = f"{given.size} left to {words(given.side)}" if given.side else "none left"
    return f"imbalance at {given.price}: {given.matched} matched, {left}"


def restriction(given: MemberRestriction) -> str:
    where = " ".join(filter(None, (words(given.restriction), given.root)))
    return where + (f" ({given.text})" if given.text else "")


def rejection(refusal: Rejection) -> str:
    return f"Rejected ({refusal.reason}): {refusal.text}{_rule(refusal.rule)}"


def order(state: Order) -> str:
    terms = state.terms
    parts = [
        f"{getattr(state, name)} {name}" for name in ("open", "away", "cancelled") if getattr(state, name)
    ]
    if state.average_price is not None:
        average = f"{state.average_price:.4f}".removesuffix("00")
        parts.insert(0, f"{state.filled} filled at {average}")
    name = f"Order {state.order_id}" + (f" (id {terms.client_order_id})" if terms.client_order_id else "")
    asked = f"{words(terms.side)} {terms.size} {instrument(terms)} at {limit(terms.price)}"
    if terms.stop_price:
        asked += f", stop {terms.stop_price}"
    if terms.auction_id:
        asked += f", in auction {terms.auction_id}"
    if state.held:
        parts.append(f"held {_awaited(state)}")
    return f"{name}, {asked}: {', '.join(parts) or words(state.status)}"


def step(report: Report) -> str:
    """A line of one order's story."""
    return f"{clock(report.time)}  {_event(report)}"


def report(item: Report) -> str:
    subject = f"order {item.order.order_id}" if item.order else "request" if item.rejection else "quote"
    if item.restriction or (item.kind == "ALLOCATED" and not item.order):
        subject = ""
    series = instrument(item.order.terms) if item.order else item.series
    who = " ".join(filter(None, (item.member, subject, words(item.side), series)))
    return f"{clock(item.time)}  #{item.sequence}  {who}: {_event(item)}"


def _awaited(state: Order | None) -> str:
    if state and state.terms.legs:
        # A Market Complex Order that cannot trade is held even while its strategy is open.
        return "until it can trade"
    return "until it is elected" if state and state.awaits_election else "until the series opens"


def _execution(execution: Execution) -> str:
    if execution.shares:
        shares = ", ".join(f"{share.size} to {share.account}" for share in execution.shares)
        return f" execution {execution.execution_id}: {shares}"
    charges = (
        ("fee" if execution.fee > 0 else "rebate", execution.fee),
        ("marketing fee", execution.marketing_fee),
    )
    paid = "".join(f", {name} {abs(amount)}" for name, amount in charges if amount)
    where = f" in the {mechanism(execution.mechanism)}" if execution.mechanism else ""
    part = words(execution.liquidity) + where
    return f"{leg_fills(execution.legs)}, {part}{paid}, execution {execution.execution_id}"


def _event(item: Report) -> str:
    if item.rejection:
        return rejection(item.rejection)
    text = _REPORTS.get(item.kind, words(item.kind)).format(
        size=item.size,
        price=limit(item.price),
        venue=item.venue,
        reason=words(item.cancel_reason),
        awaited=_awaited(item.order),
        order_id=item.order and item.order.order_id,
        mechanism=mechanism(item.mechanism),
        ending=ending(item.ending),
        stock_id=item.stock_id,
    )
    if item.kind == "FILL" and item.venue:
        text += f" on {item.venue}"
    if item.execution:
        text += _execution(item.execution)
    if item.restriction:
        text += f": {restriction(item.restriction)}"
    if item.kind == "BOOKED" and item.order and item.order.displayed_price not in (None, item.price):
        text += f", displayed at {item.order.displayed_price}"
    if item.kind in ("TIMER_STARTED", "AUCTION_STARTED") and item.due:
        text += f", until {clock(item.due)}"
    if item.text:
        text += f": {item.text}"
    return text + _rule(item.rule)


def _rule(rule: str) -> str:
    return f"  [{rule}]" if rule else ""

"""Orders, reports and market data in words."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Final
from zoneinfo import ZoneInfo

if TYPE_CHECKING:
    from exchange_client import (
        AwayMarket,
        DepthItem,
        Execution,
        Lot,
        MemberRestriction,
        OpeningImbalance,
        Order,
        OrderFeedItem,
        Rejection,
        Report,
        SeriesStatus,
        TopOfBook,
        TradeFeedItem,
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
}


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
    asked = f"{words(terms.side)} {terms.size} {terms.series} at {terms.price or 'MKT'}"
    if terms.stop_price:
        asked += f", stop {terms.stop_price}"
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
    who = " ".join(filter(None, (item.member, subject, words(item.side), item.series)))
    return f"{clock(item.time)}  #{item.sequence}  {who}: {_event(item)}"


def top(item: TopOfBook) -> str:
    state = status(item.status)
    parts = (
        _start(item),
        f"BBO {lot(item.bid)}{customers(item.bid)} / {lot(item.offer)}{customers(item.offer)}",
        f"NBBO {lot(item.national_bid)} / {lot(item.national_offer)}",
        state != "open" and state,
        imbalance(item.imbalance) if item.imbalance else "",
    )
    return "  ".join(part for part in parts if part)


def trade_feed(item: TradeFeedItem | DepthItem) -> str:
    if item.trade is None:
        return _notice(item)
    sale = f"{'last' if item.snapshot else 'trade'} {item.trade.size} @ {item.trade.price}"
    return f"{_start(item)}  {sale}{', opening' if item.trade.opening else ''}"


def depth(item: DepthItem) -> str:
    entry = item.entry
    if entry is None:
        return trade_feed(item)
    shown = f"{words(entry.side)} {entry.size} @ {entry.price}" if entry.size else "removed"
    return f"{_start(item)}  entry {entry.reference} {shown}{', quote' if entry.is_quote else ''}"


def order_feed(item: OrderFeedItem) -> str:
    start, public = _start(item), item.displayed or item.exposed
    if public is None:
        return _notice(item)
    if not public.size:
        return f"{start}  order {public.order_id} removed"
    terms = f"{words(public.side)} {public.size} @ {public.price}, {words(public.capacity)} {public.member}"
    return f"{start}  order {public.order_id} {'exposed' if item.exposed else 'displayed'}: {terms}".rstrip()


def away_market(item: AwayMarket) -> str:
    quote = f"{lot(item.bid)} / {lot(item.offer)}{'' if item.firm else '  non-firm'}"
    return f"{_start(item)}  {item.venue} {quote}"


def _start(item: TopOfBook | AwayMarket | TradeFeedItem | OrderFeedItem | DepthItem) -> str:
    return f"{clock(item.time)}  {item.series}"


def _notice(item: TradeFeedItem | OrderFeedItem | DepthItem) -> str:
    """An item about the series itself."""
    if item.status:
        return f"{_start(item)}  {status(item.status)}"
    found = getattr(item, "imbalance", None)
    return f"{_start(item)}  {imbalance(found) if found else 'an item that this version does not know'}"


def _awaited(state: Order | None) -> str:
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
    return f", {words(execution.liquidity)}{paid}, execution {execution.execution_id}"


def _event(item: Report) -> str:
    if item.rejection:
        return rejection(item.rejection)
    text = _REPORTS.get(item.kind, words(item.kind)).format(
        size=item.size,
        price=item.price or "MKT",
        venue=item.venue,
        reason=words(item.cancel_reason),
        awaited=_awaited(item.order),
    )
    if item.kind == "FILL" and item.venue:
        text += f" on {item.venue}"
    if item.execution:
        text += _execution(item.execution)
    if item.restriction:
        text += f": {restriction(item.restriction)}"
    if item.kind == "BOOKED" and item.order and item.order.displayed_price not in (None, item.price):
        text += f", displayed at {item.order.displayed_price}"
    if item.kind == "TIMER_STARTED" and item.due:
        text += f", until {clock(item.due)}"
    return text + _rule(item.rule)


def _rule(rule: str) -> str:
    return f"  [{rule}]" if rule else ""

"""Orders, reports and market data in words."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, Final
from zoneinfo import ZoneInfo

if TYPE_CHECKING:
    from exchange_client import AwayMarket, Lot, Order, OrderFeedItem, Rejection, Report, TopOfBook, Trade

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
}


def eastern(time: datetime) -> datetime:
    return time.astimezone(ZoneInfo("America/New_York"))


def clock(time: datetime) -> str:
    return f"{eastern(time):%H:%M:%S.%f}"[:-3]


def words(name: str | None) -> str:
    return (name or "").lower().replace("_", " ")


def lot(side: Lot | None) -> str:
    return f"{side.size} @ {side.price}" if side else "-"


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
    return f"{name}, {asked}: {', '.join(parts) or words(state.status)}"


def step(report: Report) -> str:
    """A line of one order's story."""
    return f"{clock(report.time)}  {_event(report)}"


def report(item: Report) -> str:
    subject = f"order {item.order.order_id}" if item.order else "request" if item.rejection else "quote"
    who = " ".join(filter(None, (item.member, subject, words(item.side), item.series)))
    return f"{clock(item.time)}  #{item.sequence}  {who}: {_event(item)}"


def top(item: TopOfBook) -> str:
    state = "" if item.state == "OPEN" else f"  {words(item.state)}"
    national = f"NBBO {lot(item.national_bid)} / {lot(item.national_offer)}"
    return f"{clock(item.time)}  {item.series}  BBO {lot(item.bid)} / {lot(item.offer)}  {national}{state}"


def trade(item: Trade) -> str:
    return f"{clock(item.time)}  {item.series}  {'last ' if item.snapshot else ''}{item.size} @ {item.price}"


def order_feed(item: OrderFeedItem) -> str:
    start, public = f"{clock(item.time)}  {item.series}", item.displayed or item.exposed
    if public is None:
        return f"{start}  an item that this version does not know"
    if not public.size:
        return f"{start}  order {public.order_id} removed"
    terms = f"{words(public.side)} {public.size} @ {public.price}, {words(public.capacity)} {public.member}"
    return f"{start}  order {public.order_id} {'exposed' if item.exposed else 'displayed'}: {terms}".rstrip()


def away_market(item: AwayMarket) -> str:
    quote = f"{lot(item.bid)} / {lot(item.offer)}{'' if item.firm else '  non-firm'}"
    return f"{clock(item.time)}  {item.series}  {item.venue} {quote}"


def _event(item: Report) -> str:
    if item.rejection:
        return rejection(item.rejection)
    template = _REPORTS.get(item.kind, words(item.kind))
    price = item.price or "MKT"
    text = template.format(size=item.size, price=price, venue=item.venue, reason=words(item.cancel_reason))
    if item.kind == "FILL" and item.venue:
        text += f" on {item.venue}"
    if item.kind == "BOOKED" and item.order and item.order.displayed_price not in (None, item.price):
        text += f", displayed at {item.order.displayed_price}"
    if item.kind == "TIMER_STARTED" and item.due:
        text += f", until {clock(item.due)}"
    return text + _rule(item.rule)


def _rule(rule: str) -> str:
    return f"  [{rule}]" if rule else ""

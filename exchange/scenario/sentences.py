"""Each event of the engine in plain words."""

from collections.abc import Callable
from enum import Enum
from typing import Any, Final

from exchange.engine import control_events, events, route_events
from exchange.engine.commands import Quote
from exchange.engine.controls import AwayQuote
from exchange.engine.events import Event
from exchange.engine.prices import format_price
from exchange.engine.terms import CancelReason, Capacity, Side, TimeInForce
from exchange.scenario.values import format_duration, keyword

_CAUSES: Final = {
    CancelReason.REQUESTED: "as requested",
    CancelReason.IMMEDIATE_OR_CANCEL: "as the order is Immediate-or-Cancel",
    CancelReason.ALL_OR_NONE: "as the order could not trade in full",
    CancelReason.NO_OFFER: "as no market has an offer",
    CancelReason.REPLACED: "by a replacement",
    CancelReason.REPLACE_FAILED: "as its replacement was refused",
    CancelReason.MARKET_ACCESS: "by the member's market-access limit",
    CancelReason.WOULD_BE_REPRICED: "rather than re-priced",
    CancelReason.HALT: "by the halt",
    CancelReason.RESTART: "by the restart",
    CancelReason.DISCONNECT: "as the member disconnected",
    CancelReason.OPERATOR: "by Market Operations",
}
_CAPACITIES: Final = {
    Capacity.PRIORITY_CUSTOMER: "Priority Customer",
    Capacity.BROKER_DEALER: "broker-dealer",
    Capacity.MARKET_MAKER: "Market Maker",
    Capacity.AWAY_MARKET_MAKER: "away Market Maker",
}


def sentence(event: Event) -> str:
    """What happened, without the time, series or rule, and without a full stop."""
    describe = SENTENCES.get(type(event))
    return repr(event) if describe is None else describe(event)


def _plain(member: Enum) -> str:
    return member.name.lower().replace("_", " ")


def _lot(size: int, price: int) -> str:
    return f"{size} at {format_price(price)}"


def _limit(size: int, price: int) -> str:
    return _lot(size, price) if price else f"{size} at the market"


def _cause(reason: CancelReason) -> str:
    return _CAUSES.get(reason) or f"({_plain(reason)})"


def _quote_side(member: str, side: Side) -> str:
    return f"{member}'s {'bid' if side is Side.BUY else 'offer'}"


def _two_sided(quote: Quote | AwayQuote) -> str:
    bid = f"bids {_lot(quote.bid_size, quote.bid)}" if quote.bid_size and quote.bid else "has no bid"
    offer = f"offers {_lot(quote.offer_size, quote.offer)}" if quote.offer_size else "has no offer"
    return f"{bid} and {offer}"


def _accepted(event: events.Accepted) -> str:
    order = event.order
    terms = [
        f"{_plain(order.side)} {_limit(order.size, order.price)}",
        _CAPACITIES.get(order.capacity, _plain(order.capacity)),
        order.routing.name,
        "" if order.time_in_force is TimeInForce.DAY else order.time_in_force.name,
        "ISO" if order.iso else "",
        "All-or-None" if order.all_or_none else "",
        f"showing {order.display_size}" if order.display_size else "",
        f"preferring {order.preferred}" if order.preferred else "",
        f"attributed to {order.member}" if order.attributable else "",
    ]
    return f"{event.order_id} is accepted: {', '.join(term for term in terms if term)}"


def _rejected(event: events.Rejected) -> str:
    name = event.order_id or event.member
    whose = f"{name}'s" if name else "The"
    return f"{whose} {_plain(event.request)} is rejected ({keyword(event.reason.name)}): {event.text}"


def _booked(event: events.Booked) -> str:
    text = (
        f"{event.order_id or _quote_side(event.member, event.side)} rests, {_lot(event.open, event.booked)}"
    )
    if event.shown != event.open:
        text += f", showing {event.shown}"
    if event.displayed != event.booked:
        text += f", displayed at {format_price(event.displayed)}" if event.displayed else ", not displayed"
    return text


def _trade(event: events.Trade) -> str:
    buyer, seller = (party.order_id or party.member for party in (event.buyer, event.seller))
    return f"{buyer} buys {_lot(event.size, event.price)} from {seller}"


def _replaced(event: events.Replaced) -> str:
    priority = "keeps" if event.kept_priority else "loses"
    return f"{event.order_id} is replaced by {_limit(event.size, event.limit)}, and {priority} its priority"


def _venue_changed(event: route_events.VenueChanged) -> str:
    cause = "under self-help" if event.self_help else "silent" if event.silent else "late with a route"
    quotes = "is firm" if event.firm else f"is non-firm, being {cause},"
    return f"{event.venue} {quotes} and {'can' if event.routable else 'cannot'} be routed to"


def _trading_changed(event: control_events.TradingChanged) -> str:
    cause = f" ({event.cause})" if event.cause else ""
    return f"Trading in {event.root} {'is halted' if event.halted else 'resumes'}{cause}"


SENTENCES: Final[dict[type, Callable[[Any], str]]] = {
    events.Accepted: _accepted,
    events.Rejected: _rejected,
    events.Booked: _booked,
    events.Exposed: lambda e: f"{e.order_id} is exposed: {_plain(e.side)} {_lot(e.size, e.price)}",
    events.Trade: _trade,
    events.Cancelled: lambda e: f"{e.order_id} has {e.size} cancelled {_cause(e.reason)}",
    events.CancelPending: lambda e: f"{e.order_id} has {e.size} away, to be cancelled on return",
    events.Replaced: _replaced,
    events.Quoted: lambda e: f"{e.quote.member} {_two_sided(e.quote)}",
    events.Withdrawn: lambda e: f"{_quote_side(e.member, e.side)} of {e.size} is removed {_cause(e.reason)}",
    route_events.AwayQuoted: lambda e: (
        f"{e.quote.venue} {_two_sided(e.quote)}{'' if e.quote.firm else ', non-firm'}"
    ),
    route_events.VenueChanged: _venue_changed,
    route_events.TimerStarted: lambda e: (
        f"{e.order_id} starts a Route Timer of {format_duration(e.due - e.time)}"
    ),
    route_events.TimerEnded: lambda e: f"{e.order_id}'s Route Timer {'ends' if e.expired else 'is stopped'}",
    route_events.Routed: lambda e: (
        f"{e.order_id} routes {_lot(e.size, e.price)} to {e.venue}, as ISO and IOC"
    ),
    route_events.FilledAway: lambda e: f"{e.venue} fills {_lot(e.size, e.price)} for {e.order_id}",
    route_events.Returned: lambda e: f"{e.venue} returns {e.size} of {e.order_id} unfilled",
    route_events.RouteStuck: lambda e: (
        f"{e.venue} has given no usable answer for {e.size} of {e.order_id}, so that size stays away"
    ),
    control_events.ClassDefined: lambda e: f"The settings of class {e.root} take effect",
    control_events.SeriesListed: lambda e: f"{e.series} is listed",
    control_events.TradingChanged: _trading_changed,
    control_events.RoutingChanged: lambda e: f"The Routing Facility is {'up' if e.on else 'down'}",
}

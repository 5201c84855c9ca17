"""Each event of the engine in plain words."""

from collections.abc import Callable
from typing import Any, Final

from exchange.engine import control_events, events, route_events
from exchange.engine.complex.events import SpreadTrade
from exchange.engine.events import Event
from exchange.engine.opening.events import Imbalance, Opened
from exchange.engine.prices import format_price
from exchange.engine.risk.events import Reentered, Restricted
from exchange.engine.terms import LimitState, Restriction, Session, TradingState
from exchange.scenario import auction_sentences, phrases
from exchange.scenario.executions import executions
from exchange.scenario.phrases import cause, joined, limit, lot, plain, quote_side, two_sided
from exchange.scenario.values import format_duration, keyword

_SESSIONS: Final = {Session.OPEN: "in session", Session.PREOPEN: "before its open", Session.CLOSED: "closed"}
_STATES: Final = {
    TradingState.OPEN: "is open",
    TradingState.HALTED: "is halted",
    TradingState.EXPIRED: "has expired",
    TradingState.PREOPEN: "waits to open",
    TradingState.OPENING: "is in price discovery",
    TradingState.CLOSED: "is closed",
}


def sentence(event: Event) -> str:
    """What happened, without the time, series or rule, and without a full stop."""
    describe = SENTENCES.get(type(event))
    return repr(event) if describe is None else describe(event)


def _rejected(event: events.Rejected) -> str:
    name = event.order_id or event.member
    whose = f"{name}'s" if name else "The"
    return f"{whose} {plain(event.request)} is rejected ({keyword(event.reason.name)}): {event.text}"


def _interest(event: events.Booked | events.Held) -> str:
    return event.order_id or quote_side(event.member, event.side)


def _booked(event: events.Booked) -> str:
    text = f"{_interest(event)} rests, {lot(event.open, event.booked)}"
    if event.shown != event.open:
        text += f", showing {event.shown}"
    if event.displayed != event.booked:
        text += f", displayed at {format_price(event.displayed)}" if event.displayed else ", not displayed"
    return text


def _trade(event: events.Trade | SpreadTrade) -> str:
    buyer, seller = executions(event)
    fees = [phrases.fees(party.name, party.fee, party.marketing_fee) for party in (buyer, seller)]
    return joined(f"{buyer.name} buys {lot(event.size, event.price)} from {seller.name}", *fees)


def _replaced(event: events.Replaced) -> str:
    terms = joined(limit(event.size, event.limit, event.series), phrases.stop(event.stop_price))
    priority = "keeps" if event.kept_priority else "loses"
    return f"{event.order_id} is replaced by {terms}, and {priority} its priority"


def _allocated(event: events.Allocated) -> str:
    shares = joined(*(f"{share.size} to {share.account}" for share in event.allocation.shares))
    return f"{event.member} allocates {event.allocation.execution_id}: {shares}"


def _venue_changed(event: route_events.VenueChanged) -> str:
    why = "under self-help" if event.self_help else "silent" if event.silent else "late with a route"
    quotes = "is firm" if event.firm else f"is non-firm, being {why},"
    return f"{event.venue} {quotes} and {'can' if event.routable else 'cannot'} be routed to"


def _halt_cause(event: control_events.TradingChanged | control_events.StateChanged) -> str:
    return f" ({event.cause})" if event.cause else ""


def _trading_changed(event: control_events.TradingChanged) -> str:
    return f"Class {event.root} is " + joined(
        f"halted{_halt_cause(event)}" if event.halted else _SESSIONS[event.session],
        "" if event.limit_state is LimitState.NORMAL else f"in a {event.limit_state.name.title()} State",
        "in a fast market" if event.fast else "",
    )


def _state_changed(event: control_events.StateChanged) -> str:
    closing_only = "for closing transactions only" if event.closing_only else ""
    return joined(f"The series {_STATES[event.state]}{_halt_cause(event)}", closing_only)


def _imbalance(event: Imbalance) -> str:
    left = "nothing" if event.side is None else f"{event.size} to {plain(event.side)}"
    price = f" at {format_price(event.price)}" if event.price else ""
    return f"Imbalance: {event.matched} would trade{price}, leaving {left}"


def _activity(event: Restricted | Reentered) -> str:
    if event.restriction in (Restriction.KILL_SWITCH, Restriction.MARKET_WIDE_RISK):
        return "enter orders"
    return f"quote in {event.root or 'any class'}"


SENTENCES: Final[dict[type, Callable[[Any], str]]] = {
    events.Accepted: lambda e: f"{e.order_id} is accepted: {phrases.order_terms(e.order)}",
    events.Rejected: _rejected,
    events.Booked: _booked,
    events.Held: lambda e: f"{_interest(e)} is held, {limit(e.open, e.limit, e.series)}",
    events.Elected: lambda e: f"{e.order_id} is elected",
    events.Exposed: lambda e: f"{e.order_id} is exposed: {plain(e.side)} {lot(e.size, e.price)}",
    events.Trade: _trade,
    events.Cancelled: lambda e: f"{e.order_id} has {e.size} cancelled {cause(e.reason)}",
    events.CancelPending: lambda e: f"{e.order_id} has {e.size} away, to be cancelled on return",
    events.Replaced: _replaced,
    events.Quoted: lambda e: joined(
        f"{e.quote.member} {two_sided(e.quote)}", phrases.post_only("Post-Only", e.quote.post_only)
    ),
    events.Withdrawn: lambda e: f"{quote_side(e.member, e.side)} of {e.size} is removed {cause(e.reason)}",
    events.Allocated: _allocated,
    route_events.AwayQuoted: lambda e: (
        f"{e.quote.venue} {two_sided(e.quote)}{'' if e.quote.firm else ', non-firm'}"
    ),
    route_events.VenueChanged: _venue_changed,
    route_events.TimerStarted: lambda e: (
        f"{e.order_id} starts a Route Timer of {format_duration(e.due - e.time)}"
    ),
    route_events.TimerEnded: lambda e: f"{e.order_id}'s Route Timer {'ends' if e.expired else 'is stopped'}",
    route_events.Routed: lambda e: f"{e.order_id} routes {lot(e.size, e.price)} to {e.venue}, as ISO and IOC",
    route_events.FilledAway: lambda e: joined(
        f"{e.venue} fills {lot(e.size, e.price)} for {e.order_id}", phrases.fees(e.order_id, e.fee)
    ),
    route_events.Returned: lambda e: f"{e.venue} returns {e.size} of {e.order_id} unfilled",
    route_events.RouteStuck: lambda e: (
        f"{e.venue} has given no usable answer for {e.size} of {e.order_id}, so that size stays away"
    ),
    control_events.ClassDefined: lambda e: f"The settings of class {e.root} take effect",
    control_events.SeriesListed: lambda e: f"{e.series} is listed",
    control_events.TradingChanged: _trading_changed,
    control_events.StateChanged: _state_changed,
    control_events.RoutingChanged: lambda e: f"The Routing Facility is {'up' if e.on else 'down'}",
    Imbalance: _imbalance,
    Opened: lambda e: (
        f"The series opens with {f'a trade of {lot(e.size, e.price)}' if e.size else 'no trade'}"
    ),
    Restricted: lambda e: f"{e.member} may not {_activity(e)}: {e.text}",
    Reentered: lambda e: f"{e.member} may {_activity(e)} again",
    SpreadTrade: lambda e: f"{_trade(e)}; {auction_sentences.legs(e.legs)}",
    **auction_sentences.SENTENCES,
}

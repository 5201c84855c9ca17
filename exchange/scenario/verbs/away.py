"""Away markets and the Routing Facility."""

from collections.abc import Callable
from typing import Final

from exchange.engine.commands import Command
from exchange.engine.controls import (
    AwayQuote,
    Fill,
    RouteOverdue,
    RouteReply,
    SetMarketAccess,
    SetRouting,
    SetVenue,
)
from exchange.engine.route_events import Routed
from exchange.engine.terms import RejectReason, RequestKind
from exchange.scenario import values
from exchange.scenario.errors import Mistake
from exchange.scenario.session import Action, Session, sends
from exchange.scenario.verbs.quotes import two_sided
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words, named

_AWAY_WORDS: Final = Vocabulary(
    flags={"nonfirm": {"firm": False}, "non-firm": {"firm": False}, "firm": {"firm": True}}
)
_VENUE_WORDS: Final = Vocabulary(options=named(values.switch, "self_help", "silent", "routable"))
_ACCESS_WORDS: Final = Vocabulary(
    options={"max_size": ("max_size", values.size), "max_value": ("max_value", values.price)}
)


def _away(words: Words) -> Action:
    venue = words.name("the venue")
    return sends(AwayQuote(venue=venue, **two_sided(words), **words.terms(_AWAY_WORDS)))


def _reply(words: Words) -> Action:
    words.on()
    venue, order_id = words.name("the venue"), words.name("the order's id")
    at_routed_price = 0 if "@" in words.peek() else words.take("the size filled", values.size)
    lots = []
    while "@" in words.peek():
        lots.append(words.take("the fill", values.lot))

    def reply(route: Routed) -> Command:
        fills = [values.Lot(at_routed_price, route.price), *lots]
        filled = [Fill(size=fill.size, price=fill.price) for fill in fills if fill.size]
        return RouteReply(route_id=route.route_id, venue=venue, fills=filled)

    return _about_route(venue, order_id, reply)


def _overdue(words: Words) -> Action:
    venue, order_id = words.name("the venue"), words.name("the order's id")
    return _about_route(venue, order_id, lambda route: RouteOverdue(route_id=route.route_id))


def _about_route(venue: str, order_id: str, command: Callable[[Routed], Command]) -> Action:
    def act(session: Session) -> None:
        route = session.oldest_route(venue, order_id)
        if route is None:
            text = f"{order_id} has no open route to {venue}"
            session.refuse(RequestKind.ROUTE_REPLY, RejectReason.UNKNOWN_ROUTE, text, order_id)
        else:
            session.send(command(route))

    return act


def _venue(words: Words) -> Action:
    words.on()
    venue = words.name("the venue")
    if not words.peek():
        raise Mistake(f"the venue's new state is missing; write: {words.usage}")
    return sends(SetVenue(venue=venue, **words.terms(_VENUE_WORDS)))


def _routing(words: Words) -> Action:
    return sends(SetRouting(on=words.take("on or off", values.switch)))


def _access(words: Words) -> Action:
    words.on()
    return sends(SetMarketAccess(member=words.name("the member"), **words.terms(_ACCESS_WORDS)))


VERBS: Final = [
    Verb("away VENUE BID OFFER [nonfirm]", _away),
    Verb("reply VENUE ID SIZE", _reply),
    Verb("overdue VENUE ID", _overdue),
    Verb("venue VENUE [self_help=on|off] [silent=on|off] [routable=on|off]", _venue),
    Verb("routing on|off", _routing),
    Verb("access MEMBER [max_size=N] [max_value=DOLLARS]", _access),
]

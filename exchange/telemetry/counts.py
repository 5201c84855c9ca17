"""Plain integers that the event loop adds to, and the metrics thread reads."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Final

from exchange.engine import rules
from exchange.engine.auctions.events import AuctionEnded
from exchange.engine.commands import Command
from exchange.engine.complex.events import SpreadTrade
from exchange.engine.complex.notation import is_stock
from exchange.engine.events import Cancelled, Event, Rejected, Trade, Withdrawn
from exchange.engine.opening.events import Opened
from exchange.engine.risk.events import Restricted
from exchange.engine.route_events import FilledAway, Routed, RouteEvent, TimerEnded
from exchange.engine.terms import CancelReason, Ending, Mechanism, RejectReason, RequestKind, Restriction
from exchange.telemetry.vocabulary import route_outcome

MAX_LABELS: Final = 100
"""Distinct venues, and distinct causes of refusal. Any more count as "other"."""

_OPENINGS: Final = {
    rules.OPENING_WITH_QUOTE: "with_quote",
    rules.OPENING_WITH_TRADE: "with_trade",
    rules.EARLY_OPENING: "early",
    rules.OPENING_ROUTE_TIMER: "after_route_timer",
    rules.FORCED_OPENING: "forced",
    rules.COMPLEX_OPENING: "complex",
}


class Counts:
    """`timer_late` is told how late each Route Timer expired, in nanoseconds."""

    def __init__(self, timer_late: Callable[[int], None]) -> None:
        self.commands: Final[defaultdict[type, int]] = defaultdict(int)
        self.events: Final[defaultdict[type, int]] = defaultdict(int)
        self.rejects: Final[defaultdict[tuple[RequestKind, RejectReason], int]] = defaultdict(int)
        self.cancels: Final[defaultdict[tuple[str, CancelReason], int]] = defaultdict(int)
        self.openings: Final[defaultdict[str, int]] = defaultdict(int)
        self.auctions: Final[defaultdict[tuple[Mechanism, Ending], int]] = defaultdict(int)
        self.restrictions: Final[defaultdict[Restriction, int]] = defaultdict(int)
        self.routes: Final[defaultdict[tuple[str, str], int]] = defaultdict(int)
        self.refusals: Final[defaultdict[str, int]] = defaultdict(int)
        self.contracts: Final = {"here": 0, "away": 0}
        self._timer_late: Final = timer_late
        self._venues: Final[set[str]] = set()
        self._causes: Final[set[str]] = set()
        self._answers: Final[dict[tuple[str, str], str]] = {}

    def add(self, steps: Sequence[tuple[Command | None, Sequence[Event]]]) -> None:
        commands, kinds = self.commands, self.events
        for command, events in steps:
            if command is not None:
                commands[type(command)] += 1
            for event in events:
                kinds[type(event)] += 1
                if isinstance(event, _DETAILED):
                    self._detail(event)
            while self._answers:
                (venue, _), outcome = self._answers.popitem()
                self.routes[venue, outcome] += 1

    def trades(self) -> int:
        """Legging in is counted by the trades of its legs."""
        return self.events.get(Trade, 0) + self.events.get(SpreadTrade, 0)

    def refuse(self, cause: str) -> None:
        self.refusals[_label(cause, self._causes)] += 1

    def _detail(self, event: Event) -> None:
        if isinstance(event, Trade):
            self.contracts["here"] += event.size
        elif isinstance(event, SpreadTrade):
            self.contracts["here"] += sum(leg.size for leg in event.legs if not is_stock(leg.series))
        elif isinstance(event, AuctionEnded):
            self.auctions[event.mechanism, event.ending] += 1
        elif isinstance(event, Rejected):
            self.rejects[event.request, event.reason] += 1
        elif isinstance(event, Cancelled | Withdrawn):
            self.cancels["order" if isinstance(event, Cancelled) else "quote", event.reason] += 1
        elif isinstance(event, Opened):
            self.openings[_OPENINGS.get(event.rule, "other")] += 1
        elif isinstance(event, Restricted):
            self.restrictions[event.restriction] += 1
        elif isinstance(event, RouteEvent):
            self._route(event)
        elif isinstance(event, TimerEnded) and event.expired:
            self._timer_late(max(0, event.time - event.due))

    def _route(self, event: RouteEvent) -> None:
        """A reply is several events, so its outcome is counted when the step ends."""
        venue = _label(event.venue, self._venues)
        if isinstance(event, Routed):
            self.routes[venue, "sent"] += 1
            return
        if isinstance(event, FilledAway):
            self.contracts["away"] += event.size
        key = (venue, event.route_id)
        self._answers[key] = route_outcome(event, self._answers.get(key, ""))


_DETAILED: Final = (
    *(Trade, SpreadTrade, AuctionEnded, Rejected, Cancelled, Withdrawn),
    *(Opened, Restricted, RouteEvent, TimerEnded),
)


def _label(text: str, known: set[str]) -> str:
    if len(known) < MAX_LABELS:
        known.add(text)
    return text if text in known else "other"

"""The routing desk: it takes in what venues say, sends them committed routes, and notices their silence."""

import asyncio
import logging
import time
from collections.abc import Sequence
from functools import partial
from typing import Final, Protocol

from exchange.engine import controls
from exchange.engine.events import Event, Rejected
from exchange.engine.market import Route as OpenRoute
from exchange.engine.route_events import Routed, RouteStuck, VenueChanged
from exchange.engine.terms import Side
from exchange.service.draft import Draft
from exchange.service.refusal import MAX_NOTE
from exchange.service.sequencer import Sequencer
from venues import Answer, Quote, Route

log: Final = logging.getLogger(__name__)
MAX_FILLS: Final = 1_000


class Connection(Protocol):
    """The way to a venue. No method blocks or raises."""

    @property
    def adapter(self) -> str: ...

    def send(self, route: Route) -> None: ...

    def reconcile(self, route: Route) -> None: ...

    def adopt(self, quotes: Sequence[Quote]) -> None:
        """These quotes were published in the venue's name."""


class Desk:
    def __init__(self, sequencer: Sequencer, silence_timeout: int, route_timeout: int) -> None:
        """The time-outs are in nanoseconds. Silence is timed in real time, and 0 is never."""
        self.sequencer: Final = sequencer
        self.connections: Final[dict[str, Connection]] = {}
        self._market: Final = sequencer.state.market
        self._silence_timeout: Final = silence_timeout
        self._route_timeout: Final = route_timeout
        # The journal's id keeps a new exchange's routes from being taken for an old one's.
        self._prefix: Final = f"{sequencer.store.journal_id}-"
        self._heard: Final[dict[str, int]] = {}
        self._to_reconcile: Final[set[str]] = set()
        sequencer.on_commit.append(self._on_commit)

    def venue_route_id(self, route_id: str) -> str:
        return self._prefix + route_id

    def open_route(self, either_id: str) -> OpenRoute | None:
        return self._market.routes.get(either_id.removeprefix(self._prefix))

    def hear(
        self, venue: str, quotes: Sequence[Quote], answers: Sequence[Answer], is_alive: bool, draft: Draft
    ) -> list[Rejected]:
        """Quotes go first, so that size that returns meets the venue's latest prices."""
        events: list[Event] = []
        if venue not in self._market.venues:
            events += draft.apply(controls.SetVenue(venue=venue, routable=False))
        if venue in self._market.venues:
            for quote in quotes:
                events += draft.apply(_away_quote(venue, quote))
            for answer in answers:
                events += self._answer(venue, answer, draft)
            if is_alive:
                self._revive(venue, draft)
        return [event for event in events if isinstance(event, Rejected)]

    def lose(self, venue: str, cause: str, draft: Draft) -> None:
        state = self._market.venues.get(venue)
        if state is not None and (state.routable or not state.silent):
            log.warning("venue lost", extra={"venue": venue, "cause": cause})
            draft.apply(controls.SetVenue(venue=venue, silent=True, routable=False))

    def watch_restored_routes(self) -> None:
        """Their venues get as long to come back as they would get to break a silence."""
        for route_id in self._market.routes:
            self._expect_answer(route_id, max(self._route_timeout, self._silence_timeout))

    async def watch_for_silence(self) -> None:
        period = min(self._silence_timeout // 4, 250 * controls.MILLISECOND)
        while period:
            before = time.monotonic_ns()
            await asyncio.sleep(period / controls.SECOND)
            now = time.monotonic_ns()
            for name, venue in self._market.venues.items():
                # Time for which this loop was held up, as by a snapshot, is not the venue's silence.
                heard = self._heard[name] = min(now, self._heard.get(name, now) + now - before - period)
                if now - heard > self._silence_timeout and not venue.silent:
                    self.sequencer.post(partial(self._lose_if_unheard, name, heard))

    def _lose_if_unheard(self, venue: str, heard: int, draft: Draft) -> None:
        if self._heard[venue] == heard:
            self.lose(venue, "it has been silent", draft)

    def _revive(self, venue: str, draft: Draft) -> None:
        self._heard[venue] = time.monotonic_ns()
        state, routable = self._market.venues[venue], venue in self.connections
        if state.silent or state.routable != routable:
            self._to_reconcile.add(venue)
            draft.apply(controls.SetVenue(venue=venue, silent=False, routable=routable))

    def _answer(self, venue: str, answer: Answer, draft: Draft) -> list[Event]:
        route = self.open_route(answer.route_id) if answer.route_id.startswith(self._prefix) else None
        if route is None or route.venue.name != venue:
            filled = sum(fill.size for fill in answer.fills)
            details = {"venue": venue, "route_id": answer.route_id[:MAX_NOTE], "filled": filled}
            log.log(logging.WARNING if filled else logging.DEBUG, "answer for no open route", extra=details)
            return []
        fills = [controls.Fill(size=fill.size, price=fill.price) for fill in answer.fills]
        text = answer.reason[:MAX_NOTE].encode(errors="replace").decode()
        return draft.apply(controls.RouteReply(route_id=route.route_id, fills=fills, venue=venue, text=text))

    def _on_commit(self, draft: Draft) -> None:
        sent = set()
        for _, events in draft.steps:
            for event in events:
                if isinstance(event, Routed):
                    sent.add(event.route_id)
                    self._contact(event.route_id, is_new=True)
                    self._expect_answer(event.route_id, self._route_timeout)
                elif isinstance(event, RouteStuck):
                    log.error("route stuck", extra={"venue": event.venue, "route_id": event.route_id})
                    self._contact(event.route_id, is_new=False)
                elif isinstance(event, VenueChanged):
                    log.debug("venue changed", extra={"venue": event.venue, "firm": event.firm})
        if self._to_reconcile:
            for route_id, route in self._market.routes.items():
                if route.venue.name in self._to_reconcile and route_id not in sent:
                    self._contact(route_id, is_new=False)
            self._to_reconcile.clear()

    def _contact(self, route_id: str, *, is_new: bool) -> None:
        """A route is sent once, by the commit that made it. From then on the venue is only asked about it."""
        route = self._market.routes.get(route_id)
        connection = None if route is None else self.connections.get(route.venue.name)
        if route is not None and connection is not None:
            order = Route(
                id=self.venue_route_id(route_id),
                series=route.order.book.series.symbol,
                side="buy" if route.order.book.side is Side.BUY else "sell",
                size=route.size,
                price=route.price,
                traceparent=self.sequencer.telemetry.route_traceparent(route_id),
            )
            (connection.send if is_new else connection.reconcile)(order)

    def _expect_answer(self, route_id: str, within: int) -> None:
        def is_unanswered() -> bool:
            return route_id in self._market.routes and not self._market.routes[route_id].stuck

        def report(draft: Draft) -> None:
            if is_unanswered():
                draft.apply(controls.RouteOverdue(route_id=route_id))

        def check() -> None:
            if is_unanswered():
                self.sequencer.post(report)

        self.sequencer.clock.call_at(self.sequencer.clock.now() + within, check)


def _away_quote(venue: str, quote: Quote) -> controls.AwayQuote:
    return controls.AwayQuote(
        venue=venue,
        series=quote.series,
        bid=quote.bid,
        bid_size=quote.bid_size,
        offer=quote.offer,
        offer_size=quote.offer_size,
        firm=quote.firm,
    )

"""One adapter under test, and the steps that the checks are made of."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Final, Literal
from uuid import uuid4

from exchange.engine.increments import NICKEL
from exchange.engine.prices import CENT, MAX_PRICE
from venues.adapter import Answer, Route, Venue, VenueFactory, VenueSetup
from venues.conformance.host import Call, Host
from venues.conformance.recorder import Recorder
from venues.conformance.results import Failed, Skipped
from venues.conformance.shapes import answer_fault, contradiction, describe
from venues.registry import build
from venues.sides import SIDES, SIGN, Level, Side, facing

_POLL_SECONDS: Final = 0.005
_GRACE_SECONDS: Final = 0.1
_CLOSING_SECONDS: Final = 1.0
_ROOM_BELOW: Final = 20 * CENT
"""A quote under this price leaves no room for a buy that is far from it."""
Method = Literal["route", "reconcile"]


class Trial:
    venue: Venue
    running: Call

    def __init__(self, factory: VenueFactory, setup: VenueSetup, timeout: float) -> None:
        self._factory = factory
        self._setup = setup
        self._used: Counter[tuple[str, Side]] = Counter()
        self.timeout = timeout
        self.host = Host(setup.name)
        self.link = Recorder(self.host.thread)
        self.asked: set[str] = set()
        """Each route id that was routed or reconciled."""

    async def build(self) -> None:
        self.venue = build(self._factory, self._setup)
        self.host.forget_stalls()  # a factory may take its time: no route waits for it

    def run(self) -> None:
        self.running = self.host.call(lambda: self.venue.run(self.link))

    async def close(self) -> None:
        """Give the adapter a moment to log out of its market before the caller exits."""
        self.host.close()
        await self.until(lambda: not self.host.thread.is_alive(), _CLOSING_SECONDS)

    async def until(self, condition: Callable[[], object], seconds: float | None = None) -> bool:
        """Whether the condition comes true in time. It polls, so as not to rely on the adapter's loop."""
        deadline = time.monotonic() + (self.timeout if seconds is None else seconds)
        while not condition():
            if time.monotonic() > deadline:
                return False
            await asyncio.sleep(_POLL_SECONDS)
        return True

    def displayed(self, series: str, side: Side) -> Level:
        return facing(self.link.quotes[series], side)

    def targets(self, sides: tuple[Side, ...] = SIDES) -> list[tuple[str, Side]]:
        """Each series and side in which a route would now meet a firm quote."""
        quotes = self.link.quotes.copy().values()
        return [(q.series, side) for q in quotes if q.firm for side in sides if facing(q, side).size]

    async def marketable(self, sides: tuple[Side, ...] = SIDES) -> Route:
        """A new route for all of a displayed quote."""
        while await self.until(lambda: self.targets(sides)):
            for series, side in sorted(self.targets(sides), key=self._preference):
                price, size = self.displayed(series, side)
                if size:
                    self._used[series, side] += 1
                    return Route(id=new_id(), series=series, side=side, size=size, price=price)
        raise Skipped(f"the venue displays nothing to {' or '.join(sides)}")

    def _preference(self, target: tuple[str, Side]) -> tuple[bool, int]:
        """The least used quote, so that checks disturb each other least, among those not too cheap."""
        return self.displayed(*target).price < _ROOM_BELOW, self._used[target]

    async def ask(self, method: Method, route: Route) -> Answer:
        """Make a call that needs one well-formed answer."""
        call, answers = self._send(method, route)
        await self.until(lambda: call.error or (call.done and answers()))
        self._verify(method, route, call, answers())
        if not answers():
            raise Failed(f"`{method}` of {describe(route)} was not answered in {self.timeout:g} s")
        return answers()[0]

    async def repeat(self, route: Route) -> Answer | None:
        """Route an id that has had its answer, which the adapter need not give again."""
        call, answers = self._send("route", route)
        if await self.until(lambda: call.done):
            await self.until(answers, _GRACE_SECONDS)
        self._verify("route", route, call, answers())
        return next(iter(answers()), None)

    def _send(self, method: Method, route: Route) -> tuple[Call, Callable[[], list[Answer]]]:
        earlier = len(self.link.answers.get(route.id, ()))
        self.asked.add(route.id)
        call = self.host.call(lambda: getattr(self.venue, method)(route, self.link))
        return call, lambda: self.link.answers.get(route.id, [])[earlier:]

    def _verify(self, method: Method, route: Route, call: Call, answers: list[Answer]) -> None:
        what = f"`{method}` of {describe(route)}"
        if call.error is not None:
            raise Failed(f"{what} raised {call.error!r}")
        if not call.done:
            raise Failed(f"{what} did not return in {self.timeout:g} s")
        if fault := contradiction(answers):
            raise Failed(f"{what} {fault}")
        if answers and (fault := answer_fault(route, answers[0])):
            raise Failed(fault)


def new_id() -> str:
    """Random, since a real venue remembers the ids of an earlier run of the kit."""
    return f"kit-{uuid4().hex[:16]}"


def out_of_reach(route: Route) -> Route:
    """The route at a price far from the quote, beyond any hidden interest, and valid on all increments."""
    sign = SIGN[route.side]
    price = sign * NICKEL.below(sign * route.price - route.price // 2)
    if not 0 < price <= MAX_PRICE:
        raise Skipped(f"no valid price is far enough from {describe(route)}")
    return replace(route, price=price)

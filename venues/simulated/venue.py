"""The simulator: a book, and the passing of time around it."""

import asyncio
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from random import Random
from typing import Final

from venues.adapter import HEARTBEAT_SECONDS, Answer, Link, Quote, Route, VenueSetup
from venues.simulated.book import Book, sized
from venues.simulated.matching import match, refusal, returned
from venues.simulated.options import Options, Outage, read_options
from venues.simulated.walk import Walk, increments_of

REMEMBERED_ROUTES: Final = 100_000
"""The venue knows this many of the latest route ids, and treats an older one as new."""


class SimulatedVenue:
    """A venue that fills what it displays, unless its options give it faults."""

    def __init__(self, setup: VenueSetup, defaults: Options) -> None:
        self._options = read_options(setup.options, defaults)
        self._listed = setup.series
        quotes = [sized(quote, self._options.size) for quote in setup.quotes]
        self._book = Book(quotes)
        self._walk = Walk(quotes, setup.series, setup.seed) if quotes else None
        # Separate streams, so that jitter and outages do not change which routes are unlucky.
        self._jitter = Random(f"{setup.seed}/{setup.name}/jitter")
        self._luck = Random(f"{setup.seed}/{setup.name}/routes")
        self._outages = _outages(self._options, Random(f"{setup.seed}/{setup.name}/outages"))
        self._outage: Outage | None = None
        self._in_service = asyncio.Event()
        self._in_service.set()
        self._answers: OrderedDict[str, Answer] = OrderedDict()
        self._replenishing: dict[str, asyncio.Task[None]] = {}

    def adopt(self, quotes: Iterable[Quote]) -> None:
        """Display and fill quotes that the exchange already has. Their series no longer replenish or move."""
        for quote in quotes:
            self._book.adopt(quote)

    async def run(self, link: Link) -> None:
        self._book.start_afresh()
        self._publish(link)
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._suffer_outages(link))
                tasks.create_task(self._move_quotes(link))
                tasks.create_task(self._send_heartbeats(link))
        finally:
            for task in self._replenishing.values():
                task.cancel()
            self._replenishing.clear()
            self._set_outage(None)

    async def route(self, route: Route, link: Link) -> None:
        await self._travel(link)
        if self._outage is not None and self._outage.kind == "disconnected":
            await self._settle(route, link, "simulated outage: not connected")
        else:
            await self._outlast_outage()
            await self._settle(route, link, refusal(route))

    async def reconcile(self, route: Route, link: Link) -> None:
        await self._travel(link)
        await self._outlast_outage()
        await self._settle(route, link, "the route never arrived")

    async def _outlast_outage(self) -> None:
        # The next outage may have begun by the time that a waiter wakes.
        while self._outage is not None:
            await self._in_service.wait()

    async def _travel(self, link: Link) -> None:
        if delay := self._options.latency + self._options.jitter * self._jitter.random():
            await link.sleep(delay)

    async def _settle(self, route: Route, link: Link, refused: str) -> None:
        """Give an id its one outcome. Nothing is awaited between looking it up and recording it."""
        answer = self._answers.get(route.id)
        if answer is None:
            answer = self._answers[route.id] = self._execute(route, refused)
            if len(self._answers) > REMEMBERED_ROUTES:
                self._answers.popitem(last=False)
            self._publish(link)
            await self._plan_replenishing(route.series, link)
        link.answer(answer)

    def _execute(self, route: Route, refused: str) -> Answer:
        quote = self._book.displayed(route.series)
        if quote is None:
            return returned(route, refused or "the series is not quoted")
        if refused:
            answer = returned(route, refused)
        else:
            grid = increments_of(route.series, self._listed)
            answer, quote = match(route, quote, grid, self._options, self._luck)
        # Even if unchanged: the exchange holds the routed size off this quote until it is published again.
        self._book.display(quote)
        return answer

    def _publish(self, link: Link) -> None:
        if self._outage is None and (quotes := self._book.take_unpublished()):
            link.publish(quotes)

    async def _plan_replenishing(self, series: str, link: Link) -> None:
        delay = self._options.replenish
        if delay is not None and series not in self._replenishing and self._book.is_depleted(series):
            self._replenishing[series] = asyncio.create_task(self._replenish(series, delay, link))
            # Let it start to wait, or a test that moves its clock on seeing the answer could get in first.
            await asyncio.sleep(0)

    async def _replenish(self, series: str, delay: float, link: Link) -> None:
        await link.sleep(delay)
        del self._replenishing[series]
        self._book.replenish(series)
        self._publish(link)

    async def _send_heartbeats(self, link: Link) -> None:
        while True:
            if self._outage is None:
                link.heartbeat()
            await asyncio.sleep(HEARTBEAT_SECONDS)

    async def _move_quotes(self, link: Link) -> None:
        while self._walk is not None and self._options.move_every is not None:
            await link.sleep(self._options.move_every)
            for quote in self._walk.advance(self._options.move_count):
                self._book.move(quote)
            self._publish(link)

    async def _suffer_outages(self, link: Link) -> None:
        for outage in self._outages:
            if outage.after:
                await link.sleep(outage.after)
            self._set_outage(outage)
            if outage.kind == "disconnected":
                link.disconnected("simulated outage")
            await link.sleep(outage.lasts)
            self._set_outage(None)
            self._publish(link)
            link.heartbeat()

    def _set_outage(self, outage: Outage | None) -> None:
        self._outage = outage
        if outage is None:
            self._in_service.set()
        else:
            self._in_service.clear()


def _outages(options: Options, luck: Random) -> Iterator[Outage]:
    """The scheduled outages, then the random ones."""
    yield from options.outages
    while options.outage_every is not None:
        after = luck.expovariate(1 / options.outage_every)
        yield Outage(after=after, lasts=options.outage_lasts, kind=options.outage_kind)

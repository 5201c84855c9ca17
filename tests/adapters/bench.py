"""A simulated venue on a virtual clock, driven from plain synchronous tests."""

import asyncio
import heapq
from dataclasses import replace
from itertools import count

from exchange.engine.prices import price
from venues import Quote, Route, VenueSetup

SERIES = "SPY250530C00590000"
QUOTE = Quote(series=SERIES, bid=price("1.00"), bid_size=1, offer=price("1.10"), offer_size=1)
TURNS = 10
"""Turns of the event loop that let everything which is ready reach its next wait."""


class VirtualLink:
    def __init__(self):
        self.now = 0
        self.quotes = {}
        self.published = []
        self.answers = []
        self.heartbeats = 0
        self.disconnections = []
        self.sleepers = []
        self._order = count()

    def publish(self, quotes):
        for quote in quotes:
            self.quotes[quote.series] = quote
            self.published.append(quote)

    def answer(self, answer):
        self.answers.append(answer)

    def heartbeat(self):
        self.heartbeats += 1

    def disconnected(self, reason):
        self.disconnections.append(reason)

    async def sleep(self, seconds):
        woken = asyncio.Event()
        heapq.heappush(self.sleepers, (self.now + microseconds(seconds), next(self._order), woken))
        await woken.wait()


class Bench:
    def __init__(self, runner, factory, *, name="CBOE", quotes=(QUOTE,), grid="penny", seed=0, **options):
        series = dict.fromkeys((quote.series for quote in quotes), grid)
        self.venue = factory(VenueSetup(name=name, options=options, series=series, quotes=quotes, seed=seed))
        self.link = VirtualLink()
        self.tasks = []
        self._loop = runner.get_loop()
        self._ids = count(1)
        self.running = self.start(self.venue.run(self.link))

    @property
    def quote(self):
        return self.link.quotes[SERIES]

    def start(self, coroutine):
        self.tasks.append(self._loop.create_task(coroutine))
        self.settle()
        return self.tasks[-1]

    def settle(self):
        self._loop.run_until_complete(_turn())

    def advance(self, seconds):
        end = self.link.now + microseconds(seconds)
        while self.link.sleepers and self.link.sleepers[0][0] <= end:
            self.link.now, _, woken = heapq.heappop(self.link.sleepers)
            woken.set()
            self.settle()
        self.link.now = end

    def order(self, side, size, limit, **changes):
        route = Route(id=f"R{next(self._ids)}", series=SERIES, side=side, size=size, price=price(limit))
        return replace(route, **changes)

    def send(self, route, method="route"):
        self.start(getattr(self.venue, method)(route, self.link))

    def ask(self, route, method="route"):
        """The one answer that comes within 10 ms."""
        before = len(self.link.answers)
        self.send(route, method)
        self.advance(0.01)
        (answer,) = self.link.answers[before:]
        assert answer.route_id == route.id
        return answer

    def trade(self, side, size, limit, **changes):
        return self.ask(self.order(side, size, limit, **changes))


def microseconds(seconds):
    return round(seconds * 1e6)


async def _turn():
    for _ in range(TURNS):
        await asyncio.sleep(0)

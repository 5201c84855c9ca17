"""A sound adapter, and variations that each break the protocol in one way."""

import asyncio
import sys
import threading
from dataclasses import replace

from exchange.engine.prices import CENT
from venues import Answer, Fill, Quote
from venues.conformance.recorder import MOST_ANSWERS
from venues.sides import SIGN, Level, facing, reaches, with_facing

RELEASE = threading.Event()
"""Set once the kit has finished, so that no stuck adapter outlives the tests."""


class Sound:
    def __init__(self, setup):
        self.quotes = {quote.series: quote for quote in setup.quotes}
        self.answers = {}

    async def run(self, link):
        link.publish(self.quotes.values())
        while True:
            await asyncio.sleep(0.1)
            link.heartbeat()

    async def route(self, route, link):
        if route.id not in self.answers:
            self.answers[route.id] = Answer(route_id=route.id, fills=self.execute(route, link))
        self.reply(self.answers[route.id], link)

    async def reconcile(self, route, link):
        self.reply(self.answers.setdefault(route.id, Answer(route_id=route.id)), link)

    def reply(self, answer, link):
        link.answer(answer)

    def execute(self, route, link):
        quote = self.quotes.get(route.series, Quote(series=route.series))
        price, displayed = facing(quote, route.side)
        if not displayed or not reaches(route, price):
            return ()
        size = min(route.size, displayed)
        self.quotes[route.series] = with_facing(quote, route.side, Level(price, displayed - size))
        link.publish([self.quotes[route.series]])
        return (Fill(size=size, price=price),)


class RepeatsItself(Sound):
    def reply(self, answer, link):
        link.answer(answer)
        link.answer(answer)


class AnswersAfterReturning(Sound):
    def reply(self, answer, link):
        asyncio.get_running_loop().call_later(0.02, link.answer, answer)


class IgnoresRepeatedIds(Sound):
    async def route(self, route, link):
        if route.id not in self.answers:
            await super().route(route, link)


class QuotesItsOwnSeries(Sound):
    def __init__(self, setup):
        cheap = [Quote(series=f"XYZ300118C0090{n}000", offer=CENT, offer_size=5) for n in range(10)]
        dear = Quote(
            series="XYZ300118C00010000", bid=90 * CENT, bid_size=500, offer=95 * CENT, offer_size=500
        )
        super().__init__(replace(setup, quotes=(*cheap, dear)))


class CannotBeBuilt(Sound):
    def __init__(self, setup):
        raise OSError("no licence file")


class NeverFinishesBuilding(Sound):
    def __init__(self, setup):
        RELEASE.wait()


class RouteIsNotAsync(Sound):
    def route(self, route, link):
        pass


class Silent(Sound):
    async def run(self, link):
        await asyncio.Event().wait()


class RunRaises(Sound):
    async def run(self, link):
        raise ConnectionError("refused")


class NeverConnects(Silent):
    async def run(self, link):
        link.disconnected("wrong password")
        await super().run(link)


class QuotesInDollars(Sound):
    async def run(self, link):
        link.publish(replace(quote, bid=1.05) for quote in self.quotes.values())
        await super().run(link)


class QuotesCrossed(Sound):
    async def run(self, link):
        link.publish(replace(quote, bid=quote.offer + CENT) for quote in self.quotes.values())
        await super().run(link)


class PublishesOneQuoteBare(Sound):
    async def run(self, link):
        link.publish(next(iter(self.quotes.values())))
        await super().run(link)


class FallsSilent(Silent):
    async def run(self, link):
        link.publish(self.quotes.values())
        await super().run(link)


class BeatsOnTheExchangesClock(Sound):
    async def run(self, link):
        link.publish(self.quotes.values())
        while True:
            await link.sleep(0.1)
            link.heartbeat()


class RouteRaises(Sound):
    def execute(self, route, link):
        raise RuntimeError("boom")


class RouteExits(Sound):
    def execute(self, route, link):
        sys.exit(1)


class NeverFills(Sound):
    def reply(self, answer, link):
        link.answer(Answer(route_id=answer.route_id, reason="account closed"))


class Overfills(Sound):
    def execute(self, route, link):
        return super().execute(route, link) * 2


class FillsThroughThePrice(Sound):
    def execute(self, route, link):
        fills = super().execute(route, link)
        return tuple(replace(fill, price=route.price + SIGN[route.side] * CENT) for fill in fills)


class FillsInDollars(Sound):
    def execute(self, route, link):
        return tuple(replace(fill, price=fill.price / 10_000) for fill in super().execute(route, link))


class AnswersTwiceDifferently(Sound):
    def reply(self, answer, link):
        link.answer(answer)
        link.answer(replace(answer, fills=()))


class IgnoresTheLimitOfSells(Sound):
    def execute(self, route, link):
        return super().execute(replace(route, price=CENT) if route.side == "sell" else route, link)


class HangsOnUnknownSeries(Sound):
    async def route(self, route, link):
        if route.series not in self.quotes:
            await asyncio.Event().wait()
        await super().route(route, link)


class DropsUnknownSeries(Sound):
    async def route(self, route, link):
        if route.series in self.quotes:
            await super().route(route, link)


class KeepsOneRouteInFlight(Sound):
    async def route(self, route, link):
        self.current = route
        await asyncio.sleep(0.2 if route.size == 1 else 0)
        await super().route(self.current, link)


class ExecutesAnIdTwice(Sound):
    async def route(self, route, link):
        self.answers.pop(route.id, None)
        await super().route(route, link)


class ExecutesTwiceAndHidesIt(Sound):
    async def route(self, route, link):
        if route.id in self.answers:
            self.execute(route, link)
        await super().route(route, link)


class ExecutesTwiceFromEndlessSize(ExecutesAnIdTwice):
    def execute(self, route, link):
        before = dict(self.quotes)
        fills = super().execute(route, link)
        self.quotes = before
        link.publish(before.values())
        return fills


class ForgetsItsFills(Sound):
    async def reconcile(self, route, link):
        link.answer(Answer(route_id=route.id))


class ReconcilesByRouting(Sound):
    reconcile = Sound.route


class DoesNotBarAnId(Sound):
    async def reconcile(self, route, link):
        link.answer(self.answers.get(route.id, Answer(route_id=route.id)))


class ChokesOnSize(Sound):
    def execute(self, route, link):
        if route.size > 100:
            raise ValueError("negative size")
        return super().execute(route, link)


class IgnoresCancellation(Sound):
    async def run(self, link):
        try:
            await super().run(link)
        except asyncio.CancelledError:
            await super().run(link)


class RunsOnlyOnce(Sound):
    used = False

    async def run(self, link):
        if self.used:
            raise RuntimeError("the session is closed")
        self.used = True
        await super().run(link)


class ChangesAnAnswerLater(Sound):
    async def run(self, link):
        for answer in self.answers.values():
            link.answer(replace(answer, fills=()))
        await super().run(link)


class AnswersUnasked(Sound):
    async def run(self, link):
        link.answer(Answer(route_id="stray"))
        await super().run(link)


class FloodsAnswers(Sound):
    async def run(self, link):
        for answer in list(self.answers.values())[:1] * MOST_ANSWERS:
            link.answer(answer)
        await super().run(link)


class CallsFromAnotherThread(Sound):
    async def run(self, link):
        await asyncio.to_thread(link.heartbeat)
        await super().run(link)


class BlocksItsLoop(Sound):
    def execute(self, route, link):
        if route.size > 100:
            RELEASE.wait()
        return super().execute(route, link)

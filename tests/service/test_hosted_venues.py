"""A faulty adapter harms neither the exchange nor an order's quantity."""

import asyncio
import sys
import threading
from dataclasses import replace

import pytest

from tests.adapters import faulty
from tests.ports import spare_ports
from tests.service.harness import CALL, eventually, in_loop, kinds, quantities, reason, running
from venues import Answer, Fill, Quote
from venues.registry import VenueError

FILLED, BACK, AWAY = (1, 4, 0, 0), (0, 5, 0, 0), (0, 4, 1, 0)
"""An order for 5, when the one contract that the venue displays is filled, returned or unanswered."""


class Hangs(faulty.Sound):
    async def route(self, route, link):
        await asyncio.Event().wait()

    reconcile = route


class HangsButReconciles(faulty.Sound):
    route = Hangs.route


class FillsThenRaises(faulty.Sound):
    async def route(self, route, link):
        self.answers[route.id] = Answer(route_id=route.id, fills=self.execute(route, link))
        raise ConnectionError("reset")


class CancelsItself(faulty.Sound):
    async def route(self, route, link):
        raise asyncio.CancelledError


class StopsItsLoop(faulty.Sound):
    def execute(self, route, link):
        asyncio.get_running_loop().stop()
        asyncio.get_running_loop().call_soon(sys.exit)
        return super().execute(route, link)


class SpeaksRubbish(faulty.Sound):
    def reply(self, answer, link):
        sound = Quote(series=CALL, offer=100, offer_size=1)
        changes = [{"series": 7}, {"series": "\ud800"}, {"offer": 2**70}, {"offer": -1}, {"offer": 1.5}]
        for quotes in (None, 7, "text", [None], *([replace(sound, **change)] for change in changes)):
            link.publish(quotes)
        for fills in (None, [None], [Fill(size=2**40, price=1)], [Fill(size="1", price=1)]):
            link.answer(replace(answer, fills=fills))
        for odd in (None, Answer(route_id=7), Answer(route_id="\ud800")):
            link.answer(odd)
        link.answer(replace(answer, reason="\ud800\0" * 10_000))


def hosting(adapter, **tables):
    return running(venues={"FAR": {}}, factories={"FAR": adapter}, **tables)


async def route_one(member):
    placed = await member.submit(limit="1.12", routing="ROUTING_FIND")
    await member.advance(200)
    return placed


@pytest.mark.parametrize(
    ("adapter", "expected"),
    [
        *((each, FILLED) for each in (faulty.Sound, faulty.RepeatsItself, faulty.AnswersTwiceDifferently)),
        *((each, FILLED) for each in (faulty.AnswersUnasked, FillsThenRaises, StopsItsLoop, SpeaksRubbish)),
        *((each, BACK) for each in (faulty.RouteRaises, faulty.RouteExits, faulty.NeverFills)),
        *((each, BACK) for each in (HangsButReconciles, CancelsItself)),
        *(
            (each, AWAY)
            for each in (Hangs, faulty.Overfills, faulty.FillsThroughThePrice, faulty.FillsInDollars)
        ),
    ],
)
@in_loop
async def test_what_becomes_of_a_route(adapter, expected, tmp_path):
    async with hosting(adapter, data=tmp_path) as floor:
        member = floor.named("A")
        placed = await route_one(member)
        await member.advance(60_000)
        assert quantities(await member.order(placed)) == expected
        venue = await member.venue("FAR")
        assert (venue.firm, venue.stuck_routes) == ((False, 1) if expected == AWAY else (True, 0))
        assert (await floor.named("B").submit("sell", 1, "1.05")).order.filled == 1


@in_loop
async def test_an_operator_resolves_a_route_once_it_is_stuck():
    async with hosting(Hangs) as floor:
        member, operator = floor.named("A"), floor.named("OPS")
        placed = await route_one(member)
        (route,) = (await operator.ListRoutes()).routes
        assert (route.venue, route.member, route.size, route.price, route.stuck) == (
            "FAR",
            "A",
            1,
            11_200,
            False,
        )
        assert reason((await operator.ResolveRoute(route_id=route.route_id)).rejection) == "UNKNOWN_ROUTE"
        assert (await operator.ListRoutes(stuck_only=True)).total == 0
        await operator.advance(2_000)
        assert "ROUTE_STUCK" in kinds(await member.reports())
        await member.CancelOrder(order={"order_id": placed.order.order_id})
        for size, expected in ((2, "INVALID_FILL"), (1, "UNSPECIFIED"), (1, "UNKNOWN_ROUTE")):
            answer = await operator.ResolveRoute(
                route_id=route.venue_route_id, fills=[{"size": size, "price": 11_200}]
            )
            assert reason(answer.rejection) == expected
        assert quantities(await member.order(placed)) == (1, 0, 0, 4)
        assert (await operator.venue("FAR")).firm


async def until_firm(caller, firm):
    async def look():
        venue = await caller.venue("FAR")
        return venue is not None and venue.firm == firm

    await eventually(look)


@in_loop
async def test_an_adapter_that_blocks_its_thread_falls_silent_and_recovers():
    release = threading.Event()

    class Blocks(faulty.Sound):
        def execute(self, route, link):
            release.wait()
            return super().execute(route, link)

    tables = {"server": {"clock": "real"}, "routing": {"silence_timeout": "500ms", "route_timeout": "1h"}}
    async with hosting(Blocks, **tables) as floor:
        member = floor.named("A")
        await member.DefineClass(root="XYZ", settings={"route_timer": 1_000_000})
        placed = await member.submit(limit="1.12", routing="ROUTING_SRCH")
        try:
            await until_firm(member, False)
            assert (await floor.named("B").submit("sell", 1, "1.12")).order.filled == 1
            assert quantities(await member.order(placed)) == (1, 3, 1, 0)
        finally:
            release.set()
        await until_firm(member, True)
        await eventually(lambda: has_filled(member, placed, 2))


async def has_filled(member, placed, size):
    return (await member.order(placed)).filled == size


@in_loop
async def test_a_silent_venues_quotes_lose_their_protection():
    async with hosting(faulty.FallsSilent, routing={"silence_timeout": "100ms"}) as floor:
        member = floor.named("A")
        await until_firm(member, False)
        assert (await member.submit(limit="1.15")).order.displayed_price == 11_500
        assert all(each.quote.non_firm for each in (await member.attempt("WatchAwayQuotes")).markets)


@pytest.mark.parametrize("fault", [RuntimeError("boom"), SystemExit(1), None])
@in_loop
async def test_a_run_that_ends_makes_the_venue_non_firm_and_is_called_again(fault):
    mended = threading.Event()

    class Ends(faulty.Sound):
        async def run(self, link):
            if mended.is_set():
                await super().run(link)
            if fault:
                raise fault

    async with hosting(Ends) as floor:
        await until_firm(floor.named("A"), False)
        mended.set()
        await until_firm(floor.named("A"), True)
        assert (await floor.named("A").top()).away_offer.price == 11_200


@in_loop
async def test_a_venue_that_disconnects_with_its_first_quotes_is_not_firm():
    class Drops(faulty.Silent):
        async def run(self, link):
            link.publish(self.quotes.values())
            link.disconnected("gone")
            await super().run(link)

    async with hosting(Drops) as floor:
        await floor.named("A").advance(0)
        assert (await floor.named("A").top()).away_offer.size == 0


@pytest.mark.parametrize("adapter", [faulty.CannotBeBuilt, faulty.RouteIsNotAsync, sys.exit])
@in_loop
async def test_an_adapter_that_cannot_be_built_stops_the_start_and_frees_the_port(adapter):
    server = {"port": spare_ports(1)[0]}
    with pytest.raises(VenueError, match="FAR"):
        async with hosting(adapter, server=server):
            pass
    async with hosting(faulty.Sound, server=server) as floor:
        assert (await floor.named("A").venue("FAR")).firm


@in_loop
async def test_a_simulated_venue_fills_quotes_published_in_its_name():
    async with running(venues={"CBOE": {}}) as floor:
        await floor.named("CBOE").PublishAwayQuotes(
            quotes=[{"series": CALL, "offer": 10_900, "offer_size": 3}]
        )
        placed = await route_one(floor.named("A"))
        await floor.named("A").advance(10)
        order = await floor.named("A").order(placed)
        assert (quantities(order), order.filled_value) == ((3, 2, 0, 0), 3 * 10_900)

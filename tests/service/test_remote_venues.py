"""Venues that speak gRPC."""

import pytest

from exchange.v1 import types_pb2
from tests.service.harness import (
    CALL,
    PUT,
    converse,
    eventually,
    in_loop,
    kinds,
    quantities,
    quote,
    read_to_end,
    reason,
    refused,
    running,
)

MARK = quote(series="UNLISTED")


async def say(call, quotes=(), answers=()):
    """What the exchange sends until it has dealt with this, which its rejection of the mark shows."""
    message = await converse(call, {"quotes": [*quotes, MARK], "answers": answers})
    while not message.rejections:
        message.MergeFrom(await call.read())
    return message


async def connected(floor):
    call = floor.named("FAR").ConnectVenue()
    assert (await call.read()).ByteSize() == 0
    return call


async def routed(floor):
    call, member = await connected(floor), floor.named("A")
    await say(call, [quote()])
    placed = await member.submit(limit="1.15", routing="ROUTING_FIND")
    await member.advance(200)
    return call, placed, (await call.read()).routes[0]


def answer(route, size, price=11_000):
    return {"route_id": route.route_id, "fills": [{"size": size, "price": price}] if size else []}


async def until_silent(floor):
    async def look():
        return (await floor.named("OPS").venue("FAR")).silent

    await eventually(look)


@in_loop
async def test_it_quotes_gets_a_route_and_answers_once():
    async with running() as floor:
        call, placed, route = await routed(floor)
        member = floor.named("A")
        assert (route.series, route.side, route.size, route.price) == (CALL, types_pb2.SIDE_BUY, 5, 11_000)
        assert ((await member.venue("FAR")).adapter, (await member.top()).away_offer.size) == ("grpc", 5)
        await say(call, [quote(offer="1.20")], [answer(route, 3), answer(route, 5)])
        order = await member.order(placed)
        assert (quantities(order), order.displayed_price) == ((3, 2, 0, 0), 11_500)
        assert kinds(await member.reports())[-4:] == ["ROUTED", "FILL", "RETURNED", "BOOKED"]


@pytest.mark.parametrize(("size", "price"), [(6, 11_000), (5, 11_100), (-1, 11_000), (5, 0)])
@in_loop
async def test_an_impossible_fill_leaves_the_route_stuck_until_the_venue_corrects_it(size, price):
    async with running() as floor:
        call, placed, route = await routed(floor)
        member, told = floor.named("A"), await say(call, answers=[answer(route, size, price)])
        assert (reason(told.rejections[-1]), list(told.reconcile)) == ("INVALID_FILL", [route])
        assert (quantities(await member.order(placed)), (await member.venue("FAR")).firm) == (
            (0, 0, 5, 0),
            False,
        )
        await say(call, answers=[answer(route, 5)])
        assert (quantities(await member.order(placed)), (await member.venue("FAR")).firm) == (
            (5, 0, 0, 0),
            True,
        )


@pytest.mark.parametrize("away_for", [0, 60_000])
@in_loop
async def test_after_a_reconnection_a_route_is_reconciled_and_not_sent_again(away_for):
    async with running() as floor:
        call, placed, route = await routed(floor)
        member = floor.named("A")
        call.cancel()
        await until_silent(floor)
        await member.advance(away_for)
        assert (quantities(await member.order(placed)), (await member.top()).away_offer.size) == (
            (0, 0, 5, 0),
            0,
        )
        call = await connected(floor)
        told = await say(call)
        assert (list(told.routes), list(told.reconcile)) == ([], [route])
        await say(call, answers=[answer(route, 0)])
        venue = await member.venue("FAR")
        assert (quantities(await member.order(placed)), venue.firm, venue.routable) == (
            (0, 5, 0, 0),
            True,
            True,
        )


@in_loop
async def test_a_name_has_one_live_connection():
    async with running(venues={"CBOE": {}}) as floor:
        first = await connected(floor)
        unheard = await floor.named("A").venue("FAR")
        assert (unheard.adapter, unheard.silent, unheard.routable) == ("grpc", True, False)
        await say(first)
        for name in ("FAR", "CBOE"):
            await refused(floor.named(name).ConnectVenue().read(), "ALREADY_EXISTS")
        assert (await floor.named("A").venue("FAR")).routable


@in_loop
async def test_a_silent_connection_gives_way_to_a_new_one():
    async with running(routing={"silence_timeout": "100ms"}) as floor:
        first = await connected(floor)
        await say(first)
        await until_silent(floor)
        second = await connected(floor)
        await refused(read_to_end(first), "ABORTED")
        await say(second)
        assert (await floor.named("A").venue("FAR")).adapter == "grpc"


@in_loop
async def test_a_venue_that_only_publishes_is_protected_but_not_routed_to():
    async with running(venues={"CBOE": {}}) as floor:
        member, quotes = floor.named("A"), [quote(), quote(series=PUT, size=-1), MARK]
        rejections = (await floor.named("FAR").PublishAwayQuotes(quotes=quotes)).rejections
        assert [reason(each) for each in rejections] == ["INVALID_SIZE", "UNKNOWN_SERIES"]
        placed = await member.submit(limit="1.15", routing="ROUTING_SRCH")
        await member.advance(1_000)
        order = await member.order(placed)
        assert (quantities(order), order.booked_price, order.displayed_price) == (
            (0, 5, 0, 0),
            11_000,
            10_900,
        )
        await floor.named("FAR").PublishAwayQuotes(quotes=[quote(non_firm=True)])
        await member.advance(1_000)
        assert (await member.order(placed)).filled_value == 5 * 11_200

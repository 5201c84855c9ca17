"""Each stated limit is refused in words that name it, and the refusal changes nothing."""

from datetime import date

import grpc
import pytest

from tests.service.harness import (
    CALL,
    METHODS,
    converse,
    eventually,
    in_loop,
    quote,
    read_to_end,
    reason,
    refused,
    running,
    terms,
)

SUBMIT, LONG, REF = {"submit": {"terms": terms()}}, "x" * 65, {"order_id": "1"}
TOO_MANY = [
    ("StreamBatches", {"requests": [SUBMIT] * 1_001}, "1,000"),
    ("ListOrders", {"page_size": 1_001}, "1,000"),
    ("ListSeries", {"page_size": 10_001}, "10,000"),
    *(
        (name, {"filter": {"series": [CALL] * 10_000, "underlyings": ["XYZ"]}}, "10,000")
        for name in ("ListSeries", "StreamTopOfBook", "StreamTrades", "StreamOrderFeed", "WatchAwayQuotes")
    ),
    ("PublishAwayQuotes", {"quotes": [quote()] * 10_001}, "10,000"),
    ("AddSeries", {"series": [CALL] * 100_001}, "100,000"),
    ("ResolveRoute", {"fills": [{}] * 1_001}, "1,000"),
    ("PutMember", {"member": {"name": "A", "roles": [1], "classes": ["XYZ"] * 10_001}}, "10,000"),
]
TOO_LONG = [
    *(
        ("SubmitOrder", {"terms": terms(**{key: LONG})}, 64)
        for key in ("client_order_id", "series", "preferred")
    ),
    *((name, {"order": REF, "request_id": LONG}, 64) for name in ("CancelOrder", "ReplaceOrder")),
    *(
        (name, {"order": {"client_order_id": LONG}}, 64)
        for name in ("CancelOrder", "ReplaceOrder", "GetOrder")
    ),
    *(
        (name, {"quotes": [quote(), quote(series=LONG)]}, 64)
        for name in ("SubmitQuotes", "PublishAwayQuotes")
    ),
    *((name, {"root": LONG}, 64) for name in ("WithdrawQuotes", "DefineClass", "Halt", "Resume")),
    ("StreamBatches", {"requests": [SUBMIT, {"submit": {"terms": terms(client_order_id=LONG)}}]}, 64),
    ("AddSeries", {"series": [LONG]}, 64),
    ("Halt", {"root": "XYZ", "cause": "x" * 257}, 256),
    ("ResolveRoute", {"note": "x" * 257}, 256),
]


@in_loop
async def test_counts_and_lengths():
    async with running() as floor:
        caller = floor.named("A")
        before = await caller.GetStatus()
        for code, cases in (("RESOURCE_EXHAUSTED", TOO_MANY), ("INVALID_ARGUMENT", TOO_LONG)):
            for name, request, limit in cases:
                assert f"the limit is {limit}" in await refused(caller.attempt(name, request), code), name
        assert await caller.GetStatus() == before
        assert (await caller.submit(client_order_id="é" * 64)).order.open == 5


@pytest.mark.parametrize(
    "message",
    [{"quotes": [quote()] * 10_001}, {"answers": [{}] * 10_001}, {"answers": [{"fills": [{}] * 1_001}]}],
)
@in_loop
async def test_a_venues_message(message):
    async with running() as floor:
        call = floor.named("FAR").ConnectVenue()
        await call.read()
        assert "the limit is" in await refused(converse(call, message), "RESOURCE_EXHAUSTED")
        assert not (await floor.named("A").GetStatus()).venues


@in_loop
async def test_message_size():
    async with running(limits={"message_bytes": 1024}) as floor:
        caller = floor.named("A")
        unary = caller.SubmitOrder(terms=terms(), traceparent="x" * 1024)
        for call in (unary, caller.attempt("StreamBatches", {"requests": [SUBMIT] * 100})):
            assert "1024" in await refused(call, "RESOURCE_EXHAUSTED")
        assert not await caller.reports()


@in_loop
async def test_bytes_that_are_no_message(caplog):
    async with running() as floor:
        for name in METHODS:
            call = floor.named("A").start(name, b"\xff")
            if METHODS[name].client_streaming:
                await call.write(b"\xff")
            ending = read_to_end(call) if METHODS[name].server_streaming else call
            assert f"not a {name}Request" in await refused(ending, "INVALID_ARGUMENT")
    assert not [record for record in caplog.records if record.exc_info]


@in_loop
async def test_quotes_in_a_message():
    async with running() as floor:
        maker = floor.named("A")
        assert (
            reason((await maker.SubmitQuotes(quotes=[quote()] * 201)).outcome.rejection) == "TOO_MANY_QUOTES"
        )
        assert (await maker.top()).bid.size == 0
        await maker.SubmitQuotes(quotes=[quote()] * 200)
        assert (await maker.top()).bid.size == 10


@in_loop
async def test_open_orders():
    async with running(limits={"open_orders": 2}) as floor:
        member = floor.named("A")
        outcomes = (await member.attempt("StreamBatches", {"requests": [SUBMIT] * 3})).outcomes
        assert [reason(each.rejection) for each in outcomes] == [*["UNSPECIFIED"] * 2, "TOO_MANY_OPEN_ORDERS"]
        assert (await member.top()).bid.size == 10
        assert (await floor.named("B").submit()).order.open == 5
        await member.CancelOrder(order=REF)
        assert (await member.submit()).order.open == 5


async def succeeds(awaitable):
    try:
        await awaitable
    except grpc.aio.AioRpcError:
        return False
    return True


@pytest.mark.parametrize(("limit", "words"), [("streams", "2 open streams"), ("concurrent_calls", "limit")])
@in_loop
async def test_streams_and_calls(limit, words):
    async with running(limits={limit: 2}) as floor:
        member = floor.named("A")
        calls = [member.StreamReports(), member.StreamTrades()]
        for call in calls:
            await call.read()
        assert words in await refused(member.attempt("StreamTopOfBook"), "RESOURCE_EXHAUSTED")
        assert await succeeds(floor.named("B").attempt("StreamReports")) == (limit == "streams")
        calls[0].cancel()
        await eventually(lambda: succeeds(member.attempt("StreamTopOfBook")))


@in_loop
async def test_rate_counts_each_order_and_quote_of_a_message():
    async with running(limits={"requests_per_second": 20}) as floor:
        before, venue = await floor.named("OPS").GetStatus(), floor.named("FAR").ConnectVenue()
        await venue.read()
        for call in (
            floor.named("A").attempt("StreamBatches", {"requests": [SUBMIT] * 21}),
            floor.named("B").SubmitQuotes(quotes=[quote()] * 22),
            floor.named("C").PublishAwayQuotes(quotes=[quote()] * 22),
            converse(venue, {"quotes": [quote()] * 21}),
        ):
            assert "20 requests a second" in await refused(call, "RESOURCE_EXHAUSTED")
        assert await floor.named("OPS").GetStatus() == before


@in_loop
async def test_rate_is_each_callers_own_and_refills():
    async with running(limits={"requests_per_second": 2}) as floor:
        accepted = 0
        while await succeeds(floor.named("A").submit()):
            accepted += 1
        assert (await floor.named("B").top()).bid.size == 5 * accepted
        await eventually(lambda: succeeds(floor.named("A").submit()))


@in_loop
async def test_the_clock_cannot_be_moved_until_it_overflows(tmp_path):
    async with running(data=tmp_path, server={"business_date": date(2099, 6, 1)}) as floor:
        operator = floor.named("OPS")
        await refused(operator.AdvanceClock(duration=-1), "INVALID_ARGUMENT")
        await refused(operator.advance(367 * 86_400_000), "INVALID_ARGUMENT")
        assert "2099" in await refused(operator.advance(366 * 86_400_000), "OUT_OF_RANGE")
        assert not (await operator.GetStatus()).failure

"""Snapshots, updates, filters, what feeds keep secret, and slow readers."""

import asyncio
from random import Random

import grpc
import pytest

from tests.service.feed_reader import FEEDS, LAST, OTHER, STORED, Reader, series_of, stir
from tests.service.harness import (
    CALL,
    PUT,
    Caller,
    connect,
    in_loop,
    quote,
    read_to_end,
    refused,
    running,
    terms,
)
from tests.service.subscriber import BUY, SELL, Subscriber

LOTS = ("bid", "offer", "away_bid", "away_offer", "national_bid", "national_offer")


@pytest.mark.parametrize("feed", FEEDS)
@in_loop
async def test_a_snapshot_then_updates_within_the_filter(feed):
    async with running() as floor:
        caller, later = floor.named("A"), "ABC350119P00050000"
        await caller.AddSeries(series=[OTHER])
        for series in (CALL, PUT, OTHER):
            await stir(floor, series)
        reader = Reader(caller, feed, filter={"series": [CALL.lower()], "underlyings": ["abc"]})
        assert sorted(set(map(series_of, await reader.snapshot()))) == [OTHER, CALL]
        await floor.named("FAR").PublishAwayQuotes(quotes=[quote(size=1)])
        for series in (PUT, CALL):
            await stir(floor, series)
        await caller.AddSeries(series=[later])
        await stir(floor, later)
        assert set(map(series_of, await reader.up_to(later))) == {CALL}
        for unlisted in ({"series": ["NONE"]}, {"underlyings": ["NONE"]}):
            assert "'NONE'" in await refused(caller.attempt(feed, {"filter": unlisted}), "NOT_FOUND")


@pytest.mark.parametrize("feed", STORED)
@in_loop
async def test_resuming_gives_what_was_missed(feed):
    async with running() as floor:
        caller = floor.named("A")
        await stir(floor, CALL)
        live = Reader(caller, feed)
        assert await live.snapshot()
        point = {"after_sequence": live.header.sequence, "journal_id": live.header.journal_id}
        for series in (CALL, PUT, LAST):
            await stir(floor, series)
        missed = await Reader(caller, feed, **point).up_to(LAST)
        assert missed == await live.up_to(LAST)
        assert [each.sequence - point["after_sequence"] for each in missed] == [*range(1, len(missed) + 1)]
        await refused(caller.attempt(feed, {"after_sequence": 999}), "OUT_OF_RANGE")
        await refused(caller.attempt(feed, {**point, "journal_id": "other"}), "FAILED_PRECONDITION")


@in_loop
async def test_a_snapshot_of_several_messages_joins_updates_made_meanwhile():
    async with running() as floor:
        caller, orders = floor.named("A"), {"requests": [{"submit": {"terms": terms()}}] * 1_000}
        await caller.attempt("StreamBatches", orders)
        reader = Reader(caller, "StreamOrderFeed")
        items = await reader.read()
        await caller.submit()
        await caller.submit(series=LAST)
        items += [*await reader.snapshot(), *await reader.up_to(LAST)]
        assert [int(item.displayed.order_id) for item in items if item.displayed.size] == [*range(1, 1_002)]


async def act(floor, random):
    member, limit = floor.named(random.choice("AB")), f"1.{random.randrange(2, 14):02}"
    orders, roll = (await member.ListOrders()).orders, random.random()
    ref = {"order_id": random.choice(orders).order_id if orders else "1"}
    if roll < 0.5:
        more = {"display_size": random.choice([0, 0, 3]), "routing": random.randrange(4)}
        more["capacity"] = random.choice([1, 2])
        await member.submit(random.choice(["buy", "sell"]), random.choice([4, 9, 70]), limit, **more)
    elif roll < 0.55:
        await floor.named("MM").SubmitQuotes(quotes=[quote(limit, "1.14", random.randint(1, 9))])
    elif roll < 0.6:
        await member.CancelOrder(order=ref)
    elif roll < 0.75:
        change = random.choice([{"size": random.randint(1, 30)}, {"price": 10_700}, {"display_size": 2}])
        await member.ReplaceOrder(order=ref, **change)
    elif roll < 0.87:
        await floor.named("CBOE").PublishAwayQuotes(quotes=[quote(limit, f"1.{random.randrange(14, 16)}", 6)])
    else:
        await member.advance(random.choice([1, 100, 200]))


@pytest.mark.parametrize("seed", range(3))
@in_loop
async def test_depth_resumed_again_and_again_matches_top_under_random_flow(seed):
    async with running(venues={"CBOE": {"options": {"partial_fill": 0.3, "fade": 0.3}}}) as floor:
        caller, random, engine = floor.named("C"), Random(seed), floor.server.exchange.sequencer.state.engine
        wanted = {"series": [CALL, LAST]}
        feed, tops = (Reader(caller, name, filter=wanted) for name in ("StreamDepth", "StreamTopOfBook"))
        client, seen = Subscriber(await feed.snapshot()), await tops.snapshot()
        for _ in range(25):
            for _ in range(6):
                await act(floor, random)
            await caller.advance(0)
            await caller.submit(size=1, limit="5.15", series=LAST)  # marks how far to read
            client.take(await feed.up_to(LAST))
            seen += await tops.up_to(LAST)
            book, top = client.series[CALL], engine.top(CALL)
            assert book == Subscriber(await Reader(caller, "StreamDepth").snapshot()).series[CALL]
            sent = [each for each in seen if each.series == CALL][-1]
            lots = [
                [(getattr(of, name).size, getattr(of, name).price) for name in LOTS] for of in (sent, top)
            ]
            assert lots[0] == lots[1]
            assert [book.best(BUY), book.best(SELL)] == lots[0][:2]
            feed.call.cancel()
            feed = Reader(caller, "StreamDepth", filter=wanted, after_sequence=feed.header.sequence)


async def public_view(size):
    """All that the feeds say of a Reserve Order that is exposed, re-priced, traded with and cancelled."""
    async with running() as floor:
        readers = [Reader(floor.named("C"), feed) for feed in FEEDS]
        for reader in readers:
            await reader.snapshot()
        await floor.named("FAR").PublishAwayQuotes(quotes=[quote()])
        await floor.named("SHY").submit(size=size, limit="1.15", display_size=5, client_order_id="private")
        await floor.named("FAR").PublishAwayQuotes(quotes=[quote(offer="1.12")])
        await floor.named("SHY").submit("sell", 7, "1.05")
        await floor.named("BOLD").submit(limit="1.01", attributable=True)
        snapshots = [await Reader(floor.named("C"), feed).snapshot() for feed in FEEDS]
        await floor.named("SHY").CancelOrder(order={"client_order_id": "private"})
        await floor.named("C").submit(series=LAST, limit="1.05")
        await stir(floor, LAST)
        return [*snapshots, *[await reader.up_to(LAST) for reader in readers]]


@in_loop
async def test_no_feed_depends_on_hidden_size_or_names_a_member_unasked():
    small, large = await public_view(50), await public_view(5_000)
    assert small == large
    assert [word for word in ("exposed", "BOLD", "SHY", "private") if word in str(small)] == [
        "exposed",
        "BOLD",
    ]


def stalling_channel(floor):
    """With a small, fixed window, so that the transport hides little of a reader's stall."""
    return connect(
        floor.server.address, options=[("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024)]
    )


@pytest.mark.parametrize(
    ("feed", "field"), [("StreamDepth", "items"), ("StreamOrderFeed", "items"), ("StreamReports", "reports")]
)
@in_loop
async def test_a_stalled_reader_is_cut_off_where_it_can_resume_and_holds_up_nobody(feed, field):
    async with running(limits={"reader_queue": 200}) as floor, stalling_channel(floor) as channel:
        caller, streams = floor.named("A"), floor.server.exchange.sequencer.streams
        stalled, keen = Caller(channel, {"exchange-member": "A"}).start(feed, {}), caller.start(feed, {})
        await asyncio.gather(stalled.read(), keen.read())
        everything, seen = [], []
        for _ in range(40):
            await caller.attempt("StreamBatches", {"requests": [{"submit": {"terms": terms()}}] * 100})
            everything += getattr(await keen.read(), field)
            assert streams.depth() <= 400
        with pytest.raises(grpc.aio.AioRpcError, match="RESOURCE_EXHAUSTED") as cut:  # noqa: PT012
            while True:
                seen += getattr(await stalled.read(), field)
        resumed = caller.start(feed, {"after_sequence": int(cut.value.trailing_metadata()["resume-after"])})
        while len(seen) < len(everything):
            seen += getattr(await resumed.read(), field)
        assert seen == everything


@in_loop
async def test_a_stalled_reader_of_top_of_book_gets_the_latest_conflated():
    many = [f"ABC350119C{strike:05}000" for strike in range(1, 101)]
    tables = {"limits": {"reader_queue": 200}, "classes": {"ABC": {"series": many}}}
    async with running(**tables) as floor, stalling_channel(floor) as channel:
        stalled, keen = (
            Reader(Caller(channel, {}), "StreamTopOfBook"),
            Reader(floor.named("B"), "StreamTopOfBook"),
        )
        await asyncio.gather(stalled.snapshot(), keen.snapshot())
        for size in range(1, 41):
            await floor.named("MM").SubmitQuotes(quotes=[quote(size=size, series=series) for series in many])
            latest = await keen.read()
            assert ({top.bid.size for top in latest}, keen.header.conflated) == ({size}, False)
        while not stalled.header.conflated:
            tops = await stalled.read()
        assert (tops, stalled.header.sequence) == (latest, keen.header.sequence)


@in_loop
async def test_a_stalled_reader_whose_access_changes_is_ended_too():
    async with running() as floor, stalling_channel(floor) as channel:
        stalled = Caller(channel, {"exchange-member": "SLOW"}).StreamOrderFeed()
        await stalled.read()
        for _ in range(4):
            await floor.named("A").attempt(
                "StreamBatches", {"requests": [{"submit": {"terms": terms()}}] * 1_000}
            )
        await floor.named("A").PutMember(member={"name": "SLOW", "roles": ["ROLE_MEMBER"]})
        assert "access" in await refused(read_to_end(stalled), "UNAVAILABLE")


@in_loop
async def test_the_directory_in_pages():
    async with running() as floor:
        first = await floor.named("A").ListSeries(page_size=4)
        rest = await floor.named("A").ListSeries(page_size=2, page_token=first.next_page_token)
        symbols = [each.series for each in (*first.series, *rest.series)]
        assert (symbols, len(symbols), rest.next_page_token) == (sorted(set(symbols)), 6, "")
        info = first.series[1]
        assert (info.series, info.expiry, info.strike, info.increments) == (
            CALL,
            "2035-01-19",
            500_000,
            "penny",
        )

"""What each feed says of a series' day, and what it keeps to itself."""

import pytest

import exchange as x
from exchange.v1 import types_pb2
from exchange.v1.market_data_pb2 import OpeningImbalance, SeriesStatus
from tests.service.feed_reader import LAST, STORED, Reader, stir, told
from tests.service.harness import CALL, in_loop, quote, running
from tests.service.subscriber import BUY, Subscriber

STATES = x.TradingState
FEEDS = [*STORED, "StreamTopOfBook"]
ONE = {"series": [CALL]}


async def operate(floor, *commands):
    await floor.server.exchange.sequencer.submit(lambda draft: [draft.apply(each) for each in commands])


async def following(floor, feed, **request):
    reader = Reader(floor.named("C"), feed, **request)
    await reader.snapshot()
    return reader


async def first_items(floor, feed):
    return await Reader(floor.named("C"), feed, filter=ONE).snapshot()


async def rest_of(floor, *readers):
    await stir(floor, LAST)
    return [await reader.up_to(LAST) for reader in readers]


@pytest.mark.parametrize("feed", FEEDS)
@in_loop
async def test_every_change_of_status_is_told_once_and_stands_in_the_snapshot(feed):
    changes = [
        (x.SetClosingOnly(series=CALL, on=True), {"closing_only": True}),
        (x.SetFastMarket(root="XYZ", on=True), {"fast": True}),
        (x.SetLimitState(underlying="XYZ", state=x.LimitState.LIMIT), {"limit_state": x.LimitState.LIMIT}),
        (x.Halt(root="XYZ"), {"state": STATES.HALTED}),
        (x.Resume(root="XYZ"), {"state": STATES.PREOPEN}),
        (x.SetSession(session=x.Session.CLOSED), {"state": STATES.CLOSED}),
    ]
    async with running() as floor:
        reader, status = await following(floor, feed, filter=ONE), {"state": STATES.OPEN}
        status["limit_state"] = x.LimitState.NORMAL
        for command, change in changes:
            await operate(floor, command, command)
            status.update(change)
            for items in (await reader.read(), await first_items(floor, feed)):
                assert [item.status for item in items] == [SeriesStatus(**status)]
        assert (await floor.named("C").ListSeries(filter=ONE)).series[0].status == SeriesStatus(**status)


@pytest.mark.parametrize("feed", FEEDS)
@in_loop
async def test_a_series_listed_in_a_halt_is_never_said_to_be_open(feed):
    async with running() as floor:
        await operate(floor, x.Halt(root="XYZ"))
        reader, new = await following(floor, feed), "XYZ350119C00099000"
        await floor.named("A").AddSeries(series=[new])
        assert [(item.series, item.status.state) for item in await reader.read()] == [(new, STATES.HALTED)]


async def start_discovery(floor):
    """With no quote, which a restart would withdraw."""
    await floor.named("FAR").PublishAwayQuotes(quotes=[quote()])
    await operate(floor, x.Halt(series=CALL))
    await floor.named("A").submit("buy", 9, "1.30")
    await floor.named("B").submit("sell", 4, "1.20")
    await operate(floor, x.Resume(series=CALL, without_quote=True))


async def imbalances(floor):
    found = [await first_items(floor, feed) for feed in ("StreamDepth", "StreamOrderFeed", "StreamTopOfBook")]
    return [[item.imbalance for item in items if item.HasField("imbalance")] for items in found]


@in_loop
async def test_the_current_imbalance_is_in_snapshots_even_after_a_restart_until_the_series_opens(tmp_path):
    async with running(data=tmp_path) as floor:
        readers = [await following(floor, feed) for feed in ("StreamDepth", "StreamOrderFeed")]
        await start_discovery(floor)
        expected = [[OpeningImbalance(price=x.price("1.10"), matched=0, size=9, side=BUY)]] * 3
        assert await imbalances(floor) == expected
        for items in await rest_of(floor, *readers):
            assert told(items) == ["status", "status", "status", "imbalance"]
    async with running(data=tmp_path) as floor:
        assert await imbalances(floor) == expected
        await floor.named("A").advance(1_000)
        assert await imbalances(floor) == [[]] * 3


@in_loop
async def test_a_halt_empties_the_book_and_the_reopening_fills_it_again():
    async with running() as floor:
        await floor.named("A").submit(limit="1.05")
        depth, orders, trades = [await following(floor, feed) for feed in STORED]
        await operate(floor, x.Halt(series=CALL))
        await floor.named("B").submit("sell", 2, "1.05")
        assert [told(await first_items(floor, feed)) for feed in STORED] == [["status"]] * 3
        await operate(floor, x.Resume(series=CALL))
        await floor.named("MM").SubmitQuotes(quotes=[quote()])
        depth, orders, trades = await rest_of(floor, depth, orders, trades)
        assert told(depth) == ["status", 0, "status", "trade", "status", 3, 10, 10]
        assert [item.entry.is_quote for item in depth[-3:]] == [False, True, True]
        assert told(orders) == ["status", 0, "status", "status", 3]
        assert told(trades) == ["status", "status", "trade", "status"]
        assert trades[2].trade == (await floor.named("C").top()).last_trade
        assert trades[2].trade.opening


@in_loop
async def test_a_reader_of_depth_resumes_across_a_restart_and_sees_the_quotes_go(tmp_path):
    async with running(data=tmp_path) as floor:
        await floor.named("MM").SubmitQuotes(quotes=[quote()])
        await floor.named("A").submit(limit="0.95")
        reader = Reader(floor.named("C"), "StreamDepth")
        client = Subscriber(await reader.snapshot())
        assert client.series[CALL].best(BUY) == (10, x.price("1.00"))
    async with running(data=tmp_path) as floor:
        point = {"after_sequence": reader.header.sequence, "journal_id": reader.header.journal_id}
        client.take(*await rest_of(floor, Reader(floor.named("C"), "StreamDepth", **point)))
        assert client.series[CALL] == Subscriber(await first_items(floor, "StreamDepth")).series[CALL]
        assert client.series[CALL].best(BUY) == (5, x.price("0.95"))


@in_loop
async def test_a_stop_shows_nowhere_until_it_is_elected():
    async with running() as floor:
        readers = [await following(floor, feed) for feed in FEEDS]
        await floor.named("A").submit(size=7, limit="1.20", stop_price=x.price("1.10"))
        assert await rest_of(floor, *readers) == [[]] * 4
        await floor.named("B").submit(size=1, limit="1.10")
        assert told(await first_items(floor, "StreamDepth")) == ["status", 1, 7]


@in_loop
async def test_a_refresh_or_a_new_hidden_size_shows_only_as_a_loss_of_priority():
    async with running() as floor:
        order = (await floor.named("A").submit(size=50, display_size=5)).order
        readers = [await following(floor, feed) for feed in ("StreamDepth", "StreamOrderFeed")]
        await floor.named("B").submit("sell", 5)
        await floor.named("A").ReplaceOrder(order={"order_id": order.order_id}, size=80)
        depth, orders = await rest_of(floor, *readers)
        assert (told(depth), orders) == (["trade", 0, 5, 0, 5], [])


@pytest.mark.parametrize("attributable", [False, True])
@in_loop
async def test_only_the_order_feed_has_a_name_and_clearing_details_and_only_if_asked(attributable):
    clearing = {"account": "ACCT", "give_up": "GIVEN", "cmta": "CARRIER"}
    async with running() as floor:
        readers = [await following(floor, feed) for feed in FEEDS]
        await floor.named("FAR").PublishAwayQuotes(quotes=[quote()])
        await floor.named("NAME").submit(limit="1.10", attributable=attributable, **clearing)
        for feed, items in zip(FEEDS, await rest_of(floor, *readers), strict=True):
            is_told = attributable and feed == "StreamOrderFeed"
            items += await first_items(floor, feed)
            # Its display, its exposure and the snapshot.
            assert {str(items).count(f'"{word}"') for word in ("NAME", *clearing.values())} == {3 * is_told}


@in_loop
async def test_top_breaks_out_priority_customer_and_professional_size():
    async with running() as floor:
        for size, name in enumerate(("PRIORITY_CUSTOMER", "PROFESSIONAL", "FIRM"), 1):
            await floor.named("A").submit(size=50, display_size=size, capacity=f"CAPACITY_{name}")
        expected = types_pb2.Lot(size=6, price=x.price("1.05"), customer_size=1, professional_size=2)
        assert (await floor.named("C").top()).bid == expected

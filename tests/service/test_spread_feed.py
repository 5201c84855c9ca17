"""Auctions and Complex Orders on the feeds of a running server."""

import pytest

import exchange as x
from exchange.engine.prices import format_price
from exchange.v1 import types_pb2
from exchange.v1.market_data_pb2 import ComplexTop
from tests.service.feed_reader import LAST, OTHER, STORED, Reader, stir, told
from tests.service.harness import CALL, PUT, in_loop, quote, refused, running, terms
from tests.service.subscriber import BUY, SELL

HIGHER = "XYZ350119C00055000"
VERTICAL, STRADDLE = f"+1:{CALL},-1:{HIGHER}", f"+1:{CALL},+1:{PUT}"
SPREADS = "StreamSpreadFeed"


def legs(bought=CALL, other=HIGHER, side=SELL):
    return [{"series": bought, "side": BUY, "ratio": 1}, {"series": other, "side": side, "ratio": 1}]


async def spread(floor, side="buy", size=5, net="0.05", member="A", **more):
    outcome = await floor.named(member).submit(side, size, net, series="", **{"legs": legs(), **more})
    assert not outcome.HasField("rejection"), outcome.rejection
    return outcome


async def quote_legs(floor):
    await floor.named("MM").SubmitQuotes(
        quotes=[quote("1.00", "1.20", series=each) for each in (CALL, HIGHER)]
    )


async def following(floor, feed=SPREADS, **request):
    reader = Reader(floor.named("C"), feed, **request)
    await reader.snapshot()
    return reader


async def first_items(floor, feed=SPREADS, **request):
    return await Reader(floor.named("C"), feed, **request).snapshot()


@pytest.mark.parametrize("net", ["0.05", "0.00", "-0.05"])
@in_loop
async def test_a_strategy_comes_trades_and_goes(net):
    async with running() as floor:
        await quote_legs(floor)
        reader, price = await following(floor), x.price(net)
        await spread(floor, net=net, capacity="CAPACITY_PRIORITY_CUSTOMER")
        added, _, order, top = items = await reader.read()
        assert told(items) == told(await first_items(floor)) == ["added", "status", 5, "top"]
        assert (added.series, list(added.added.legs)) == (
            VERTICAL,
            [types_pb2.Leg(**each) for each in legs()],
        )
        assert (order.displayed.side, order.displayed.price, order.displayed.member) == (BUY, price, "")
        assert top.top == ComplexTop(bid={"size": 5, "price": price, "customer_size": 5}, offer={})

        await spread(floor, net=format_price(-price), member="B", legs=legs(HIGHER, CALL))
        items = await reader.read()
        assert told(items) == ["trade", 0, "top", "removed"]
        bought, sold = items[0].trade.legs
        assert (bought.side, sold.side, bought.price - sold.price) == (BUY, SELL, price)
        assert await first_items(floor) == []


@in_loop
async def test_an_attributable_order_in_reverse_shows_in_canonical_form_with_its_member():
    async with running() as floor:
        await spread(floor, net="-0.30", legs=legs(HIGHER, CALL), attributable=True, account="ACC")
        order = (await first_items(floor))[2].displayed
        assert (order.side, order.price, order.member, order.account) == (SELL, x.price("0.30"), "A", "ACC")


@in_loop
async def test_legging_in_is_a_trade_of_the_strategy_and_of_each_leg():
    async with running() as floor:
        await quote_legs(floor)
        spreads, trades = await following(floor), await following(floor, "StreamTrades")
        await spread(floor, net="0.10", time_in_force="TIME_IN_FORCE_IOC")  # it leaves no sign
        await spread(floor, net="0.20")
        items = await spreads.read()
        assert (told(items), items[2].trade.legged_in) == (["added", "status", "trade", "removed"], True)
        assert [(each.series, each.trade.price) for each in await trades.read()] == [
            (leg.series, leg.price) for leg in items[2].trade.legs
        ]


@in_loop
async def test_a_legging_order_is_in_top_and_depth_and_names_no_parent():
    async with running() as floor:
        await quote_legs(floor)
        await spread(floor, net="0.05", attributable=True, capacity="CAPACITY_PRIORITY_CUSTOMER")
        one = {"series": [CALL]}
        entry = (await first_items(floor, "StreamDepth", filter=one))[-1].entry
        assert (entry.side, entry.size, entry.price, entry.is_quote) == (BUY, 5, x.price("1.05"), False)
        assert (await floor.named("C").top()).bid == types_pb2.Lot(size=5, price=x.price("1.05"))
        assert told(await first_items(floor, "StreamOrderFeed", filter=one)) == ["status"]


@pytest.mark.parametrize(
    ("wanted", "chosen"),
    [
        ({"series": [HIGHER]}, {VERTICAL}),
        ({"series": [CALL.lower()]}, {VERTICAL, STRADDLE}),
        ({"underlyings": ["XYZ"]}, {VERTICAL, STRADDLE}),
        ({"underlyings": ["ABC"], "series": [PUT]}, {STRADDLE}),
    ],
)
@in_loop
async def test_a_filter_chooses_strategies_by_leg_or_underlying(wanted, chosen):
    async with running() as floor:
        await floor.named("A").AddSeries(series=[OTHER])
        reader = await following(floor, filter=wanted)
        await spread(floor)
        await spread(floor, legs=legs(CALL, PUT, BUY))
        items = []
        while len(items) < 4 * len(chosen):
            items += await reader.read()
        assert {item.series for item in items} == chosen
        assert {item.series for item in await first_items(floor, filter=wanted)} == chosen
        await refused(first_items(floor, filter={"series": ["XYZ350119C00051234"]}), "NOT_FOUND")


@in_loop
async def test_the_spread_feed_resumes_and_keeps_its_last_trade_across_a_restart(tmp_path):
    async with running(data=tmp_path) as floor:
        await quote_legs(floor)
        await spread(floor, time_in_force="TIME_IN_FORCE_GTC")
        header = (await following(floor)).header
        await spread(floor, "sell", 2, member="B")
    async with running(data=tmp_path) as floor:
        reader = Reader(
            floor.named("C"), SPREADS, after_sequence=header.sequence, journal_id=header.journal_id
        )
        items = await reader.read() + await reader.read()
        assert told(items)[:3] == ["trade", 3, "top"]
        assert (await first_items(floor))[2].trade == items[0].trade


@pytest.mark.parametrize("hidden", ["side", "size", "price"])
@in_loop
async def test_a_block_order_is_broadcast_without_its_hidden_term_and_its_response_not_at_all(hidden):
    async with running() as floor:
        depth, orders, trades = [await following(floor, feed) for feed in STORED]
        block = {"mechanism": "MECHANISM_BLOCK", "terms": terms(size=50), f"hide_{hidden}": True}
        auction_id = (await floor.named("A").SubmitAuction(**block)).outcome.order.order_id
        await floor.named("B").submit("sell", 50, auction_id=auction_id, attributable=True)
        _, standing = await first_items(floor, "StreamOrderFeed", filter={"series": [CALL]})
        said = {field.name for field, _ in standing.auction.ListFields()}
        assert said == {"auction_id", "mechanism", "due", "capacity", "side", "size", "price"} - {hidden}
        assert (await floor.named("C").top()).bid.size == 0

        await floor.named("C").advance(100)
        await stir(floor, LAST)
        start, end = await orders.up_to(LAST)
        assert (start.auction, end.auction_end.ending) == (standing.auction, types_pb2.ENDING_TIMER)
        for reader in (depth, trades):
            assert [item.trade.mechanism for item in await reader.up_to(LAST)] == [types_pb2.MECHANISM_BLOCK]
        assert (await floor.named("C").top()).last_trade.mechanism == types_pb2.MECHANISM_BLOCK


@in_loop
async def test_an_exposed_complex_order_is_an_auction_before_it_is_displayed():
    async with running() as floor:
        reader = await following(floor)
        await spread(floor, net="0.00", expose=True)
        items = await reader.read()
        assert told(items) == ["added", "status", "auction"]
        assert (items[2].auction.mechanism, items[2].auction.HasField("price")) == (
            x.Mechanism.EXPOSURE,
            True,
        )
        await floor.named("C").advance(100)
        assert told(await reader.read()) == ["auction_end", 5, "top"]

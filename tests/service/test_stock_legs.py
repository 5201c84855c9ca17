"""Stock legs and the broker-dealer. However it behaves, a stock order is sent once and settled once."""

import asyncio
import threading
from dataclasses import replace

import pytest

from exchange import price
from tests.service.harness import (
    CALL,
    eventually,
    fills,
    in_loop,
    kinds,
    leg,
    legs_of,
    quantities,
    quote,
    reason,
    running,
    spread,
    terms,
)
from venues import StockAnswer, StockQuote
from venues.registry import VenueError

STOCK = {"side": "SIDE_SELL", "shares": 50_000, "price": price("50.00")}
NBBO = {"underlying": "XYZ", "bid": price("49.99"), "offer": price("50.01")}
BUY_WRITE = [leg("buy", "XYZ"), leg("sell", CALL)]
FILLED, NULLIFIED, AWAY = (1_000, 0, 0, 0), (0, 0, 0, 1_000), (0, 0, 1_000, 0)


class Sound:
    """Its own factory, so that a test can see what it was asked, and keep it across a restart."""

    def __init__(self):
        self.executed, self.asked = [], []

    def __call__(self, setup):
        return self

    async def run(self, link):
        link.publish([StockQuote(**NBBO), StockQuote(underlying="UNLISTED")])

    async def execute(self, order, link):
        self.executed.append(order)
        await self.reply(StockAnswer(order_id=order.id, executed=True), link)

    async def reply(self, answer, link):
        link.answer(answer)

    async def reconcile(self, order, link):
        self.asked.append(order)
        link.answer(StockAnswer(order_id=order.id, executed=order in self.executed))


class Raises(Sound):
    async def reply(self, answer, link):
        raise ConnectionError("reset")


class Hangs(Sound):
    async def reply(self, answer, link):
        await asyncio.Event().wait()


class ContradictsItself(Sound):
    async def reply(self, answer, link):
        for _ in range(2):
            link.answer(answer)
            link.answer(replace(answer, executed=False))
            await link.sleep(0.001)


class SpeaksRubbish(Sound):
    async def reply(self, answer, link):
        for quotes in (None, "text", [StockQuote(underlying=7)], [StockQuote(underlying="\ud800")]):
            link.publish(quotes)
        for bid in (-1, 1.5, 2**70):
            link.publish([StockQuote(underlying="XYZ", bid=bid)])
        for change in ({"executed": ""}, {"order_id": 7}, {"order_id": "XYZ-S1"}, {"order_id": "\ud800"}):
            link.answer(replace(answer, **{"executed": False, **change}))
        link.answer(None)
        link.answer(replace(answer, reason="\ud800\0" * 10_000))


def hosting(adapter, **more):
    return running(broker={"adapter": "mine"}, factories={"MINE": adapter}, **more)


def cross(member):
    return member.auction("QCC", terms(size=1_000), stock=STOCK)


async def story(member, outcome):
    return kinds([each for each in await member.reports() if each.order.order_id == outcome.order.order_id])


@pytest.mark.parametrize(
    ("options", "end", "sizes"),
    [({}, ["STOCK_SETTLED", "FILL"], FILLED), ({"failure": 1}, ["STOCK_NULLIFIED", "CANCELLED"], NULLIFIED)],
)
@in_loop
async def test_a_qcc_with_stock_waits_for_the_simulated_broker(options, end, sizes):
    async with running(broker={"options": options}) as floor:
        member = floor.named("A")
        crossed = await cross(member)
        await member.advance(4)
        assert quantities(await member.order(crossed)) == AWAY
        await member.advance(1)
        assert quantities(await member.order(crossed)) == sizes
        assert await story(member, crossed) == ["ACCEPTED", "STOCK_PENDING", *end]
        assert (await member.GetStatus()).broker == "simulated SIMBROKER"


@in_loop
async def test_the_simulated_brokers_chances_follow_the_seed():
    async def outcomes(seed):
        async with running(
            server={"seed": seed}, broker={"options": {"failure": 0.5, "jitter": "9ms"}}
        ) as floor:
            for _ in range(12):
                await cross(floor.named("A"))
            await floor.named("A").advance(20)
            return [each.order.order_id for each in fills(await floor.named("A").reports())]

    assert await outcomes(1) == await outcomes(1) != await outcomes(2)


@pytest.mark.parametrize(("executed", "sizes"), [(True, FILLED), (False, NULLIFIED)])
@in_loop
async def test_an_operator_resolves_a_stock_order_once_it_is_stuck(executed, sizes):
    async with running(broker={"timeout": "1s", "options": {"silence": 1}}) as floor:
        member, operator = floor.named("A"), floor.named("OPS")
        crossed = await cross(member)
        assert not (await operator.ListStockOrders(stuck_only=True)).stock_orders
        early = await operator.ResolveStockOrder(stock_id=crossed.reports[-1].stock_id, executed=executed)
        await operator.advance(1_000)
        assert kinds(await member.reports())[-2:] == ["STOCK_STUCK"] * 2
        (stuck,) = (await operator.ListStockOrders(stuck_only=True)).stock_orders
        resolution = {"stock_id": stuck.broker_stock_id, "executed": executed, "note": "by phone"}
        assert not (await operator.ResolveStockOrder(**resolution)).HasField("rejection")
        again = await operator.ResolveStockOrder(**resolution)
        assert quantities(await member.order(crossed)) == sizes
        assert "OPS: by phone" in [each.text for each in await member.reports()]
    assert reason(early.rejection) == reason(again.rejection) == "UNKNOWN_STOCK_ORDER"
    assert (stuck.underlying, stuck.shares, stuck.price) == ("XYZ", 50_000, price("50.00"))
    assert stuck.order_ids == [crossed.order.order_id, crossed.contras[0].order_id]


@pytest.mark.parametrize("adapter", [Sound, Raises, Hangs, ContradictsItself, SpeaksRubbish])
@in_loop
async def test_a_faulty_broker_executes_once(adapter, tmp_path):
    broker = adapter()
    async with hosting(broker, data=tmp_path) as floor:
        member = floor.named("A")
        crossed = await cross(member)
        await member.advance(6_000)
        stuck = ["STOCK_STUCK"] if adapter is Hangs else []
        assert await story(member, crossed) == ["ACCEPTED", "STOCK_PENDING", *stuck, "STOCK_SETTLED", "FILL"]
    (order,) = broker.executed
    assert (order.underlying, order.side, order.shares, order.price) == (
        "XYZ",
        "sell",
        50_000,
        price("50.00"),
    )


@in_loop
async def test_a_broker_that_blocks_its_thread_holds_up_nobody():
    release = threading.Event()

    class Blocks(Sound):
        async def reply(self, answer, link):
            release.wait(60)
            link.answer(answer)

    async def is_filled():
        return (await member.order(crossed)).filled

    async with hosting(Blocks()) as floor:
        member = floor.named("A")
        crossed = await cross(member)
        assert (await member.submit()).order.open == 5
        assert not await is_filled()
        release.set()
        await eventually(is_filled)


@in_loop
async def test_a_restart_asks_about_an_order_and_never_sends_it_again(tmp_path):
    broker = Hangs()
    async with hosting(broker, data=tmp_path) as floor:
        crossed = await cross(floor.named("A"))
        await floor.named("A").advance(1)
    for _ in range(2):
        async with hosting(broker, data=tmp_path) as floor:
            await floor.named("A").advance(1)
            assert quantities(await floor.named("A").order(crossed)) == FILLED
    assert len(broker.executed) == 1
    assert broker.asked == broker.executed


@in_loop
async def test_an_order_that_is_unanswered_when_the_broker_is_taken_away_gets_stuck(tmp_path):
    async with running(data=tmp_path) as floor:
        crossed = await cross(floor.named("A"))
    async with running(data=tmp_path, broker={"enabled": False}) as floor:
        await floor.named("A").advance(5_000)
        assert (await story(floor.named("A"), crossed))[-1] == "STOCK_STUCK"


async def trade_buy_write(floor):
    await floor.named("MM").SubmitQuotes(quotes=[quote()])
    await floor.named("B").enter(spread("sell", 2, "48.95", BUY_WRITE))
    bought = await floor.named("A").enter(spread("buy", 2, "48.95", BUY_WRITE))
    await floor.named("A").advance(5)
    return bought


@in_loop
async def test_a_buy_write_is_priced_within_the_published_nbbo():
    async with running() as floor:
        answer = await floor.named("FEED").PublishStockQuotes(quotes=[NBBO, {**NBBO, "underlying": "ABC"}])
        await trade_buy_write(floor)
        (fill,) = fills(await floor.named("A").reports())
    assert [reason(each) for each in answer.rejections] == ["UNKNOWN_CLASS"]
    stock, option = (each.price for each in fill.execution.legs)
    assert legs_of(fill) == [("buy", 200, "XYZ", stock), ("sell", 2, CALL, option)]
    assert NBBO["bid"] <= stock <= NBBO["offer"]
    assert stock - option == fill.price == price("48.95")


@in_loop
async def test_the_nbbo_may_come_from_the_broker():
    async with hosting(Sound()) as floor:
        await floor.named("A").advance(0)
        assert (await floor.named("A").order(await trade_buy_write(floor))).filled == 2


@in_loop
async def test_without_a_broker_stock_legs_are_refused():
    async with running(broker={"enabled": False}) as floor:
        member = floor.named("A")
        refusals = [await cross(member), await member.enter(spread("buy", 2, "48.95", BUY_WRITE))]
        assert not (await member.GetStatus()).broker
    assert [reason(each.rejection) for each in refusals] == ["INVALID_STOCK_LEG"] * 2
    assert all("no broker-dealer" in each.rejection.text for each in refusals)


@in_loop
async def test_resting_orders_that_meet_without_a_broker_are_nullified(tmp_path):
    async with running(data=tmp_path) as floor:
        bought = await trade_buy_write(floor)  # with no NBBO they cannot trade yet
    async with running(data=tmp_path, broker={"enabled": False}) as floor:
        await floor.named("MM").SubmitQuotes(quotes=[quote()])
        await floor.named("FEED").PublishStockQuotes(quotes=[NBBO])
        await floor.named("A").advance(0)
        assert (await story(floor.named("A"), bought))[-2:] == ["STOCK_NULLIFIED", "CANCELLED"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"broker": {"adapter": "simbrokr"}}, "no broker adapter is named 'SIMBROKR'.*SIMBROKER"),
        ({"broker": {"adapter": "CBOE"}}, "is for a venue, not a broker"),
        ({"venues": {"SIMBROKER": {}}}, "is for a broker, not a venue"),
        ({"broker": {"options": {"failure": 2}}}, "broker SIMBROKER: option failure"),
        ({"broker": {"adapter": "X"}, "factories": {"X": lambda setup: 7}}, "without `async def run`"),
    ],
)
@in_loop
async def test_a_broker_that_cannot_be_built_stops_the_start(tables, words):
    with pytest.raises(VenueError, match=words):
        async with running(**tables):
            pass

"""The feeds agree with each other and with the engine after every command of a seeded day."""

from collections import Counter
from contextlib import ExitStack
from functools import partial
from random import Random

import pytest

import exchange as x
from exchange.engine.controls import Restart
from exchange.journal.codec import COMMANDS
from exchange.journal.recovery import recover
from exchange.journal.store import Store
from exchange.service import views
from exchange.service.clock import VirtualClock
from exchange.service.feeds.items import DEPTH, ORDER_FEED, PAGES, TRADES
from exchange.service.feeds.snapshots import snapshot
from exchange.service.filters import Filter
from exchange.service.latest import LatestFeed
from exchange.service.sequencer import Sequencer
from exchange.service.settings import parse_settings
from exchange.telemetry import Telemetry
from exchange.v1.commands_pb2 import Command
from exchange.v1.market_data_pb2 import SeriesStatus, TopOfBook
from exchange.v1.types_pb2 import SeriesFilter
from tests.engine.flow import START, Flow
from tests.service.harness import in_loop
from tests.service.subscriber import BUY, SELL, Subscriber

SEEDS, STEPS = range(8), 400


def fits_the_wire(command):
    try:
        Command(**COMMANDS.write(command))
    except ValueError:
        return False
    return True


class Bench(ExitStack):
    """The sequencer and its store, with a reader of each feed that is never given a second snapshot."""

    def __init__(self, folder, flow):
        super().__init__()
        self.folder, self.flow, self.numbered = folder, flow, 0
        self.readers = {feed: Subscriber() for feed in PAGES}
        self.read_to = dict.fromkeys(PAGES, 0)
        self.kinds = Counter()

    def start(self):
        """After the first time, it is a crash and a restart."""
        self.close()
        store = Store(self.folder)
        self.callback(store.close)
        self.state = recover(store).state
        self.sequencer = Sequencer(self.state, store, VirtualClock(START), parse_settings({}), Telemetry())
        self.publisher = self.sequencer.streams.publisher(self.state)
        self.top_feed = LatestFeed(self.state.market, partial(views.top_of_book, self.publisher), 1_000)
        self.sequencer.on_commit.append(self.top_feed.on_commit)
        tops, self.top_reader = self.enter_context(self.top_feed.read(self.everything()))
        self.tops = {top["series"]: TopOfBook(**top) for top in tops}

    def everything(self):
        return Filter(self.state.market, SeriesFilter())

    async def apply(self, command):
        if not fits_the_wire(command):
            return
        if isinstance(command, x.NewOrder):  # the service numbers orders itself
            self.numbered += 1
            command = x.NewOrder(**{**command.as_dict(), "order_id": str(self.numbered)})
        self.sequencer.run_alone(lambda draft: self.flow.see(draft.apply(command)))
        for feed, reader in self.readers.items():
            while self.read_to[feed] < self.sequencer.streams.last(feed):
                items = self.sequencer.streams.stored(feed, self.read_to[feed])
                self.read_to[feed] += len(items)
                self.kinds.update((feed, item.WhichOneof("kind")) for item in items)
                reader.take(items)
        if self.top_reader.items:
            self.tops.update((top["series"], TopOfBook(**top)) for top in (await self.top_reader.take())[1])

    def newcomer(self, feed):
        return Subscriber(PAGES[feed](items=snapshot(self.publisher, feed, self.everything().series())).items)


def check_series(bench, series):
    top, options = bench.tops[series.symbol], series.options
    depth, orders, trades = (
        bench.readers[feed].series[series.symbol] for feed in (DEPTH, ORDER_FEED, TRADES)
    )
    status = SeriesStatus(
        state=series.state,
        closing_only=series.closing_only,
        limit_state=options.limit_state,
        fast=options.fast,
    )
    assert top.status == depth.status == orders.status == trades.status == status
    assert top.imbalance == depth.imbalance == orders.imbalance
    assert top.HasField("imbalance") == (series.state is x.TradingState.OPENING)
    assert top.last_trade == depth.trade == trades.trade
    assert series.is_open() or not depth.book
    for side, lot in ((BUY, top.bid), (SELL, top.offer)):
        assert depth.best(side) == (lot.size, lot.price)
        sizes = Counter()
        for order in orders.book.values():
            sizes[order.capacity] += order.size * ((order.side, order.price) == (side, lot.price))
        assert lot.customer_size == sizes[x.Capacity.PRIORITY_CUSTOMER]
        assert lot.professional_size == sizes[x.Capacity.PROFESSIONAL]


def check(bench):
    market = bench.state.market
    for series in market.series.values():
        check_series(bench, series)
    shown = [view for view in map(bench.state.engine.order, market.orders) if view.shown and view.displayed]
    assert {(view.order_id, view.series, view.side, view.displayed, view.shown) for view in shown} == {
        (order.order_id, series, order.side, order.price, order.size)
        for series, picture in bench.readers[ORDER_FEED].series.items()
        for order in picture.book.values()
    }
    for feed, reader in bench.readers.items():  # so a reader that starts here has the same future
        assert bench.newcomer(feed).series == reader.series


@pytest.mark.parametrize("seed", SEEDS)
@in_loop
async def test_the_feeds_agree_after_every_command_and_across_restarts(seed, tmp_path):
    flow, random = Flow(seed), Random(seed)
    with Bench(tmp_path, flow) as bench:
        bench.start()
        for command in flow.setup():
            await bench.apply(command)
        for _ in range(STEPS):
            await bench.apply(flow.next())
            check(bench)
            in_discovery = bool(bench.publisher.imbalances)
            if random.random() < 0.02:
                bench.sequencer.snapshot()
            if random.random() < (0.1 if in_discovery else 0.01):
                bench.start()
                check(bench)
                if random.random() < 0.5:  # a server always does this, but it leaves few quotes to follow
                    await bench.apply(Restart(time=flow.now))
                    check(bench)
        assert bench.kinds.keys() >= {(DEPTH, "entry"), (DEPTH, "trade"), (ORDER_FEED, "displayed")}

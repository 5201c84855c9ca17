"""The feeds agree with each other and with the engine after every command of a seeded day."""

from collections import Counter
from contextlib import ExitStack
from functools import partial
from random import Random

import pytest

import exchange as x
from exchange.engine.complex.notation import is_strategy, write_legs
from exchange.engine.controls import Restart
from exchange.journal.codec import COMMANDS
from exchange.journal.recovery import recover
from exchange.journal.store import Store
from exchange.service import views
from exchange.service.clock import VirtualClock
from exchange.service.cluster.partitions import Partitions
from exchange.service.feeds.items import DEPTH, ORDER_FEED, PAGES, SPREAD_FEED, TRADES
from exchange.service.feeds.snapshots import snapshot
from exchange.service.filters import Filter
from exchange.service.latest import LatestFeed
from exchange.service.sequencer import Sequencer
from exchange.service.settings import parse_settings
from exchange.telemetry import Telemetry
from exchange.v1.market_data_pb2 import SeriesStatus, TopOfBook
from exchange.v1.types_pb2 import SeriesFilter
from tests.engine.flow import START, Flow
from tests.service.feed_audit import Audit
from tests.service.harness import in_loop
from tests.service.subscriber import BUY, SELL, Subscriber

SEEDS, STEPS = [range(4), range(4, 8)], 400


def fits_the_wire(command):
    try:
        COMMANDS.encode(command)
    except (ValueError, OverflowError):
        return False
    return True


class Bench(ExitStack):
    """The sequencer and its store, with a reader of each feed that is never given a second snapshot."""

    def __init__(self, folder, flow):
        super().__init__()
        self.folder, self.flow, self.numbered = folder, flow, 0
        self.readers = {feed: Subscriber() for feed in PAGES}
        self.read_to = dict.fromkeys(PAGES, 0)
        self.kinds, self.audit = Counter(), Audit()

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
        return Filter(self.state.market, SeriesFilter(), Partitions([], 0))

    def number(self, order):
        """The service numbers orders itself."""
        self.numbered += 1
        return x.NewOrder(**{**order.as_dict(), "order_id": str(self.numbered)})

    async def apply(self, command):
        if not fits_the_wire(command):
            return
        if isinstance(command, x.NewOrder):
            command = self.number(command)
        elif isinstance(command, x.NewAuction):
            orders = {"order": self.number(command.order), "contras": list(map(self.number, command.contras))}
            command = x.NewAuction(**{**command.as_dict(), **orders})
        events, fresh = [], {feed: [] for feed in PAGES}
        self.sequencer.run_alone(lambda draft: events.extend(draft.apply(command)))
        self.flow.see(events)
        for feed, reader in self.readers.items():
            while self.read_to[feed] < self.sequencer.streams.last(feed):
                items = self.sequencer.streams.stored(feed, self.read_to[feed])
                self.read_to[feed] += len(items)
                self.kinds.update((feed, item.WhichOneof("kind")) for item in items)
                reader.take(items)
                fresh[feed] += items
        self.audit.check(command, events, fresh)
        if self.top_reader.items:
            self.tops.update((top["series"], TopOfBook(**top)) for top in (await self.top_reader.take())[1])

    def newcomer(self, feed):
        return Subscriber(PAGES[feed](items=snapshot(self.publisher, feed, self.everything())).items)


def check_best(picture, orders, top):
    """`picture` has the entries that make up the best prices, and `orders` those that have a capacity."""
    for side, lot in ((BUY, top.bid), (SELL, top.offer)):
        assert picture.best(side) == (lot.size, lot.price)
        sizes = Counter()
        for order in orders.book.values():
            sizes[order.capacity] += order.size * ((order.side, order.price) == (side, lot.price))
        assert lot.customer_size == sizes[x.Capacity.PRIORITY_CUSTOMER]
        assert lot.professional_size == sizes[x.Capacity.PROFESSIONAL]


def status(series, legs):
    closing_only, options = any(leg.closing_only for leg in legs), series.options
    return SeriesStatus(
        state=series.state, closing_only=closing_only, limit_state=options.limit_state, fast=options.fast
    )


def check_auctions(picture, series):
    assert [(each.auction_id, each.mechanism, each.due) for each in picture.auctions] == [
        (each.agency.order_id, each.mechanism, each.timer.due) for each in series.auctions
    ]


def check_series(bench, series):
    top = bench.tops[series.symbol]
    depth, orders, trades = (
        bench.readers[feed].series[series.symbol] for feed in (DEPTH, ORDER_FEED, TRADES)
    )
    assert top.status == depth.status == orders.status == trades.status == status(series, [series])
    assert top.imbalance == depth.imbalance == orders.imbalance
    assert top.HasField("imbalance") == (series.state is x.TradingState.OPENING)
    assert top.last_trade == depth.trade == trades.trade
    assert series.is_open() or not depth.book
    check_best(depth, orders, top)
    check_auctions(orders, series)


def check_strategies(bench):
    pictures, strategies = bench.readers[SPREAD_FEED].series, bench.state.market.strategies
    assert pictures.keys() == {
        symbol
        for symbol, each in strategies.items()
        if each.bids.levels or each.offers.levels or each.auctions
    }
    for symbol, picture in pictures.items():
        strategy = strategies[symbol]
        legs = [(leg.ratio * (1 if leg.side == BUY else -1), leg.series) for leg in picture.added.legs]
        assert write_legs(legs) == symbol
        assert picture.status == status(strategy, [leg.series for leg in strategy.legs])
        check_best(picture, picture, picture.top)
        check_auctions(picture, strategy)


def check(bench):
    market = bench.state.market
    for series in market.series.values():
        check_series(bench, series)
    check_strategies(bench)
    assert bench.tops.keys() == market.series.keys()
    assert {
        (view.order_id, view.series, view.side, view.displayed, view.shown)
        for view in map(bench.state.engine.order, market.orders)
        if view.shown and (view.displayed or is_strategy(view.series))
    } == {
        (order.order_id, series, order.side, order.price, order.size)
        for feed in (ORDER_FEED, SPREAD_FEED)
        for series, picture in bench.readers[feed].series.items()
        for order in picture.book.values()
    }
    for feed, reader in bench.readers.items():  # so a reader that starts here has the same future
        assert bench.newcomer(feed).series == reader.series


async def run_day(seed, folder):
    """Returns how many items of each kind each feed had."""
    flow, random = Flow(seed), Random(seed)
    with Bench(folder, flow) as bench:
        bench.start()
        for command in flow.setup():
            await bench.apply(command)
        for _ in range(STEPS):
            await bench.apply(flow.next())
            check(bench)
            looks_back = bench.publisher.imbalances or bench.publisher.auctions
            if random.random() < 0.02:
                bench.sequencer.snapshot()
            if random.random() < (0.05 if looks_back else 0.01):
                bench.start()
                check(bench)
                if random.random() < 0.5:  # a server always does this, but it leaves few quotes to follow
                    await bench.apply(Restart(time=flow.now))
                    check(bench)
        return bench.kinds


@pytest.mark.parametrize("seeds", SEEDS)
@in_loop
async def test_the_feeds_agree_after_every_command_and_across_restarts(seeds, tmp_path):
    kinds = Counter()
    for seed in seeds:
        kinds += await run_day(seed, tmp_path / str(seed))
    for feed, page in PAGES.items():
        cases = page.DESCRIPTOR.fields_by_name["items"].message_type.oneofs_by_name["kind"].fields
        assert {case.name for case in cases if not kinds[feed, case.name]} <= {"imbalance"}

"""A seeded day of crashes, failed writes and misbehaving parties, in one thread on the virtual clock."""

from collections import Counter
from functools import partial
from random import Random

import exchange as x
from exchange.journal.recovery import recover
from exchange.service.refusal import Refusal
from tests.journal import requests
from tests.journal.broker import NBBO, Books
from tests.journal.history import check_history
from tests.journal.parties import AwayMarket, Trader
from tests.journal.rig import TWO_LEGS, Rig, hash_of
from tests.journal.states import check_ledger
from tests.journal.tampering import damage, verdict
from venues import Answer, Fill, Quote

MARKET_MAKER = "MM1"


class FaultyVenue(AwayMarket):
    """What it executes is true; what it says of that may be late, lost or false."""

    def __init__(self, name, simulation):
        super().__init__(name, simulation.random)
        self._simulation = simulation
        self.inbox, self.outbox = [], []
        self.is_faulty = True

    def send(self, route):
        self._simulation.check_committed(route)
        if not self._fault("route dropped", 0.1):
            self.inbox.append((route, True))

    def ask(self, route):
        self.inbox.append((route, False))

    def speak(self):
        """The answers of its next message."""
        for route, is_new in self.inbox:
            fills = self.execute(route.id, route.size, route.price) if is_new else self.reconcile(route.id)
            self.outbox += self._answers(route, fills)
        self.inbox.clear()
        self.random.shuffle(self.outbox)
        late = [answer for answer in self.outbox if self._fault("answer delayed", 0.3)]
        now = [answer for answer in self.outbox if answer not in late]
        self.outbox = late + [answer for answer in now if self._fault("answer repeated", 0.2)]
        return now

    def _answers(self, route, fills):
        if self._fault("answer dropped", 0.1):
            return []
        if self._fault("overfill", 0.07):
            fills = [(route.size + 1, route.price)]
        elif self._fault("fill through the price", 0.07):
            fills = [(1, route.price + (100 if route.side == "buy" else -100))]
        return [Answer(route_id=route.id, fills=tuple(Fill(size=size, price=price) for size, price in fills))]

    def _fault(self, name, probability):
        happens = self.is_faulty and self.random.random() < probability
        self._simulation.happened[name] += happens
        return happens


class Connection:
    adapter = "simulation"

    def __init__(self, venue):
        self.send, self.reconcile = venue.send, venue.ask

    def adopt(self, quotes):
        pass


class FaultyBroker:
    """An order may not reach it, and its answer may be lost or repeated."""

    adapter = "simulation"

    def __init__(self, books, random):
        self.books, self.random = books, random
        self.outbox = []

    def send(self, order):
        if self.random.random() < 0.85:
            self.outbox += [self.books.execute(order)] * self.random.choice([0, 1, 1, 1, 2])

    def reconcile(self, order):
        self.outbox.append(self.books.reconcile(order))


class Simulation:
    def __init__(self, seed, folder):
        self.random, self.folder, self.happened = Random(seed), folder, Counter()
        auctions = []
        self.traders = [Trader(name, self.random, auctions) for name in ("ALFA", "BRAVO", "ECHO")]
        self.venues = [FaultyVenue(name, self) for name in ("BOX", "PHLX")]
        self.broker = FaultyBroker(Books(folder.with_suffix(".broker"), refuses=0.3), self.random)
        self._journal = {"snapshot_every": self.random.choice([10, 100, 100_000])}
        self._start()
        self.rig.apply(x.StockQuote(**NBBO))

    def _start(self):
        self.broker.outbox.clear()
        self.rig = Rig(self.folder, journal=self._journal, classes=TWO_LEGS)
        self.rig.connect_broker(self.broker)

    def run(self, steps):
        try:
            for _ in range(steps):
                self._step()
            self._settle()
            self._check()
        finally:
            self.rig.crash()
        return self

    def check_committed(self, route):
        sent = self.rig.desk.open_route(route.id)
        stored = self.rig.reports(sent.order.member)
        assert any(report.route_id == sent.route_id for report in stored), "a route left before its commit"

    def _step(self):
        try:
            self.random.choices(list(_MIX), list(_MIX.values()))[0](self)
        except Refusal:
            assert self.rig.sequencer.failure
        if failure := self.rig.sequencer.failure:
            assert failure.startswith("the write failed"), failure
            self.happened[failure] += 1
            self._restart()

    def trade(self):
        traders = self.random.sample(self.traders, self.random.randint(1, 3))
        asked = [(trader, trader.next_requests(self.random.randint(1, 3))) for trader in traders]
        results = self.rig.together([self.rig.entering(trader.name, batch) for trader, batch in asked])
        for (trader, batch), outcomes in zip(asked, results, strict=True):
            if not isinstance(outcomes, Refusal) and self.random.random() < 0.9:  # or the answer is lost
                for request, outcome in zip(batch, outcomes, strict=True):
                    trader.acknowledge(request, outcome)

    def listen(self):
        for trader in self.traders:
            trader.hear(self.rig.reports(trader.name, len(trader.heard)))

    def quote(self):
        self.rig.send(MARKET_MAKER, requests.quote("1.07", "1.13", self.random.randint(1, 20)))

    def halt(self):
        where = self.random.choice([{"root": "ABC"}, {"series": requests.XYZ}])
        self.rig.apply(x.Halt(**where))

    def kill_switch(self):
        self.rig.apply(x.KillSwitch(member=self.random.choice(self.traders).name))

    def put_right(self):
        """ABC reopens once its Market Maker has quoted, and XYZ does without."""
        if self.rig.market.classes["ABC"].halted:
            self.rig.apply(x.Resume(root="ABC"))
        if not self.rig.market.series[requests.ABC].is_open():
            self.quote()
        if not self.rig.market.series[requests.ABC_PUT].is_open():
            self.rig.send(MARKET_MAKER, requests.quote("1.05", "1.15", 5, requests.ABC_PUT))
        if not self.rig.market.series[requests.XYZ].is_open():
            self.rig.apply(x.Resume(series=requests.XYZ, without_quote=True))
        for name, member in self.rig.market.members.items():
            if member.restrictions:
                self.rig.apply(x.Reenable(member=name))

    def hear_venue(self, venue=None):
        venue = venue or self.random.choice(self.venues)
        self.rig.desk.connections.setdefault(venue.name, Connection(venue))
        quotes = [Quote(**sides) for sides in venue.quotes()]
        self.rig.run(partial(self.rig.desk.hear, venue.name, quotes, venue.speak(), True))

    def hear_broker(self):
        while self.broker.outbox:
            self.rig.run(partial(self.rig.exchange.stock_desk.hear, self.broker.outbox.pop(0)))

    def disconnect(self, venue=None):
        venue = venue or self.random.choice(self.venues)
        self.rig.desk.connections.pop(venue.name, None)
        self.rig.run(partial(self.rig.desk.lose, venue.name, "its connection ended"))

    def pass_time(self):
        self.rig.advance(self.random.choice([1, 100, 200, 200, 500, 2_500]) * x.MILLISECOND)

    def fail_next_write(self):
        self.rig.store.fail = self.random.choice(["before", "after"])

    def crash(self):
        assert hash_of(recover(self.rig.store).state) == self.rig.hash()
        self.happened["crash"] += 1
        for series in self.rig.market.series.values():
            self.happened[f"crash while {series.state.name}"] += 1
            self.happened["crash in an auction"] += bool(series.auctions)
            self.happened["crash with a Legging Order"] += bool(series.bids.legging or series.offers.legging)
        self.happened["crash with a stock leg in flight"] += bool(self.rig.market.stock_orders)
        self._restart()

    def _restart(self):
        self.rig.crash()
        for venue in self.venues:
            del venue.inbox[self.random.randint(0, len(venue.inbox)) :]  # still in the exchange's buffers
        if self.random.random() < 0.1:
            damage(self.folder, "snapshots", "position = (SELECT max(position) FROM snapshots)")
        self._start()
        assert all("snapshot" in notice for notice in self.rig.notices), self.rig.notices
        self.happened["damaged snapshot"] += bool(self.rig.notices)
        check_ledger(self.rig.state)

    def _settle(self):
        self.rig.store.fail = None
        self.rig.apply(x.SetRouting(on=False))
        for trader in self.traders:
            for request in list(trader.unanswered.values()):
                trader.acknowledge(request, self.rig.send(trader.name, request))
        for venue in self.venues:
            venue.is_faulty = False
            self.disconnect(venue)
            self.hear_venue(venue)
            self.hear_venue(venue)
        for root in self.rig.market.classes:  # which ends the auctions, and any new stock legs
            self.rig.apply(x.Halt(root=root))
        self.rig.connect_broker(self.broker)
        self.hear_broker()
        self.listen()

    def _check(self):
        rig, names = self.rig, [*(trader.name for trader in self.traders), MARKET_MAKER]
        assert not rig.market.routes
        reports, orders = ({name: read(name) for name in names} for read in (rig.reports, rig.orders))
        self.happened += check_history(self.traders, self.venues, self.broker.books, reports, orders)
        found = verdict(self.folder)
        assert found.state_hash == rig.hash()
        assert all("does not match its state hash" in fault for fault in found.faults), found.faults


_MIX = {
    Simulation.trade: 30,
    Simulation.listen: 8,
    Simulation.quote: 3,
    Simulation.halt: 1.5,
    Simulation.kill_switch: 0.7,
    Simulation.put_right: 6,
    Simulation.hear_venue: 28,
    Simulation.hear_broker: 5,
    Simulation.disconnect: 1,
    Simulation.pass_time: 20,
    Simulation.fail_next_write: 2.5,
    Simulation.crash: 2,
}

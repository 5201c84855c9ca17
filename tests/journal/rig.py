"""The exchange without its network or threads: the real sequencer, desk and SQLite on the virtual clock."""

import asyncio
from copy import deepcopy
from functools import partial

import exchange as x
from exchange.journal.capture import capture, state_hash
from exchange.journal.errors import JournalError
from exchange.journal.store import Store
from exchange.service import intake, lookups, streams
from exchange.service.draft import Draft
from exchange.service.entry import Entry
from exchange.service.runtime import Exchange
from exchange.service.settings import parse_settings
from exchange.telemetry import Telemetry
from exchange.v1.order_entry_pb2 import OrderRef, Outcome
from exchange.v1.reports_pb2 import ReportKind
from tests.journal.requests import ABC, ABC_PUT, XYZ, sides
from venues import Answer, Fill, Quote

SETTINGS = {
    "server": {"clock": "virtual", "business_date": "2026-01-05"},
    "classes": {"ABC": {"series": [ABC]}, "XYZ": {"series": [XYZ]}},
    "venues": {},
    "broker": {"enabled": False},
}
TWO_LEGS = {"ABC": {"series": [ABC, ABC_PUT]}, "XYZ": {"series": [XYZ]}}
TIMER = 200 * x.MILLISECOND


class FailingStore(Store):
    """Set `fail` to "before" or "after", and the next write fails that side of being durable."""

    fail = None

    def commit(self, commit):
        self._write_or_fail(partial(super().commit, commit))

    def save_snapshot(self, position, body):
        self._write_or_fail(partial(super().save_snapshot, position, body))

    def _write_or_fail(self, write):
        fail, self.fail = self.fail, None
        if fail != "before":
            write()
        if fail:
            raise JournalError(f"the write failed {fail} it was durable")


class Line:
    """A connection to a venue or a broker-dealer that only notes what it is given."""

    adapter = "test"

    def __init__(self):
        self.sent, self.asked = [], []

    def send(self, route):
        self.sent.append(route)

    def reconcile(self, route):
        self.asked.append(route)

    def adopt(self, quotes):
        pass


class Rig:
    """Leaving its `with` is a crash: nothing is drained, and no snapshot is taken."""

    def __init__(self, folder, *, new_store=FailingStore, chain=None, **tables):
        settings = parse_settings({**SETTINGS, **tables})
        self.store = new_store(folder, max_bytes=settings.journal.max_megabytes << 20)
        self._runner = asyncio.Runner()
        try:
            self.exchange = Exchange(self.store, settings, chain, Telemetry())
            self.wait(self.exchange.start())
        except BaseException:
            self.crash()
            raise
        self.sequencer, self.desk = self.exchange.sequencer, self.exchange.desk
        self.state, self.notices = self.sequencer.state, self.exchange.notices
        self.market = self.state.market

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.crash()

    def crash(self):
        self.store.close()
        self._runner.close()

    def wait(self, coroutine):
        return self._runner.get_loop().run_until_complete(coroutine)

    def together(self, jobs):
        """Run jobs in one batch. Each gives its result or its refusal."""

        async def submit():
            return await asyncio.gather(*map(self.sequencer.submit, jobs), return_exceptions=True)

        return self.wait(submit())

    def run(self, job):
        (result,) = self.together([job])
        if isinstance(result, Exception):
            raise result
        return result

    def apply(self, command):
        return self.run(lambda draft: draft.apply(command))

    def entering(self, member, requests):
        caller = self.sequencer.roster.by_name(member)
        read = [intake.read_request(deepcopy(each), caller, "") for each in requests]  # reading alters them

        def job(draft):
            entry = Entry(draft, caller, 100_000)
            return list(map(Outcome.FromString, entry.carry_out_all(read)))

        return job

    def send(self, member, *requests):
        """The outcome of the last request."""
        return self.run(self.entering(member, requests))[-1]

    def connect(self, venue, *quote):
        line = self.desk.connections[venue] = Line()
        self.run(partial(self.desk.hear, venue, [Quote(**sides(*quote))] if quote else [], [], True))
        return line

    def connect_broker(self, broker):
        """It is asked about the stock orders that are open, as at a start."""
        desk = self.exchange.stock_desk
        desk.broker, self.sequencer.roster.has_broker = broker, True
        self.run(lambda draft: desk.reconcile(list(self.market.stock_orders)))
        return broker

    def answer(self, venue, route, size):
        answer = Answer(route_id=route.id, fills=(Fill(size=size, price=route.price),) if size else ())
        self.run(partial(self.desk.hear, venue, [], [answer], True))

    def advance(self, nanoseconds):
        async def move():
            clock = self.sequencer.clock
            until = clock.now() + nanoseconds
            while clock.step(until):
                await self.sequencer.submit(lambda draft: None)
            await self.sequencer.submit(Draft.tick)

        self.wait(move())

    def stream(self, name, after=0):
        kept, items = self.sequencer.streams, []
        while after + len(items) < kept.last(name):
            items += kept.stored(name, after + len(items))
        return items

    def trade_ids(self):
        return [item.trade.trade_id for item in self.stream(streams.TRADES) if item.HasField("trade")]

    def reports(self, member, after=0):
        return self.stream(streams.member_stream(member), after)

    def order(self, member, client_order_id):
        return lookups.find_order(self.state, self.store, member, OrderRef(client_order_id=client_order_id))

    def orders(self, member):
        return lookups.list_orders(self.state, self.store, member, 1, 1_000_000, True)

    def hash(self):
        return hash_of(self.state)


def hash_of(state):
    return state_hash(capture(state).SerializeToString())


def kind_of(report):
    return ReportKind.Name(report.kind).removeprefix("REPORT_KIND_")


def kinds(reports):
    return [kind_of(report) for report in reports]

"""Nothing leaves before its commit, and nothing at all after a commit has failed."""

import asyncio
from contextlib import suppress

import pytest
from grpc import StatusCode

import exchange as x
from exchange.journal.errors import JournalError
from exchange.service import streams
from exchange.service.refusal import Refusal
from exchange.service.settings import SettingsError
from tests.journal.requests import ABC, XYZ, buy, sell
from tests.journal.rig import TIMER, FailingStore, Rig
from tests.journal.tampering import batches, dump, verdict

STREAMS = ("member:ALFA", "member:BRAVO", streams.TRADES, streams.ORDER_FEED)


class Outside:
    """A venue, a reader of each stream, and a listener such as the top-of-book feed."""

    def __init__(self, rig):
        self.line, self.commits, self.items = rig.connect("BOX", "1.00", "1.10", 5), [], []
        self._kept = rig.sequencer.streams
        rig.send("ALFA", buy("find", 5, "1.10", routing=x.Routing.FIND))
        rig.sequencer.on_commit.append(self.commits.append)
        self._last = {name: self._kept.last(name) for name in STREAMS}
        self._readers = rig.wait(self._start_readers())

    def has_seen(self):
        moved = [name for name in STREAMS if self._kept.depth() or self._last[name] != self._kept.last(name)]
        seen = {"route": self.line.sent, "commit": self.commits, "item": self.items, "sequence": moved}
        return {name for name, found in seen.items() if found}

    async def _start_readers(self):
        return [asyncio.create_task(self._read(name)) for name in STREAMS]

    async def _read(self, name):
        async for items in self._kept.follow(name, self._last[name]):
            self.items += items


def trade_and_route(rig):
    """In one batch: the timer ends and routes, and two orders trade."""
    rig.sequencer.clock.step(rig.market.now + TIMER - 1)
    job = rig.entering("BRAVO", [buy("b", 1, "1.05", XYZ), sell("s", 1, "1.05", XYZ)])

    def both(draft):
        draft.apply(x.AdvanceClock(to=rig.market.now + TIMER))
        return job(draft)

    rig.run(both)


def test_nothing_has_left_when_the_write_begins(start):
    class Watched(FailingStore):
        def commit(self, commit):
            seen_at_write.extend(outside.has_seen() for outside in watchers)
            super().commit(commit)

    seen_at_write, watchers = [], []
    rig = start(new_store=Watched)
    watchers.append(Outside(rig))
    trade_and_route(rig)
    assert seen_at_write == [set()]
    assert watchers[0].has_seen() == {"route", "commit", "item", "sequence"}


@pytest.mark.parametrize("when", ["before", "after"])
def test_a_failed_write_lets_nothing_out_and_a_retry_settles_it(start, when):
    rig = start()
    outside = Outside(rig)
    rig.store.fail = when
    with pytest.raises(Refusal, match=r"intake has stopped.*retry it with the same id") as refusal:
        trade_and_route(rig)
    assert refusal.value.code == StatusCode.UNAVAILABLE
    assert outside.has_seen() - {"sequence"} == set()
    with pytest.raises(Refusal, match="intake has stopped"):
        rig.send("BRAVO", buy("later", 1, "1.05"))
    with pytest.raises(JournalError, match="no snapshot"):
        rig.sequencer.snapshot()
    rig = start()
    assert len(rig.connect("BOX").asked) == (when == "after")
    assert rig.send("BRAVO", buy("b", 1, "1.05", XYZ), sell("s", 1, "1.05", XYZ)).repeated == (
        when == "after"
    )
    assert [order.filled for order in rig.orders("BRAVO")] == [1, 1]


def test_a_job_queued_during_the_batch_that_fails_is_not_committed(start, folder):
    def job(draft):
        draft.tick()
        rig.sequencer.post(rig.entering("ALFA", [buy("queued", 1, "1.00")]))

    rig = start()
    rig.store.fail = "before"
    with pytest.raises(Refusal):
        rig.run(job)
    rig.sequencer.close()
    assert len(batches(folder)) == 1


def test_an_error_in_a_job_stops_intake_and_stores_none_of_its_batch(start):
    rig = start()
    results = rig.together([rig.entering("ALFA", [buy("a", 1, "1.00")]), lambda draft: 1 / 0])
    assert ["an internal error: ZeroDivisionError" in result.text for result in results] == [True, True]
    assert start().orders("ALFA") == []


def test_requests_that_arrive_together_share_a_commit_and_a_refusal_spares_the_rest(start, folder):
    def refused(draft):
        raise Refusal(StatusCode.INVALID_ARGUMENT, "no")

    rig, request = start(), buy("a", 1, "1.00")
    first, refusal, again = rig.together(
        [rig.entering("ALFA", [request]), refused, rig.entering("ALFA", [request])]
    )
    assert (first[0].repeated, refusal.text, again[0].repeated) == (False, "no", True)
    assert again[0].reports == first[0].reports
    assert len(batches(folder)) == 2


def test_a_failed_snapshot_does_not_stop_intake(start):
    rig = start()
    rig.store.fail = "before"
    rig.sequencer.try_snapshot()
    assert rig.send("ALFA", buy("a", 1, "1.00")).order.open == 1


def test_settings_that_cannot_be_applied_store_nothing(start, folder):
    start().send("ALFA", buy("a", 1, "1.01"))
    before = dump(folder)
    with pytest.raises(SettingsError, match="cannot change while it has orders"):
        start(classes={"ABC": {"increments": "nickel", "series": [ABC]}})
    assert dump(folder) == before


def test_the_size_limit_stops_intake_until_it_is_raised(start, folder):
    rig, acknowledged = start(journal={"max_megabytes": 1}), 0
    with suppress(Refusal):
        while acknowledged < 100_000:
            rig.send("ALFA", *(buy(f"o{acknowledged + at}", 1, "1.00") for at in range(100)))
            acknowledged += 100
    assert "full (free some space, or raise journal.max_megabytes)" in rig.sequencer.failure
    assert len(start().orders("ALFA")) == acknowledged > 0
    assert verdict(folder).faults == []


def test_without_a_folder_ids_and_reports_still_work():
    with Rig(None) as rig:
        first = rig.send("ALFA", buy("a", 1, "1.00"))
        assert rig.send("ALFA", buy("a", 1, "1.00")).reports == first.reports
        assert (rig.store.durable, rig.store.snapshot_positions()) == (False, [])

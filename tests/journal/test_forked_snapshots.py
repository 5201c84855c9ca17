"""Snapshots of a large book, which a child takes while trading goes on."""

import os
import signal

import pytest

from exchange.journal.recovery import verify
from exchange.journal.store import PART_BYTES
from tests.journal.requests import buy
from tests.journal.tampering import damage, sql

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="without fork, a snapshot is taken at once")
ORDERS = 8_000


def fill_book(start):
    """Its last batch begins a snapshot."""
    rig = start(journal={"snapshot_every": ORDERS})
    rig.send("ALFA", *(buy(f"o{number}", 1, "1.00") for number in range(ORDERS)))
    return rig


def finish(rig):
    rig.wait(rig.sequencer._snapshots.wait())


def test_it_holds_the_state_at_its_batch_though_trading_went_on(start):
    rig = fill_book(start)
    position = rig.state.position
    assert rig.store.snapshot_positions() == []
    rig.send("ALFA", buy("later", 1, "1.01"))
    finish(rig)
    assert rig.store.snapshot_positions() == [position]
    assert len(rig.store.snapshot(position)) > 2 * PART_BYTES
    assert verify(rig.store).faults == []


@pytest.mark.parametrize("harm", ["lost", "damaged"])
def test_without_one_of_its_parts_a_start_falls_back(start, folder, harm):
    rig = fill_book(start)
    finish(rig)
    rig.crash()
    if harm == "lost":
        sql(folder, "DELETE FROM snapshot_parts WHERE start = ?", PART_BYTES)
    else:
        damage(folder, "snapshot_parts", f"start = {PART_BYTES}")
    rig = start()
    assert "does not match its state hash" in rig.notices[0]
    assert len(rig.market.orders) == ORDERS


def test_parts_that_a_crash_left_are_ignored_and_then_dropped(start, folder):
    rig = start()
    steps = rig.store.saving_snapshot(rig.state.position, bytes(3 * PART_BYTES), "")
    next(steps)
    rig.crash()
    rig = start()
    assert (rig.notices, len(sql(folder, "SELECT start FROM snapshot_parts"))) == ([], 1)
    rig.sequencer.snapshot()
    assert sql(folder, "SELECT start FROM snapshot_parts") == []


def test_a_child_that_dies_stops_nothing(start, monkeypatch, caplog):
    def doomed_fork(fork=os.fork):
        child = fork()
        if child == 0:
            os.kill(os.getpid(), signal.SIGKILL)
        return child

    monkeypatch.setattr(os, "fork", doomed_fork)
    rig = fill_book(start)
    finish(rig)
    assert "ended with status -9" in caplog.records[-1].cause
    assert (rig.store.snapshot_positions(), rig.send("ALFA", buy("later", 1, "1.01")).order.open) == ([], 1)


def test_the_one_at_shutdown_takes_its_place(start):
    rig = fill_book(start)
    rig.send("ALFA", buy("later", 1, "1.01"))
    rig.sequencer.snapshot()
    finish(rig)
    assert (rig.store.snapshot_positions(), verify(rig.store).faults) == ([rig.state.position], [])


def test_an_operators_comes_after_it(start):
    rig = fill_book(start)
    first = rig.state.position
    rig.send("ALFA", buy("later", 1, "1.01"))
    position, state_hash = rig.wait(rig.sequencer.snapshot_while_trading())
    assert rig.store.snapshot_positions() == [position, first]
    assert verify(rig.store).state_hash == state_hash

"""The recorded events are the truth, whatever today's rules would make of the commands."""

from contextlib import closing
from itertools import count

import pytest

import exchange as x
from exchange.engine.controls import Restart
from exchange.journal.capture import capture
from exchange.journal.codec import COMMANDS, EVENTS
from exchange.journal.recovery import recover
from exchange.journal.state import State
from exchange.journal.store import Commit, Store
from exchange.v1.journal_pb2 import Batch
from tests.engine.flow import Flow
from tests.journal.requests import ABC, XYZ, buy, quote, sell
from tests.journal.rig import TIMER, kinds
from tests.journal.states import check_ledger, records, step
from tests.journal.tampering import batches, change_commands, damage, put_batch, verdict

MEMBERS = ("ALFA", "BRAVO", "ECHO", "MM1")


def another_allocation(command):
    """The record has a pro-rata split where today's engine would put one order first."""
    if command.new_order.client_order_id == "small":
        command.new_order.capacity = x.Capacity.PRIORITY_CUSTOMER


def now_refused(command):
    if command.new_order.client_order_id in ("small", "routed"):
        command.new_order.price += 1


def now_accepted(command):
    if command.new_order.client_order_id == "refused":
        command.new_order.price = x.price("1.05")


@pytest.fixture(params=[another_allocation, now_refused, now_accepted])
def old(request, start, folder):
    """Gives what members knew, and the route in flight."""
    rig = start()
    line = rig.connect("BOX", "1.00", "1.20", 4)
    rig.send("ALFA", buy("large", 30, "1.10"), buy("other", 5, "2.00", XYZ), buy("refused", 1, "1.051"))
    rig.send("BRAVO", buy("small", 10, "1.10"))
    rig.send(
        "ECHO",
        sell("taker", 8, "1.10"),
        sell("offer", 4, "1.30"),
        buy("routed", 4, "1.20", routing=x.Routing.FIND),
    )
    rig.advance(TIMER)
    rig.connect("BOX", "1.00", "1.20", 4)
    rig.send("ECHO", buy("timed", 1, "1.20", routing=x.Routing.FIND))
    rig.send("MM1", quote("0.90", "1.50", 7))
    known = {member: (rig.orders(member), rig.reports(member)) for member in MEMBERS}
    rig.crash()
    change_commands(folder, request.param)
    return known, line.sent[0]


def test_it_opens_whole_with_one_class_halted_and_says_so(old, start, folder):
    before = batches(folder)
    rig = start()
    assert {member: rig.orders(member) for member in MEMBERS} == {
        name: each[0] for name, each in old[0].items()
    }
    for member, (_, reports) in old[0].items():
        assert rig.reports(member)[: len(reports)] == reports
    check_ledger(rig.state)
    assert [root for root, options in rig.market.classes.items() if options.halted] == ["ABC"]
    (notice,) = rig.notices
    assert notice.startswith("ABC is halted, with its orders rebuilt from the recorded events")
    assert rig.market.classes["ABC"].halt_cause in notice
    assert batches(folder)[: len(before)] == before
    assert rig.send("ECHO", sell("late", 1, "1.10")).rejection.reason == x.RejectReason.HALTED
    assert rig.send("ECHO", sell("elsewhere", 5, "2.00", XYZ)).order.filled == 5


def test_members_are_told_that_their_quotes_and_timers_are_gone(old, start):
    rig = start()
    news = {member: kinds(rig.reports(member, len(old[0][member][1]))) for member in MEMBERS}
    assert news == {"ALFA": [], "BRAVO": [], "ECHO": ["TIMER_ENDED"], "MM1": ["QUOTE_WITHDRAWN"] * 2}


def test_its_route_is_reconciled_and_it_trades_on_after_a_resume(old, start):
    rig = start()
    line = rig.connect("BOX", "1.00", "1.40", 4)
    assert (line.sent, line.asked) == ([], [old[1]])
    rig.answer("BOX", old[1], 4)
    assert rig.order("ECHO", "routed").filled == 4
    rig.apply(x.Resume(root="ABC"))
    fills = rig.send("GOLF", sell("after", 33, "1.10")).reports[1:]
    assert [(fill.execution.trade_id, fill.size) for fill in fills] == [
        ("ABC-3", 1),
        ("ABC-4", 24),
        ("ABC-5", 8),
    ]
    rig = start()
    assert (rig.notices, rig.market.classes["ABC"].halted) == ([], False)


def test_it_is_rebuilt_again_if_the_snapshot_after_the_rebuild_is_lost(old, start, folder):
    rig = start()
    rig.apply(x.Resume(root="ABC"))
    rig.send("GOLF", sell("after", 20, "1.10"))
    orders = {member: rig.orders(member) for member in MEMBERS}
    rig.crash()
    damage(folder, "snapshots")
    rig = start()
    assert {member: rig.orders(member) for member in MEMBERS} == orders
    assert rig.market.classes["ABC"].halted


def test_verify_gives_a_note_and_no_fault(old, start, folder):
    start()
    found = verdict(folder)
    assert (found.faults, found.state_hash) == ([], "")
    assert [notice.partition(" from")[0] for notice in found.notices] == [
        "this release replays ABC differently"
    ]


def test_a_new_wording_or_citation_is_no_difference(start, folder):
    rig = start()
    rig.send("ALFA", buy("refused", 1, "1.051"), buy("booked", 1, "1.05", ABC))
    rig.crash()
    batch = Batch.FromString(batches(folder)[1])
    batch.entries[1].events[0].rejected.text = "in other words"
    batch.entries[2].events[1].booked.rule = "an older paragraph"
    put_batch(folder, 2, batch.SerializeToString())
    assert start().notices == []


def write_flow(store, flow, snapshot_at, steps):
    """After the snapshot, every third order of ABC is stored as one that today's engine refuses."""
    state, setup = State(), flow.setup()
    differs = False
    for number in count():
        if number >= steps and differs:
            return state
        command, batch = setup.pop(0) if setup else flow.next(), Batch(position=state.position + 1)
        try:
            entry = batch.entries.add(command=COMMANDS.write(command))
        except ValueError:  # a number too large for the wire
            continue
        events = step(state, command)
        flow.see(events)
        for event in events:
            entry.events.add(**EVENTS.write(event))
        if number > snapshot_at and number % 3 == 0 and entry.command.new_order.series.startswith("ABC"):
            entry.command.new_order.size = 0
            differs = differs or isinstance(events[0], x.Accepted)
        state.position += 1
        store.commit(Commit(position=state.position, batch=batch.SerializeToString()))
        if number == snapshot_at:
            store.save_snapshot(state.position, capture(state).SerializeToString())


@pytest.mark.parametrize("seed", range(10))
def test_a_rebuilt_class_has_the_future_of_the_one_that_was_recorded(folder, seed):
    flow = Flow(seed)
    flow.favour = [3 if series.startswith("ABC") else 1 for series in flow.centres]
    with closing(Store(folder)) as store:
        original = write_flow(store, flow, 100, 300)
        recovery = recover(store)
    assert "ABC" in recovery.rebuilt
    assert records(recovery.state) == records(original)
    due = [
        Restart(time=flow.now),
        *(kind(root=root) for kind in (x.Halt, x.Resume) for root in recovery.rebuilt),
    ]
    for _ in range(150):
        command = due.pop(0) if due else flow.next()
        events = step(original, command)
        flow.see(events)
        assert step(recovery.state, command) == events, command
    check_ledger(recovery.state)

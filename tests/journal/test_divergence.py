"""The recorded events are the truth, whatever today's rules would make of the commands."""

import pytest

import exchange as x
from exchange.v1.journal_pb2 import Batch
from tests.journal.requests import ABC, XYZ, buy, quote, sell
from tests.journal.rig import TIMER, kinds
from tests.journal.states import check_ledger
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


def held(order):
    if order.terms.series == ABC and order.open:
        order.held, order.booked_price, order.displayed_price, order.shown = True, 0, 0, 0
    return order


def test_it_opens_whole_with_one_class_halted_and_says_so(old, start, folder):
    before = batches(folder)
    rig = start()
    for member, (orders, reports) in old[0].items():
        assert rig.orders(member) == [held(order) for order in orders]
        assert rig.reports(member)[: len(reports)] == reports
    check_ledger(rig.state)
    assert [root for root, options in rig.market.classes.items() if options.halted] == ["ABC"]
    (notice,) = rig.notices
    assert notice.startswith("ABC is halted, with its orders rebuilt from the recorded events")
    assert rig.market.classes["ABC"].halt_cause in notice
    assert batches(folder)[: len(before)] == before
    assert rig.send("ECHO", sell("late", 1, "1.10")).order.held
    assert rig.send("ECHO", sell("elsewhere", 5, "2.00", XYZ)).order.filled == 5


def test_members_are_told_that_orders_are_held_and_quotes_and_timers_gone(old, start):
    rig = start()
    news = {member: kinds(rig.reports(member, len(old[0][member][1]))) for member in MEMBERS}
    assert news == {
        "ALFA": ["HELD"],
        "BRAVO": ["HELD"],
        "ECHO": ["HELD", "TIMER_ENDED", "HELD"],
        "MM1": ["QUOTE_WITHDRAWN"] * 2,
    }


def test_its_route_is_reconciled_and_it_trades_on_after_a_resume(old, start):
    rig = start()
    line = rig.connect("BOX", "1.00", "1.40", 4)
    assert (line.sent, line.asked) == ([], [old[1]])
    rig.answer("BOX", old[1], 4)
    assert rig.order("ECHO", "routed").filled == 4
    rig.apply(x.Resume(root="ABC"))
    rig.send("MM1", quote("0.90", "1.50", 7))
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
    rig.apply(x.Resume(root="ABC", without_quote=True))
    rig.connect("BOX", "1.00", "1.40", 4)
    assert rig.send("GOLF", sell("after", 20, "1.10")).order.filled == 20
    orders = {member: [held(order) for order in rig.orders(member)] for member in MEMBERS}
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

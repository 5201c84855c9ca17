"""Data with an auction, stock legs and Complex Orders. Every later release must pass these, unchanged.

One whose rules replay a class differently may halt it, as this one is made to in "rebuilt".
"""

import shutil
from functools import partial
from pathlib import Path

import pytest

import exchange as x
from tests.journal.requests import ABC, ABC_PUT, quote, sell
from tests.journal.rig import TWO_LEGS, Line, kind_of
from tests.journal.tampering import change_commands, damage, verdict
from venues import StockAnswer

FIXTURE = Path(__file__).parent / "fixtures" / "format-1-auctions"


def refuse(command):
    if command.HasField("new_order"):
        command.new_order.size = 0


@pytest.fixture(params=["snapshot", "first batch", "rebuilt"])
def rig(request, folder, start):
    shutil.copytree(FIXTURE, folder)
    if request.param != "snapshot":
        damage(folder, "snapshots")
    if request.param == "rebuilt":
        change_commands(folder, refuse)
    rig = start(classes=TWO_LEGS)
    assert request.param != "rebuilt" or all(each.halted for each in rig.market.classes.values())
    return rig


def fills(rig, member, client_order_id):
    own = [r for r in rig.reports(member) if r.order.terms.client_order_id == client_order_id]
    return [report for report in own if kind_of(report) == "FILL"]


def lots(each):
    return [(lot.size, lot.price) for lot in each]


def test_the_auction_concludes_once(rig):
    """A halt leaves the whole Agency Order to the Counter-Side Order."""
    matched = [(30, 20800), (30, 20800), (10, 20900), (10, 20900), (20, 21000)]
    expected = [(100, 21000)] if rig.market.classes["XYZ"].halted else matched
    rig.advance(1000 * x.MILLISECOND)
    assert lots(fills(rig, "ALFA", "agency")) == expected
    assert rig.order("BRAVO", "response").open == rig.order("ECHO", "late").open == 0


def test_the_stock_legs_are_asked_about_and_settled_at_their_prices(rig):
    line = rig.connect_broker(Line())
    asked = [(each.id.partition("-")[2], each.side, each.shares) for each in line.asked]
    assert (line.sent, asked) == ([], [("ABC-S1", "sell", 200), ("ABC-S2", "sell", 50_000)])
    for each in line.asked:
        rig.run(partial(rig.exchange.stock_desk.hear, StockAnswer(order_id=each.id, executed=True)))
    (covered,) = fills(rig, "ALFA", "covered")
    assert (lots([covered]), lots(covered.execution.legs)) == ([(2, 489000)], [(2, 11000), (200, 500000)])
    assert lots(fills(rig, "GOLF", "cross")) == [(1000, 11000)]
    assert rig.order("ALFA", "covered").open == 1


def test_the_legging_order_fills_its_complex_order(rig):
    if rig.market.classes["ABC"].halted:
        rig.apply(x.Resume(root="ABC"))
        rig.send("MM1", quote("0.95", "1.15", 10), quote("0.95", "1.15", 10, ABC_PUT))
    assert lots([rig.state.engine.top(ABC).bid]) == [(5, 10500)]
    rig.send("BRAVO", sell("hit", 5, "1.05"))
    (fill,) = fills(rig, "ALFA", "spread")
    assert (lots([fill]), lots(fill.execution.legs)) == ([(5, -500)], [(5, 10000), (5, 10500)])


def test_verify_finds_no_fault(folder):
    shutil.copytree(FIXTURE, folder)
    assert verdict(folder).faults == []

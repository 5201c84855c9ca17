"""Data that the first release wrote. Every later one must pass these, with folder and values unchanged."""

import shutil
from pathlib import Path

import pytest

import exchange as x
from exchange.v1.reports_pb2 import OrderStatus
from tests.journal.fixtures.make_format_1 import HALTED
from tests.journal.requests import XYZ, buy, cancel, quote, replace, sell
from tests.journal.rig import TIMER, kind_of
from tests.journal.tampering import batches, damage, verdict

FIXTURE = Path(__file__).parent / "fixtures" / "format-1"

# Ids, status, then filled, open, away and shown, then the booked and displayed prices.
ORDERS = {
    "ALFA": [
        ("1", "resting", "NEW", 0, 4, 0, 4, 10000, 10000),
        ("2", "reserve", "PARTIALLY_FILLED", 5, 15, 0, 4, 10500, 10500),
        ("5", "routed", "NEW", 0, 0, 4, 0, 0, 0),
        ("10", "other", "PARTIALLY_FILLED", 2, 5, 0, 5, 20000, 20000),
        ("11", "cancelled", "CANCELLED", 0, 0, 0, 0, 0, 0),
    ],
    "BRAVO": [
        ("3", "filled", "FILLED", 5, 0, 0, 0, 0, 0),
        ("4", "refused", "REJECTED", 0, 0, 0, 0, 0, 0),
        ("6", "repriced", "NEW", 0, 3, 0, 3, 12500, 12400),
        ("7", "timed", "NEW", 0, 2, 0, 2, 12500, 12400),
        ("12", "partial", "FILLED", 2, 0, 0, 0, 0, 0),
    ],
    "ECHO": [
        ("8", "held", "NEW", 0, 6, 0, 0, 0, 0),
        ("9", "stop", "NEW", 0, 2, 0, 0, 0, 0),
        ("13", "dated", "NEW", 0, 1, 0, 1, 15000, 15000),
    ],
}
# Sequence, kind, order id, size and price.
BRAVO_REPORTS = [
    (1, "ACCEPTED", "3", 0, 0),
    (2, "FILL", "3", 4, 10500),
    (3, "FILL", "3", 1, 10500),
    (4, "REJECTED", "4", 0, 0),
    (5, "ACCEPTED", "6", 0, 0),
    (6, "BOOKED", "6", 3, 12500),
    (7, "EXPOSED", "6", 3, 12500),
    (8, "ACCEPTED", "7", 0, 0),
    (9, "BOOKED", "7", 2, 12500),
    (10, "EXPOSED", "7", 2, 12500),
    (11, "TIMER_STARTED", "7", 0, 0),
    (12, "ACCEPTED", "12", 0, 0),
    (13, "FILL", "12", 2, 20000),
]


@pytest.fixture(params=["snapshot", "first batch"])
def rig(request, folder, start):
    shutil.copytree(FIXTURE, folder)
    if request.param == "first batch":
        damage(folder, "snapshots")
    written = batches(folder)
    rig = start()
    assert batches(folder)[: len(written)] == written
    return rig


def row(order):
    status = OrderStatus.Name(order.status).removeprefix("ORDER_STATUS_")
    sizes = order.filled, order.open, order.away, order.shown
    return (
        order.order_id,
        order.terms.client_order_id,
        status,
        *sizes,
        order.booked_price,
        order.displayed_price,
    )


def test_orders(rig):
    """A release whose rules replay a class differently may halt it, which takes its orders off display."""
    for member, rows in ORDERS.items():
        for order, expected in zip(rig.orders(member), rows, strict=True):
            is_rebuilt = rig.market.classes[order.terms.series[:3]].halted
            assert row(order) == ((*expected[:6], 0, 0, 0) if is_rebuilt else expected)


def test_reports(rig):
    found = [(r.sequence, kind_of(r), r.order.order_id, r.size, r.price) for r in rig.reports("BRAVO")]
    assert found[:13] == BRAVO_REPORTS
    assert [(kind_of(r), r.size) for r in rig.reports("MM1")] == [("QUOTE_WITHDRAWN", 10)] * 2
    assert (rig.stream("firm:ACME")[12].route_id, rig.reports("ALFA")[12].route_id) == ("5.1", "5.1")
    assert rig.trade_ids() == ["ABC-1", "ABC-2", "XYZ-1"]


def test_remembered_ids(rig):
    retries = [
        rig.send("ALFA", buy("resting", 5, "1.00", time_in_force=x.TimeInForce.GTC)),
        rig.send("ALFA", replace("resting", "smaller", size=4)),
        rig.send("ALFA", cancel("cancelled", "gone")),
        rig.send("BRAVO", sell("filled", 5, "1.05")),
    ]
    assert all(outcome.repeated for outcome in retries)
    assert [[r.sequence for r in outcome.reports] for outcome in retries] == [
        [1, 2],
        [14, 15],
        [21],
        [1, 2, 3],
    ]
    other_terms = rig.send("BRAVO", sell("filled", 6, "1.05"))
    assert (other_terms.rejection.reason, other_terms.order.order_id) == (x.RejectReason.DUPLICATE_ID, "14")


def test_the_added_member(rig):
    caller = rig.sequencer.roster.by_token("fixture")
    assert (caller.name, caller.firm, rig.market.market_access["ALFA"].max_size) == ("ALFA", "ACME", 50)


def test_the_route_in_flight(rig):
    (route,) = rig.connect("BOX").asked
    assert (route.id, route.side, route.size, route.price) == ("ebc7eb90-5.1", "buy", 4, 12000)
    rig.answer("BOX", route, 4)
    assert rig.order("ALFA", "routed").filled == 4


def test_trading_goes_on(rig):
    """A release whose rules replay a class differently may halt it, which ends its timers."""
    line, halted = rig.connect("BOX"), [root for root, each in rig.market.classes.items() if each.halted]
    assert [notice.split()[0] for notice in rig.notices if " is halted" in notice] == halted
    rig.advance(TIMER // 2)
    assert [(route.id, route.size) for route in line.sent] == [("ebc7eb90-7.1", 2)] * ("ABC" not in halted)
    reopen(rig)
    fill = rig.send("BRAVO", buy("new", 5, "2.00", XYZ)).reports[-1].execution
    assert (fill.trade_id, fill.fee) == ("XYZ-2", 5 * 4500)


def reopen(rig):
    rig.apply(x.Resume(root="XYZ"))
    rig.send("MM1", quote("1.80", "2.20", 10, XYZ))


def test_recorded_fees(rig):
    fees = {name: [r.execution.fee for r in rig.reports(name) if kind_of(r) == "FILL"] for name in ORDERS}
    assert fees == {"ALFA": [-4000, -1000, -2000], "BRAVO": [18000, 4500, 9000], "ECHO": []}


def test_the_stop_is_elected(rig):
    reopen(rig)
    assert rig.order("ECHO", "stop").awaits_election
    rig.send("BRAVO", buy("lifts", 6, "2.10", XYZ))
    assert rig.order("ECHO", "stop").filled_value == 2 * x.price("2.20")


def test_the_held_order_trades_in_the_reopening(rig):
    assert (rig.order("ECHO", "held").held, rig.market.series[HALTED].halt_cause) == (True, "news pending")
    reopen(rig)
    rig.apply(x.Resume(series=HALTED))
    rig.send("MM1", quote("2.80", "3.00", 10, HALTED))
    assert rig.order("ECHO", "held").filled == 6


@pytest.mark.parametrize("member", ["GOLF", "HOTEL"])
def test_the_kill_switch_is_still_on(rig, member):
    assert rig.send(member, buy("killed", 1, "1.00")).rejection.reason == x.RejectReason.KILL_SWITCH


def test_the_date_is_pinned_and_orders_last_as_long_as_they_should(rig):
    assert (rig.market.business_date, rig.state.date_pinned) == ("2026-01-05", True)
    for day, left in (("2026-01-07", ["1", "13"]), ("2026-01-08", ["1"])):
        rig.apply(x.SetBusinessDate(date=day))
        assert [order_id for order_id, record in rig.state.ledger.orders.items() if record.open] == left


def test_verify_finds_no_fault(folder):
    shutil.copytree(FIXTURE, folder)
    assert verdict(folder).faults == []


def test_the_fixture_is_one_small_file():
    assert {path.name: path.stat().st_size for path in FIXTURE.iterdir()} == {"journal.sqlite": 77_824}

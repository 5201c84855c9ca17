"""Each story is lawful as the engine told it, and unlawful once one thing in its record is changed."""

import os
from pathlib import Path

import pytest

from exchange import MILLISECOND, SECOND, price
from exchange.audit.auditor import audit
from exchange.v1 import types_pb2 as types
from tests.audit.journals import Journal
from tests.complex.flow import Flow as ComplexFlow
from tests.engine.flow import Flow
from tests.journal.recording import Recording

SEEDS = range(int(os.environ.get("AUDIT_SEEDS", "8")))
AWAY = "away CBOE 10@1.00 10@1.12\n"
ROUTED = AWAY + "buy A 5@1.15 FIND\nwait 200ms\nreply CBOE A 3\n"
TRADED = AWAY + "sell S 5@1.10\nbuy B 5@1.10\n"
CUSTOMER = "sell F 5@1.10\nsell C 5@1.10\nbuy B 2@1.10\n"
LEGS = "series L 2027-01-15 C 50\nseries H 2027-01-15 C 55\n"
LEGS += "quote M 9@2.00 9@2.10 on=L\nquote N 9@1.00 9@1.10 on=H\n"
LEGGED = LEGS + "away CBOE 9@1.90 9@2.05 on=L\ncomplex A buy 2@1.10 +1:L -1:H\n"
SPREAD = (
    LEGS + "away CBOE 9@1.90 9@2.02 on=L\ncomplex A buy 2@1.00 +1:L -1:H\ncomplex B sell 2@1.00 +1:L -1:H\n"
)
PIM = AWAY + "pim A buy 10@1.10 contra=I\nrespond R A 10@1.10\nwait 100ms\n"
COMPLEX_PIM = LEGS + "pim A buy 10@1.00 +1:L -1:H contra=I\naway CBOE 9@1.50 9@1.60 on=L\nwait 100ms\n"
OPENING = "set phase=preopen\nquote M 1@1.00 1@1.20\nsell F 9@1.10\nsell C 1@1.10\nbuy B 4@1.10\nopen\n"
ROUTED_AT_THE_OPEN = (
    "set phase=preopen\n" + AWAY + "quote M 5@1.00 5@1.20\nbuy A 5@1.15 FIND\nopen\nwait 1s\n"
)


def change(kind, at, **fields):
    def plant(journal):
        for name, value in fields.items():
            setattr(journal.events(kind)[at], name, value)

    return plant


def change_terms(at, **fields):
    def plant(journal):
        for name, value in fields.items():
            setattr(journal.events("accepted")[at].order, name, value)

    return plant


def shift(kind, by):
    def plant(journal):
        journal.events(kind)[0].time += by

    return plant


def lower_away_offer(to):
    return lambda journal: setattr(journal.events("away_quoted")[0].quote, "offer", price(to))


def as_a_response(journal):
    journal.events("spread_trade")[0].seller.liquidity = types.LIQUIDITY_RESPONSE


CUSTOMER_TERMS = {"capacity": types.CAPACITY_PRIORITY_CUSTOMER}
PLANTED = [
    ("trade-through", TRADED, lower_away_offer("1.09")),
    ("trade-through", LEGGED, lower_away_offer("1.99")),
    ("trade-through", LEGGED, change_terms(0, do_not_trade_through=True)),
    ("trade-through", SPREAD, lower_away_offer("1.91")),
    ("trade-through", COMPLEX_PIM, change_terms(0, do_not_trade_through=True)),
    ("trade-through", COMPLEX_PIM, as_a_response),
    ("lock-or-cross", AWAY + "buy A 5@1.15", change("booked", 0, displayed=price("1.12"))),
    ("lock-or-cross", AWAY + "quote M 5@0.90 5@1.30", change("booked", 1, displayed=price("0.99"))),
    ("lock-or-cross", "buy A 5@1.00\nsell B 5@1.10", change("booked", 1, booked=price("1.00"))),
    ("early-route", ROUTED, shift("routed", -MILLISECOND)),
    ("early-route", ROUTED, lambda journal: journal.remove("timer_started")),
    ("early-route", ROUTED_AT_THE_OPEN, shift("routed", -MILLISECOND)),
    ("late-route", ROUTED, shift("routed", SECOND)),
    ("late-route", ROUTED, shift("timer_started", -SECOND)),
    ("unroutable-order", ROUTED, change_terms(0, routing=types.ROUTING_DNR)),
    ("unroutable-order", ROUTED, change_terms(0, time_in_force=types.TIME_IN_FORCE_IOC)),
    ("customer-passed-over", CUSTOMER, change_terms(1, **CUSTOMER_TERMS)),
    ("customer-passed-over", PIM, change_terms(2, **CUSTOMER_TERMS)),
    ("customer-passed-over", OPENING, change_terms(1, **CUSTOMER_TERMS)),
    ("customer-passed-over", "buy C 1@1.10\nqcc A buy 1000@1.10 contra=B", change_terms(0, **CUSTOMER_TERMS)),
    ("size", TRADED, change("trade", 0, size=4)),
    ("size", ROUTED, change("filled_away", 0, size=4)),
    ("size", ROUTED, lambda journal: journal.remove("returned")),
    ("size", "buy A 5@1.00\ncancel A", change("cancelled", 0, size=6)),
    ("size", "buy A 5@1.00\nreplace A 3@1.00", change("replaced", 0, open=4)),
    ("size", LEGGED, change("trade", 1, size=1)),
    ("size", LEGGED, lambda journal: journal.remove("legged_in")),
]


@pytest.mark.parametrize(("kind", "story", "plant"), PLANTED)
def test_a_planted_violation_is_found(kind, story, plant):
    journal = Journal(story)
    assert journal.violations() == []
    plant(journal)
    assert kind in journal.violations()


@pytest.mark.parametrize(
    ("story", "exception"),
    [
        ("away CBOE 1@1.00 1@1.05 nonfirm\nsell S 5@1.10\nbuy B 5@1.10", "non-firm"),
        (AWAY + "sell S 5@1.15\nbuy B 5@1.15 ISO IOC", "an ISO"),
        (AWAY + "buy A 5@1.15\naway MIAX 1@1.00 1@1.10\nsell B 5@1.09", "crossed our displayed price"),
        (AWAY + "sell S 5@1.15\nbuy B 15@1.15 FIND\nwait 200ms", "routed for the away quote's full size"),
        (AWAY + "pim A buy 10@1.10 contra=I\naway CBOE 1@1.00 1@1.05\nwait 100ms", "a PIM"),
        (COMPLEX_PIM, "a PIM"),
        (LEGGED, "a leg of a Complex Order"),
        ("buy A 5@1.10\naway CBOE 1@1.00 1@1.10\nbuy B 5@1.15", "joined"),
        (AWAY + "pim A buy 10@1.10 contra=I\nrespond C A 5@1.10 customer\nhalt", "a halt ended the PIM"),
    ],
)
def test_an_exception_is_named(story, exception):
    result = audit(Journal(story))
    assert result.violations == []
    assert any(exception in finding.exception for finding in result.exceptions)


def test_how_late_a_route_may_be_is_an_option():
    journal = Journal(ROUTED)
    shift("routed", 20 * MILLISECOND)(journal)
    assert journal.violations() == []
    assert journal.violations(late_after=10 * MILLISECOND) == ["late-route"]


def test_no_scenario_is_unlawful():
    files = sorted(Path(__file__).parent.parent.glob("scenarios/**/*.scenario"))
    found = {
        path.name: Journal(path.read_text(encoding="utf-8")).violations(late_after=10**15) for path in files
    }
    assert len(found) > 100
    assert {name: kinds for name, kinds in found.items() if kinds} == {}


@pytest.mark.parametrize("seed", SEEDS)
def test_random_flow_is_lawful(seed):
    result = audit(Recording().follow(Flow(seed), 400), late_after=10**15)
    assert result.violations == []
    assert result.trades > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_random_complex_orders_are_lawful(seed):
    journal = Recording()
    flow = ComplexFlow(seed, journal.state.engine)
    for _ in range(250):
        journal.apply(flow.next())
    result = audit(journal, late_after=10**15)
    assert result.violations == []
    assert result.orders > 0

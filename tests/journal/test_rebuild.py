"""A class is rebuilt from its events, in any phase. REBUILD_SEEDS=500 runs more random streams."""

import os
from random import Random

import pytest

import exchange as x
from exchange.engine.controls import Restart
from exchange.engine.removal import stop_timeout
from exchange.engine.states import stop_discovery
from exchange.journal.rebuild import unwatch
from exchange.journal.recovery import recover, verify
from exchange.journal.saved_risk import write_risk
from exchange.journal.state import root_of
from tests.engine.flow import START, Flow
from tests.journal.graph import Comparison
from tests.journal.recording import Recording
from tests.journal.requests import ABC, XYZ, sides
from tests.journal.states import check_ledger, records, step

SEEDS = range(int(os.environ.get("REBUILD_SEEDS", "24")))
LISTED = [x.AdvanceClock(to=START), x.ListSeries(series=ABC), x.ListSeries(series=XYZ)]
# With one of these, today's engine refuses a command or takes it for another, as after a change of rules.
SPOILERS = {
    "new_order": {"size": 0},
    "replace_order": {"order_id": "another"},
    "cancel_order": {"order_id": "another"},
    "quote": {"offer_size": -1},
    "away_quote": {"offer_size": 77},
    "route_reply": {"route_id": "another"},
    "set_venue": {"self_help": True},
    "halt": {"root": "NONE"},
    "resume": {"root": "NONE"},
    "set_closing_only": {"series": "NONE"},
    "set_limit_state": {"underlying": "NONE"},
    "set_fast_market": {"root": "NONE"},
    "new_auction": {"share": 101},
    "stock_reply": {"stock_id": "another"},
    "stock_overdue": {"stock_id": "another"},
    "kill_switch": {"member": "ANOTHER"},
    "reenable": {"member": "ANOTHER"},
    "reenter_quotes": {"member": "ANOTHER"},
}


def spoil(entry):
    kind = entry.command.WhichOneof("kind")
    for name, value in SPOILERS.get(kind, {}).items():
        setattr(getattr(entry.command, kind), name, value)


def has_order(entry):
    return entry.command.HasField("new_order") and entry.events[0].HasField("accepted")


def spoiled_flow(seed):
    flow, random = Flow(seed), Random(seed)
    recording = Recording().follow(flow, random.randrange(200))
    start = recording.take_snapshot().position if random.random() < 0.7 else 0
    entries = recording.follow(flow, random.randrange(5, 150)).entries(start)
    while not has_order(recording.entries()[-1]):
        entries += recording.follow(flow, 1).entries()[-1:]
    spoil(entries[-1])
    share = random.choice([0, 0.02, 0.3, 1])
    for entry in entries:
        if random.random() < share:
            spoil(entry)
    return flow, recording.follow(flow, random.randrange(10))


def opening_commands(recovery, now=START):
    """As the server starts."""
    return [Restart(time=now), *(x.Halt(root=root, cause="rebuilt") for root in recovery.rebuilt)]


def forget_what_no_event_says(original, recovery):
    unwatch(original.market, recovery.rebuilt)
    for root in recovery.rebuilt:
        original.market.classes[root].halted = True
        for series in original.market.classes[root].series:
            stop_discovery(series)
    for order_id, order in original.market.orders.items():
        rebuilt = recovery.state.market.orders[order_id]
        if order.book.series.options.root in recovery.rebuilt:
            order.dnr_today = rebuilt.dnr_today
            stop_timeout(order)


def forget_ranges_of_size_away(original, recovery):
    for order in original.market.orders.values():
        if order.book.series.options.root in recovery.rebuilt and order.open == 0:
            order.limit, order.ranges = order.own_limit, 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rebuild_at_any_point_is_the_recorded_state_halted(seed):
    flow, recording = spoiled_flow(seed)
    original, recovery = recording.state, recover(recording)
    state = recovery.state
    assert recovery.rebuilt
    assert records(state) == records(original)
    assert write_risk(state.market) == write_risk(original.market)
    forget_what_no_event_says(original, recovery)
    for command in opening_commands(recovery, flow.now):
        flow.see(events := step(original, command))
        assert step(state, command) == events, command
    for record in state.ledger.orders.values():
        assert root_of(record.series) not in recovery.rebuilt or record.is_held() or not record.open
    forget_ranges_of_size_away(original, recovery)
    assert Comparison(original, state).differing == set()
    for _ in range(60):
        command = flow.next()
        flow.see(events := step(original, command))
        assert step(state, command) == events, command
    check_ledger(state)


def order(order_id, side, size, price, series=ABC, member="ALFA", **terms):
    kind = x.OrderType.LIMIT if price else x.OrderType.MARKET
    terms.update(side=x.Side[side], size=size, price=x.price(price or "0"), order_type=kind)
    return x.NewOrder(order_id=order_id, series=series, member=member, **terms)


def restarted(recording):
    recovery = recover(recording)
    events = [event for command in opening_commands(recovery) for event in step(recovery.state, command)]
    check_ledger(recovery.state)
    return recovery, events


def of_kind(events, kind):
    return [event for event in events if isinstance(event, kind)]


def test_it_reopens_with_its_market_order_and_elects_its_stop():
    recording = Recording(
        [
            *LISTED,
            order("near", "SELL", 1, "1.00", member="BRAVO"),
            order("far", "SELL", 9, "1.50", member="BRAVO"),
            order("stop", "BUY", 2, "1.50", stop_price=x.price("1.50")),
            order("edge", "BUY", 4, None),
        ]
    )
    spoil(recording.entries()[3])
    recovery, told = restarted(recording)
    assert [(each.order_id, each.limit) for each in of_kind(told, x.Held)] == [("far", 15000), ("edge", 0)]
    step(recovery.state, x.Resume(root="ABC"))
    events = step(recovery.state, x.Quote(member="MM1", **sides("1.20", "1.60", 5)))
    trades = [(each.buyer.order_id, each.size, each.price) for each in of_kind(events, x.Trade)]
    assert trades == [("edge", 3, 15000), ("stop", 2, 15000)]


def test_its_halt_cancels_a_market_order_that_asked_for_that():
    offers = [order("near", "SELL", 1, "1.00"), order("far", "SELL", 9, "1.50")]
    recording = Recording([*LISTED, *offers, order("timed", "BUY", 4, None, timed_cancel=True)])
    spoil(recording.entries()[-1])
    (cancelled,) = of_kind(restarted(recording)[1], x.Cancelled)
    assert (cancelled.order_id, cancelled.size, cancelled.reason) == ("timed", 3, x.CancelReason.HALT)


def test_no_stop_is_elected_before_the_halt():
    """Other rules left a stop waiting that today's would elect as soon as the restart removes a quote."""
    stop = order("stop", "BUY", 2, "1.50", stop_price=x.price("1.20"))
    quote = x.Quote(member="MM1", **sides("0.90", "1.60", 5))
    recording = Recording(
        [*LISTED, quote, order("bid", "BUY", 1, "1.00"), order("ask", "SELL", 9, "1.50"), stop]
    )
    recording.entries()[-1].events[0].accepted.order.stop_price = x.price("0.95")
    recovery, told = restarted(recording)
    assert of_kind(told, x.Withdrawn)
    assert recovery.state.ledger.orders["stop"].awaits_election


def test_a_find_order_that_the_replay_lacks_does_not_route_in_the_reopening():
    recording = Recording([*LISTED, order("find", "BUY", 1, "1.00", routing=x.Routing.FIND)])
    spoil(recording.entries()[-1])
    assert restarted(recording)[0].state.market.orders["find"].dnr_today


def test_a_restriction_that_the_replay_lacks_stands_and_halts_nothing():
    recording = Recording([*LISTED, x.KillSwitch(member="ALFA"), order("refused", "BUY", 1, "1.00")])
    spoil(recording.entries()[3])
    recovery, _ = restarted(recording)
    assert recovery.rebuilt == {}
    (notice,) = recovery.notices
    assert notice.startswith("members' restrictions and risk counts are rebuilt from the recorded events")
    (rejected,) = step(recovery.state, order("late", "BUY", 1, "1.00", XYZ))
    assert rejected.reason is x.RejectReason.KILL_SWITCH
    assert isinstance(step(recovery.state, order("free", "BUY", 1, "1.00", member="ANOTHER"))[0], x.Accepted)
    recording.take_snapshot()
    assert verify(recording).faults == []


def test_a_re_entry_that_only_the_replay_has_lifts_nothing():
    recording = Recording([*LISTED, x.KillSwitch(member="ALFA"), x.Reenable(member="BRAVO")])
    recording.entries()[-1].command.reenable.member = "ALFA"
    assert recover(recording).state.market.members["ALFA"].is_restricted(x.Restriction.KILL_SWITCH)


def test_orders_that_the_replay_refuses_still_count_against_their_member():
    orders = [order(name, "BUY", 1, "1.00") for name in ("first", "second")]
    recording = Recording([*LISTED, x.SetMemberLimits(member="ALFA", max_orders=2), *orders])
    spoil(recording.entries()[-1])
    events = step(restarted(recording)[0].state, order("third", "BUY", 1, "1.00", XYZ))
    assert [each.restriction for each in of_kind(events, x.Restricted)] == [x.Restriction.MARKET_WIDE_RISK]


def test_a_class_that_the_replay_never_lists_comes_back():
    recording = Recording([*LISTED, order("kept", "BUY", 1, "1.00", XYZ)])
    recording.entries()[2].command.list_series.series = "no symbol"
    recovery, _ = restarted(recording)
    assert (list(recovery.rebuilt), recovery.state.ledger.orders["kept"].is_held()) == (["XYZ"], True)


def test_a_class_that_shares_a_complex_order_with_a_rebuilt_one_is_rebuilt_too():
    adjusted = "ABC1270115P00050000"
    listed = [*LISTED, x.DefineClass(root="ABC1", underlying="ABC"), x.ListSeries(series=adjusted)]
    spread = order("spread", "BUY", 5, "0.05", f"+1:{ABC},-1:{adjusted}")
    recording = Recording([*listed, spread, order("plain", "BUY", 1, "1.00")])
    spoil(recording.entries()[-1])
    recovery, _ = restarted(recording)
    assert list(recovery.rebuilt) == ["ABC", "ABC1"]
    assert recovery.state.ledger.orders["spread"].is_held()


def test_the_flow_leads_to_all_that_a_rebuild_must_cope_with():
    missing = {"auction", "response", "stock leg", "Complex Order", "Legging Order"}
    for seed in range(100):
        if missing:
            recovery = recover(spoiled_flow(seed)[1])
            missing -= what_is_rebuilt(recovery.state.market, recovery.rebuilt)
    assert not missing


def what_is_rebuilt(market, roots):
    orders = [each for each in market.orders.values() if each.book.series.options.root in roots]
    series = [each for root in roots for each in market.classes[root].series]
    found = {
        "auction": any(each.auction for each in orders),
        "response": any(each.auction and each.terms.auction_id for each in orders),
        "stock leg": any(each.away and not each.routes_sent for each in orders),
        "Complex Order": any(each.strategies for each in series),
        "Legging Order": any(each.bids.legging or each.offers.legging for each in series),
    }
    return {name for name, is_there in found.items() if is_there}

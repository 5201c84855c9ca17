"""What a restart keeps, and what it changes."""

import asyncio
from functools import partial

import pytest

import exchange as x
from exchange.service import streams
from exchange.service.clock import RealClock
from exchange.service.membership import put_member
from exchange.v1.operations_pb2 import ROLE_MEMBER, Member
from tests.journal.requests import ABC, buy, cancel, quote, replace, sell
from tests.journal.rig import TIMER, kinds
from venues.chain import read_chain

FIND = {"routing": x.Routing.FIND}


@pytest.fixture(params=["batches", "snapshot"])
def restart(request, start):
    def restart(rig, **settings):
        if request.param == "snapshot":
            rig.sequencer.snapshot()
        return start(**settings)

    return restart


def set_date(rig, day):
    rig.apply(x.SetBusinessDate(date=f"2026-01-{day:02}"))


def test_priority_and_hidden_size_are_kept(start, restart):
    rig, customer = start(), {"capacity": x.Capacity.PRIORITY_CUSTOMER}
    rig.send(
        "ALFA", buy("reserve", 10, "1.10", display_size=2, **customer), buy("plain", 3, "1.10", **customer)
    )
    rig.send("BRAVO", sell("first", 2, "1.10"))
    rig = restart(rig)
    rig.send("BRAVO", sell("second", 4, "1.10"))
    assert [(order.filled, order.open, order.shown) for order in rig.orders("ALFA")] == [(3, 7, 1), (3, 0, 0)]


def test_quotes_are_withdrawn_and_their_owner_is_told(start, restart):
    rig = start()
    rig.send("MM1", quote("1.00", "1.20", 10))
    rig = restart(rig)
    assert (rig.state.engine.top(ABC).bid.size, rig.state.engine.top(ABC).offer.size) == (0, 0)
    told = [(report.cancel_reason, report.size) for report in rig.reports("MM1")]
    assert told == [(x.CancelReason.RESTART, 10)] * 2


def test_orders_tied_to_a_connection_are_cancelled(start, restart):
    rig = start()
    rig.send("ALFA", buy("kept", 1, "1.00"))
    terms = {"series": ABC, "side": x.Side.BUY, "size": 1, "price": x.price("1.00"), "member": "ALFA"}
    rig.apply(x.NewOrder(order_id="99", cancel_on_disconnect=True, **terms))
    rig = restart(rig)
    assert list(rig.market.orders) == ["1"]
    assert rig.reports("ALFA")[-1].cancel_reason == x.CancelReason.DISCONNECT


def test_away_quotes_are_protected_but_not_routed_to_until_the_venue_speaks(start, restart):
    rig = start()
    rig.connect("BOX", "1.00", "1.10", 5)
    rig.send("BRAVO", sell("worse", 5, "1.12"))
    rig = restart(rig)
    rig.send("ALFA", buy("search", 5, "1.15", routing=x.Routing.SRCH))
    rig.advance(5 * TIMER)
    order = rig.order("ALFA", "search")
    assert (order.open, order.booked_price, order.displayed_price) == (5, x.price("1.10"), x.price("1.09"))
    line = rig.connect("BOX")
    rig.advance(TIMER)
    assert [(route.size, route.price) for route in line.sent] == [(5, x.price("1.10"))]


def test_a_venue_that_does_not_come_back_times_out(start, restart):
    rig = start()
    rig.connect("BOX", "1.00", "1.10", 5)
    rig.send("BRAVO", sell("worse", 5, "1.12"))
    rig.send("ALFA", buy("held", 5, "1.15"))
    rig = restart(rig, routing={"silence_timeout": "20ms"})
    assert rig.order("ALFA", "held").filled == 0
    committed = asyncio.Event()  # silence is timed in real time, whatever the clock
    rig.sequencer.on_commit.append(lambda draft: committed.set())
    rig.wait(asyncio.wait_for(committed.wait(), 60))
    assert rig.order("ALFA", "held").filled_value == 5 * x.price("1.12")


def test_a_timer_ends_when_it_was_due(start, restart):
    rig = start()
    rig.connect("BOX", "1.00", "1.10", 5)
    due = rig.send("ALFA", buy("find", 5, "1.10", **FIND)).reports[-1].due
    rig.advance(TIMER // 2)
    rig = restart(rig)
    line = rig.connect("BOX")
    rig.advance(TIMER // 2 - 1)
    assert line.sent == []
    rig.advance(TIMER)
    assert (len(line.sent), rig.reports("ALFA")[-1].time) == (1, due)


def routed(rig):
    line = rig.connect("BOX", "1.00", "1.10", 5)
    rig.send("ALFA", buy("find", 5, "1.10", **FIND))
    rig.advance(TIMER)
    return line.sent[0]


def test_a_route_in_flight_is_asked_about_and_never_sent_again(start, restart):
    rig = start()
    route = routed(rig)
    rig = restart(rig)
    line = rig.connect("BOX")
    assert (line.sent, line.asked) == ([], [route])
    for _ in range(2):
        rig.answer("BOX", route, 3)
    order = rig.order("ALFA", "find")
    assert (order.filled, order.open, order.away) == (3, 2, 0)
    assert restart(rig).connect("BOX").asked == []


def test_a_route_whose_venue_stays_away_is_stuck_until_it_answers(start, restart):
    rig = start()
    route = routed(rig)
    rig = restart(rig)
    rig.advance(2 * x.SECOND)
    assert kinds(rig.reports("ALFA"))[-1] == "ROUTE_STUCK"
    rig = restart(rig)
    assert rig.connect("BOX").asked == [route]
    assert not rig.market.venues["BOX"].is_firm()
    rig.answer("BOX", route, 5)
    assert (rig.order("ALFA", "find").filled, rig.market.venues["BOX"].is_firm()) == (5, True)


def test_every_number_goes_on(start, restart):
    rig = start()
    rig.run(partial(put_member, Member(name="ALFA", roles=[ROLE_MEMBER], firm="ACME"), ""))
    for number in range(3):
        rig.send(
            "ALFA", buy(f"b{number}", 1, "1.10"), sell(f"s{number}", 1, "1.10"), buy(f"r{number}", 0, "1")
        )
        rig = restart(rig)
    assert [order.order_id for order in rig.orders("ALFA")] == list("123456789")
    assert rig.trade_ids() == ["ABC-1", "ABC-2", "ABC-3"]
    # A feed begins with the status of each series.
    lengths = {"member:ALFA": 18, "firm:ACME": 18, streams.TRADES: 2 + 3, streams.ORDER_FEED: 2 + 6}
    for name, length in lengths.items():
        assert [item.sequence for item in rig.stream(name)] == list(range(1, length + 1))


def test_the_trading_day_goes_on_where_it_was(start, restart):
    rig = start()
    rig.send("ALFA", buy("bid", 2, "1.10"), buy("stop", 1, "1.20", stop_price=x.price("1.15")))
    rig.apply(x.Halt(series=ABC))
    rig.apply(x.KillSwitch(member="ECHO"))
    rig.send("BRAVO", sell("crossing", 2, "1.10"))
    rig = restart(rig)
    assert [(each.held, each.awaits_election) for each in rig.orders("ALFA")] == [(True, False), (True, True)]
    assert rig.send("ECHO", buy("killed", 1, "1.00")).rejection.reason == x.RejectReason.KILL_SWITCH
    rig.apply(x.Resume(series=ABC))
    rig.send("MM1", quote("1.00", "1.20", 10))
    assert [order.filled for order in rig.orders("ALFA")] == [2, 0]


def test_retries_get_their_first_outcome(start, restart):
    rig = start()
    requests = [buy("a", 5, "1.10"), replace("a", "r", size=7), cancel("a", "c"), buy("bad", 0, "1.10")]
    outcomes = [rig.send("ALFA", request) for request in requests]
    rig = restart(rig)
    reports = rig.reports("ALFA")
    for request, first in zip(requests, outcomes, strict=True):
        first.repeated = True
        assert rig.send("ALFA", request) == first
    assert rig.reports("ALFA") == reports
    assert rig.send("ALFA", buy("a", 6, "1.10")).rejection.reason == x.RejectReason.DUPLICATE_ID
    assert not rig.send("BRAVO", requests[0]).repeated


def test_an_id_lasts_for_its_day_and_to_the_end_of_the_day_that_its_order_finishes(start, restart):
    rig, lasting = start(), buy("open", 1, "1.00", time_in_force=x.TimeInForce.GTC)
    brief = buy("done", 1, "1.00", time_in_force=x.TimeInForce.IOC)
    rig.send("ALFA", lasting, brief)
    set_date(rig, 6)
    rig = restart(rig)
    assert [rig.send("ALFA", request).repeated for request in (lasting, brief, brief)] == [True, False, True]
    rig.send("ALFA", cancel("open"))
    rig = restart(rig)
    assert rig.send("ALFA", lasting).repeated
    set_date(rig, 7)
    assert not restart(rig).send("ALFA", lasting).repeated


def test_the_date_in_the_settings_moves_the_business_day_only_forward(start, restart):
    rig = start()
    set_date(rig, 6)
    rig = restart(rig)
    assert rig.market.business_date == "2026-01-06"
    rig = restart(rig, server={"clock": "virtual", "business_date": "2026-01-07"})
    assert rig.market.business_date == "2026-01-07"


def test_a_market_file_brings_an_earlier_date_only_the_first_time(start, tmp_path):
    path = tmp_path / "chain.csv"
    path.write_text("symbol,quote_date,bid,ask\nOLD250620C00050000,2025-05-30,1.00,1.10\n")
    with_file = {"chain": read_chain(path), "server": {"clock": "virtual"}}
    start()
    rig = start(**with_file)
    assert rig.market.business_date == "2025-05-30"
    rig.apply(x.SetBusinessDate(date="2025-06-02"))
    assert start(**with_file).market.business_date == "2025-06-02"


def test_time_runs_on_although_the_system_clock_is_behind_the_journal():
    stored = RealClock(0).now() + 3600 * x.SECOND
    clock = RealClock(stored)
    times = [clock.now() for _ in range(100_000)]
    assert times == sorted(times)
    assert stored == times[0] < times[-1]

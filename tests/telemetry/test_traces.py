from collections import Counter

import pytest
from opentelemetry.trace import StatusCode

import exchange as x
from exchange.engine import rules
from exchange.telemetry import vocabulary
from tests.engine.flow import Flow
from tests.telemetry.desk import (
    CALLER_ID,
    SERIES,
    START,
    TRACE_ID,
    TRACEPARENT,
    attributes,
    away,
    names,
    notes,
    order,
    reply,
)


def test_a_find_order_is_one_trace_under_its_caller(desk):
    desk.route(traceparent=TRACEPARENT, member="ALFA", client_order_id="mine")
    routed_at = desk.engine.now
    desk.wait(3)
    desk.do(reply("A.1", 5))

    match, timer, route, root = desk.spans()
    assert [span.name for span in (match, timer, route, root)] == ["match", "route timer", "route", "order"]
    assert {span.context.trace_id for span in desk.spans()} == {int(TRACE_ID, 16)}
    assert (root.parent.span_id, root.parent.is_remote) == (int(CALLER_ID, 16), True)
    assert {span.parent.span_id for span in (match, timer, route)} == {root.context.span_id}
    assert (timer.start_time, timer.end_time) == (START, routed_at)
    assert (route.start_time, route.end_time) == (routed_at, desk.engine.now)
    assert (root.start_time, root.end_time) == (START, desk.engine.now)
    assert attributes(root) == {
        **{"order_id": "A", "client_order_id": "mine", "member": "ALFA", "capacity": "firm"},
        **{"series": SERIES, "side": "buy", "size": 5, "price": "1.15", "order_type": "limit"},
        **{"time_in_force": "day", "routing": "find", "outcome": "filled", "filled": 5},
    }
    rule = rules.FIND.away_better
    assert notes(match) == [
        ("repriced", {"open": 5, "shown": 5, "booked": "1.12", "displayed": "1.11", "rule": rule}),
        ("exposed", {"size": 5, "price": "1.12", "rule": rule}),
    ]
    assert attributes(timer).items() >= {"outcome": "expired", "rule": rule, "due": routed_at}.items()
    assert attributes(route) == {
        **{"order_id": "A", "series": SERIES, "route_id": "A.1", "venue": "CBOE", "side": "buy", "size": 5},
        **{"price": "1.12", "outcome": "filled", "rule": rules.FIND.route_after_away_better},
    }
    assert notes(route) == [("filled away", {"size": 5, "price": "1.12", "rule": rules.AWAY_TRADE})]


@pytest.mark.parametrize(
    ("fills", "outcome"), [((2, 3), "filled"), ((1, 1), "partly_filled"), ((), "returned")]
)
def test_a_route_has_one_span_whatever_its_reply(desk, fills, outcome):
    desk.route()
    desk.do(reply("A.1", *fills))
    route = desk.span("route")
    assert attributes(route)["outcome"] == outcome
    assert sum(attributes(event)["size"] for event in route.events) == 5
    assert route.status.status_code is StatusCode.UNSET


def test_a_stuck_route_shows_at_once_and_again_when_it_is_resolved(desk):
    desk.route()
    desk.do(x.RouteOverdue(route_id="A.1"))
    stuck = desk.span("route")
    assert (attributes(stuck)["outcome"], stuck.status.status_code) == ("stuck", StatusCode.ERROR)
    desk.do(reply("A.1", 5))
    resolved = desk.spans("route")[1]
    assert attributes(resolved).items() >= {"outcome": "filled", "resumed": True, "venue": "CBOE"}.items()


def test_a_route_has_a_traceparent_while_it_is_in_flight(desk):
    desk.route(traceparent=TRACEPARENT)
    in_flight = desk.telemetry.route_traceparent("A.1")
    desk.do(reply("A.1", 5))
    assert in_flight == f"00-{TRACE_ID}-{desk.span('route').context.span_id:016x}-01"
    assert desk.telemetry.route_traceparent("A.1") == desk.telemetry.route_traceparent("other") == ""


def test_each_step_in_which_an_order_trades_is_a_match(desk):
    desk.do(order("maker", 5))
    desk.do(order("first", 2, side=x.Side.SELL), order("second", 3, side=x.Side.SELL))
    matches = [attributes(span) for span in desk.spans("match", "maker")]
    assert [(each["role"], each["filled"]) for each in matches] == [
        ("arrival", 0),
        ("maker", 2),
        ("maker", 3),
    ]
    taker = desk.span("match", "first")
    fill = {"size": 2, "price": "1.15", "number": 1, "liquidity": "taker", "rule": rules.PRO_RATA}
    assert notes(taker) == [("fill", fill)]
    assert attributes(taker).items() >= {"batch.waited_ns": 1_000_000, "batch.took_ns": 2_000_000}.items()
    assert len({span.context.trace_id for span in desk.spans()}) == 3


def test_a_replace_that_trades_is_a_match_as_taker(desk):
    desk.do(
        order("A", price="1.10"), x.Quote(member="MM", series=SERIES, offer=x.price("1.20"), offer_size=9)
    )
    desk.do(x.ReplaceOrder(order_id="A", price=x.price("1.20")))
    assert [attributes(span)["role"] for span in desk.spans("match")] == ["arrival", "taker"]
    terms = {"size": 5, "limit": "1.20", "display_size": 0, "open": 5, "kept_priority": False}
    assert notes(desk.span("order")) == [("replaced", {**terms, "rule": rules.REPLACE})]


def test_later_events_go_on_the_root(desk):
    desk.do(away("1.12"), order("A"))
    desk.do(away("1.14"))
    desk.do(x.ReplaceOrder(order_id="A", size=4))
    desk.do(x.ReplaceOrder(order_id="A", size=-1))
    desk.do(x.CancelOrder(order_id="A"))
    root = desk.span("order")
    assert names(root) == ["repriced", "exposed", "replaced", "booked", "exposed", "rejected", "cancelled"]
    assert attributes(root.events[0])["rule"] == rules.DNR
    assert attributes(root)["outcome"] == "cancelled"


def test_a_resting_order_does_not_hide_its_finished_spans(desk):
    desk.route()
    desk.do(reply("A.1", 2))
    assert [span.name for span in desk.spans()] == ["match", "route timer", "route"]


def test_a_cancel_stops_the_timer(desk):
    desk.do(away(), order("A", routing=x.Routing.FIND))
    desk.wait(7)
    desk.do(x.CancelOrder(order_id="A"))
    timer = desk.span("route timer")
    assert (attributes(timer)["outcome"], timer.end_time - timer.start_time) == ("stopped", 7 * x.MILLISECOND)


def test_an_order_that_fills_away_despite_a_cancel_is_filled(desk):
    desk.route()
    desk.do(x.CancelOrder(order_id="A"), reply("A.1", 5))
    root = desk.span("order")
    assert (names(root), attributes(root)["outcome"]) == (["cancel pending"], "filled")


def test_a_market_order_has_no_price(desk):
    desk.do(order("A", price="0", order_type=x.OrderType.MARKET))
    assert "price" not in attributes(desk.span("order"))


def test_a_rejected_order_has_a_trace(desk):
    desk.do(order("A", series="N" * 1000, traceparent=TRACEPARENT))
    (root,) = desk.spans()
    assert root.context.trace_id == int(TRACE_ID, 16)
    assert attributes(root).items() >= {"outcome": "rejected", "reason": "unknown_series"}.items()
    assert (names(root), len(attributes(root)["series"])) == (["rejected"], 256)


def test_a_rejection_with_no_command_has_a_trace(desk):
    reason = x.RejectReason.TOO_MANY_OPEN_ORDERS
    event = x.Rejected(START, "", SERIES, "ALFA", "A", x.RequestKind.ORDER, reason, "too many")
    desk.telemetry.committed([(None, [event])], ["A"], waited=0, took=0)
    assert attributes(desk.span("order", "A"))["reason"] == "too_many_open_orders"


def test_others_who_name_an_order_leave_its_trace_alone(desk):
    desk.do(order("A", member="ALFA"))
    desk.do(order("A", member="BRAVO"), x.CancelOrder(order_id="A", member="BRAVO"))
    desk.do(x.CancelOrder(order_id="A"))
    duplicate, original = desk.spans("order")
    assert (names(duplicate), names(original)) == (["rejected"], ["cancelled"])


def test_shutdown_ends_open_spans(desk):
    desk.route()
    desk.telemetry.shutdown()
    assert attributes(desk.span("route"))["outcome"] == "open"
    assert attributes(desk.span("order")).items() >= {"outcome": "open", "cut_short": "shutdown"}.items()
    desk.do(order("B"))
    assert desk.spans(order_id="B") == []


def test_restored_orders_go_on_in_their_callers_traces(desk):
    restored = [
        order("A", routing=x.Routing.FIND, traceparent=TRACEPARENT),
        order("no caller", routing=x.Routing.FIND),
        order("idle", price="1.00", traceparent=TRACEPARENT),
    ]
    for command in (away(size=10), *restored, x.AdvanceClock(to=START + x.SECOND)):
        desk.engine.apply(command)
    desk.open = {"A", "no caller", "idle"}
    desk.telemetry.resume(restored)
    desk.do(reply("A.1", 5), reply("no caller.1", 5))
    desk.telemetry.shutdown()
    route, root = desk.spans()
    assert (root.context.trace_id, root.parent.span_id) == (int(TRACE_ID, 16), int(CALLER_ID, 16))
    for span in (route, root):
        assert attributes(span).items() >= {"order_id": "A", "resumed": True, "outcome": "filled"}.items()


def test_a_fault_in_tracing_does_not_reach_trading(desk, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setitem(vocabulary.ROWS, x.Booked, vocabulary.Row("booked", ("no_such_field",)))
        desk.do(order("A"))
    assert "could not be traced" in caplog.text
    desk.do(x.CancelOrder(order_id="A"))
    assert attributes(desk.span("order"))["outcome"] == "cancelled"


@pytest.mark.parametrize("seed", range(4))
def test_traces_of_a_random_flow_agree_with_its_events(desk, seed, caplog):
    flow = Flow(seed)
    events, refused = desk.do(*flow.setup()), 0
    for _ in range(1500):
        latest = desk.do(command := flow.next())
        if isinstance(command, x.NewOrder | x.NewAuction) and isinstance(latest[0], x.Rejected):
            refused += 1 + len(getattr(command, "contras", ()))
        flow.see(latest)
        events += latest
    desk.telemetry.shutdown()

    kinds = Counter(type(event) for event in events)
    spans = [span for span in desk.exporter.get_finished_spans() if "exchange.resumed" not in span.attributes]
    roots = {span.context.trace_id: span for span in spans if span.name == "order"}
    found = Counter(span.name for span in spans)
    assert found["order"] == len(roots) == kinds[x.Accepted] + refused
    assert (found["route"], found["route timer"]) == (kinds[x.Routed], kinds[x.TimerStarted])
    joined = sum(1 + bool(each.contra_id) for each in events if isinstance(each, x.AuctionStarted))
    joined += sum(bool(each.order.auction_id) for each in events if isinstance(each, x.Accepted))
    assert (found["auction"], found["stock leg"]) == (joined, kinds[x.StockPending])
    for span in spans:
        root = roots[span.context.trace_id]
        assert root.start_time <= span.start_time <= span.end_time <= root.end_time
    series = {event.order_id: event.series for event in events if isinstance(event, x.Accepted)}
    trades = [event for event in events if isinstance(event, x.Trade | x.SpreadTrade)]
    filled = sum(  # a leg's trade is not in its order's own series
        each.size
        for each in trades
        for party in (each.buyer, each.seller)
        if series.get(party.order_id) == each.series
    )
    filled += sum(event.size for event in events if isinstance(event, x.FilledAway | x.LeggedIn))
    assert sum(attributes(root)["filled"] for root in roots.values()) == filled > 0
    assert caplog.records == []

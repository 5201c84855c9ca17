"""Stops, openings and protections, in traces and in metrics."""

import exchange as x
from exchange.engine import rules
from exchange.engine.events import OrderEvent
from exchange.telemetry.vocabulary import ROWS
from tests.telemetry.desk import SERIES, attributes, away, names, notes, order, reply

HALT, RESUME = x.Halt(series=SERIES), x.Resume(series=SERIES)


def quote(bid="1.00", offer="1.20", size=10, member="MM"):
    sides = {"bid": x.price(bid), "bid_size": size, "offer": x.price(offer), "offer_size": size}
    return x.Quote(member=member, series=SERIES, **sides)


def test_every_public_event_of_an_order_has_a_row_unless_the_tracer_handles_it():
    kinds = [kind for name in x.__all__ if isinstance(kind := getattr(x, name), type)]
    of_orders = {kind for kind in kinds if issubclass(kind, OrderEvent)} - {OrderEvent, x.RouteEvent}
    assert of_orders - set(ROWS) == {x.Accepted, x.AuctionStarted}


def test_a_stop_is_held_and_then_elected(desk):
    desk.do(quote(), order("A", price="1.20", stop_price=x.price("1.10")))
    desk.do(order("B", price="1.10"))
    arrival, taking = desk.spans("match", "A")
    root = desk.span("order", "A")
    assert notes(arrival) == [("held", {"open": 5, "limit": "1.20", "rule": rules.STOP_LIMIT})]
    assert notes(root) == [("elected", {"rule": rules.STOP_LIMIT})]
    assert (attributes(root)["stop_price"], attributes(taking)["role"]) == ("1.10", "taker")


def test_an_order_is_held_through_a_halt_and_trades_in_the_reopening(desk):
    desk.do(away("1.12"), order("A"))
    desk.do(HALT, away("1.30"), order("B", 2, side=x.Side.SELL))
    desk.do(RESUME, quote())
    desk.do(x.SetSession(session=x.Session.CLOSED))
    opening, root = desk.spans("match", "A")[1], desk.span("order", "A")
    assert (attributes(opening)["role"], attributes(opening.events[0])["liquidity"]) == ("opening", "opening")
    assert names(root) == ["held", "booked", "cancelled"]
    assert attributes(root.events[-1])["reason"] == "end_of_day"


def test_a_route_in_an_opening_has_its_span(desk):
    desk.do(HALT, away(), order("A", routing=x.Routing.SRCH), RESUME, quote())
    desk.wait(400)
    desk.do(reply("A.1", 5))
    assert (
        attributes(desk.span("route")).items() >= {"rule": rules.OPENING_ROUTE, "outcome": "filled"}.items()
    )


def test_each_posting_of_an_acceptable_trade_range_is_a_reprice(desk):
    desk.do(x.DefineClass(root="XYZ", max_trade_ranges=2), quote(size=1), order("A", price="2.10"))
    desk.wait(500)
    events = [*desk.span("match").events, *desk.span("order").events]
    told = [(each.name, attributes(each).get("booked") or attributes(each).get("reason")) for each in events]
    assert told == [("fill", None), ("repriced", "1.60"), ("repriced", "2.00"), ("cancelled", "trade_range")]
    assert {attributes(each)["rule"] for each in events[1:]} == {rules.TRADE_RANGE}


def test_openings_restrictions_and_cancels_are_counted(collector, open_desk):
    desk = open_desk(EXPORTER_OTLP_ENDPOINT=collector.endpoint, TRACES_EXPORTER="none")
    desk.do(HALT, RESUME, quote())
    desk.do(HALT, order("A", price="1.20"), RESUME, quote())
    desk.do(order("B", member="ALFA"), x.KillSwitch(member="ALFA"))
    desk.telemetry.flush()
    assert collector.metric("exchange.openings") == {"with_quote": 1, "with_trade": 1}
    assert collector.metric("exchange.restrictions") == {"kill_switch": 1}
    assert collector.metric("exchange.cancels") == {"quote halt": 2, "order kill_switch": 1}

"""Auctions, stock legs and Complex Orders, in traces and in metrics."""

from collections import Counter

import pytest
from opentelemetry.trace import StatusCode

import exchange as x
from exchange.engine.prices import format_price
from tests.telemetry.desk import CALLER_ID, SERIES, TRACE_ID, TRACEPARENT, attributes, names, notes, order

BUY, SELL = x.Side
HIGHER = "XYZ350119C00055000"
VERTICAL, REVERSED = f"+1:{SERIES},-1:{HIGHER}", f"+1:{HIGHER},-1:{SERIES}"


def auction(mechanism=x.Mechanism.PIM, size=10, terms=None, **more):
    agency, contra = (
        order(name, size, "1.10", side, **(terms or {})) for name, side in (("A", BUY), ("C", SELL))
    )
    return x.NewAuction(mechanism=mechanism, order=agency, contras=[contra], **more)


def response(name, auction_id="A"):
    return order(name, 4, "1.09", SELL, auction_id=auction_id, member="RESPONDER")


def quote_legs(desk):
    sides = {"member": "MM", "bid": x.price("1.00"), "bid_size": 9, "offer": x.price("1.20"), "offer_size": 9}
    desk.do(x.ListSeries(series=HIGHER), *(x.Quote(series=each, **sides) for each in (SERIES, HIGHER)))


def legs(span):
    return [(each["series"], each["side"], each["size"]) for name, each in notes(span) if name == "leg"]


def test_an_auction_is_a_span_in_the_trace_of_each_of_its_orders(desk):
    desk.do(auction())
    desk.wait(30)
    desk.do(response("R"), response("L"))
    desk.do(x.CancelOrder(order_id="L"))
    desk.wait(70)
    for name, milliseconds, outcome in (
        ("A", 100, "timer"),
        ("C", 100, "timer"),
        ("R", 70, "timer"),
        ("L", 0, "left"),
    ):
        span = desk.span("auction", name)
        assert span.parent.span_id == desk.span("order", name).context.span_id
        assert span.end_time - span.start_time == milliseconds * x.MILLISECOND
        assert attributes(span).items() >= {"auction_id": "A", "outcome": outcome}.items()
    assert attributes(desk.span("auction", "R"))["mechanism"] == "pim"
    fills = [attributes(desk.spans("match", name)[1].events[0]) for name in "ACR"]
    assert [(each["liquidity"], each["mechanism"]) for each in fills] == [
        (part, "pim") for part in ("agency", "contra", "response")
    ]
    assert [attributes(desk.span("order", name))["filled"] for name in "ACRL"] == [10, 6, 4, 0]


def test_a_response_is_traced_when_its_auction_is_not(open_desk, collector):
    desk = open_desk(EXPORTER_OTLP_ENDPOINT=collector.endpoint, TRACES_SAMPLER="parentbased_always_off")
    desk.do(auction(), x.NewOrder(**{**response("R").as_dict(), "traceparent": TRACEPARENT}))
    desk.wait(100)
    desk.telemetry.flush()
    assert Counter(span.name for span in collector.spans()) == {"order": 1, "match": 2, "auction": 1}


@pytest.mark.parametrize(("size", "outcome"), [(50, "filled"), (49, "rejected")])
def test_the_orders_of_an_auction_continue_the_callers_trace(desk, size, outcome):
    desk.do(auction(x.Mechanism.FACILITATION, size, {"traceparent": TRACEPARENT}))
    desk.wait(100)
    for name in "AC":
        root = desk.span("order", name)
        assert (root.context.trace_id, root.parent.span_id) == (int(TRACE_ID, 16), int(CALLER_ID, 16))
        assert attributes(root)["outcome"] == outcome


@pytest.mark.parametrize(
    ("executed", "outcomes"), [(True, ["executed", "filled"]), (False, ["failed", "cancelled"])]
)
def test_a_stock_leg_is_a_span_until_its_answer(desk, executed, outcomes):
    desk.do(auction(x.Mechanism.QCC, 1000, stock_shares=-500, stock_price=x.price("50")))
    desk.wait(7)
    desk.do(x.StockReply(stock_id="XYZ-S1", executed=executed))
    for name in "AC":
        span = desk.span("stock leg", name)
        assert [attributes(each)["outcome"] for each in (span, desk.span("order", name))] == outcomes
        assert (span.end_time - span.start_time, names(span)) == (7 * x.MILLISECOND, ["sent", "answered"])
        assert attributes(span.events[0]).items() >= {"side": "sell", "shares": 500, "price": "50.00"}.items()


def test_a_stuck_stock_leg_shows_at_once(desk):
    desk.do(auction(x.Mechanism.QCC, 1000, stock_shares=500, stock_price=x.price("50")))
    desk.do(x.StockOverdue(stock_id="XYZ-S1"))
    assert desk.span("stock leg", "C").status.status_code is StatusCode.ERROR
    desk.do(x.StockReply(stock_id="XYZ-S1", executed=True))
    stuck, answered = map(attributes, desk.spans("stock leg", "C"))
    assert (stuck["outcome"], answered["outcome"], answered["resumed"]) == ("stuck", "executed", True)


@pytest.mark.parametrize("net", ["0.00", "0.05", "-0.05"])
def test_a_complex_fill_has_its_net_price_and_the_legs_as_its_order_trades_them(desk, net):
    quote_legs(desk)
    desk.do(order("A", 3, net, series=VERTICAL), order("B", 3, format_price(-x.price(net)), series=REVERSED))
    for name, sides in (("A", ("buy", "sell")), ("B", ("sell", "buy"))):
        match, root = desk.spans("match", name)[-1], attributes(desk.span("order", name))
        assert [root[key] for key in ("series", "side", "price", "filled")] == [VERTICAL, sides[0], net, 3]
        assert attributes(match.events[-3])["price"] == net
        assert legs(match) == [(SERIES, sides[0], 3), (HIGHER, sides[1], 3)]


def test_legging_in_is_one_fill(desk):
    quote_legs(desk)
    desk.do(order("A", 3, "0.20", series=VERTICAL))
    match = desk.span("match")
    assert names(match) == ["legged in", "leg", "leg"]
    assert attributes(match)["filled"] == attributes(desk.span("order"))["filled"] == 3


def test_auctions_and_complex_trades_are_counted(collector, open_desk):
    desk = open_desk(EXPORTER_OTLP_ENDPOINT=collector.endpoint, TRACES_EXPORTER="none")
    quote_legs(desk)
    desk.do(order("L", 1, "0.20", series=VERTICAL))
    desk.do(order("B", 2, "0.05", series=VERTICAL), order("S", 2, "0.05", SELL, series=VERTICAL))
    desk.do(auction(x.Mechanism.FACILITATION, 50))
    desk.wait(100)
    desk.do(auction(), x.Halt(series=SERIES))
    desk.telemetry.flush()
    assert collector.metric("exchange.auctions") == {"timer facilitation": 1, "halt pim": 1}
    assert collector.metric("exchange.contracts")["here"] == 2 + 4 + 50 + 10

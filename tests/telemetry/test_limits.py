import pytest
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter

import exchange as x
from exchange.telemetry.counts import MAX_LABELS
from exchange.telemetry.order_trace import MAX_SPANS_PER_ORDER
from exchange.telemetry.spans import MAX_EVENTS_PER_SPAN
from tests.telemetry.collectors import dead_collector, wait_for
from tests.telemetry.desk import SERIES, attributes, away, order


@pytest.fixture
def desk(open_desk, collector):
    return open_desk(InMemorySpanExporter(), EXPORTER_OTLP_METRICS_ENDPOINT=collector.endpoint)


def dropped(desk, collector):
    desk.telemetry.flush()
    return {cause: count for cause, count in collector.metric("exchange.spans.dropped").items() if count}


def sell_one():
    return x.Quote(member="MM", series=SERIES, offer=x.price("1.15"), offer_size=1)


def test_a_span_keeps_its_latest_events(desk):
    desk.do(order("A", 1000))
    desk.do(*(x.ReplaceOrder(order_id="A", size=size) for size in range(999, 899, -1)))
    desk.do(x.CancelOrder(order_id="A"))
    root = desk.span("order")
    assert (len(root.events), root.dropped_events) == (MAX_EVENTS_PER_SPAN, 201 - MAX_EVENTS_PER_SPAN)
    assert root.events[-1].name == "cancelled"


def test_an_order_has_only_so_many_spans(desk, collector):
    size = MAX_SPANS_PER_ORDER + 9
    desk.do(order("A", size), *(sell_one() for _ in range(size)))
    assert len(desk.spans("match")) == MAX_SPANS_PER_ORDER
    assert attributes(desk.span("order")).items() >= {"dropped_spans": 10, "filled": size}.items()
    assert dropped(desk, collector) == {"order_span_limit": 10}


def test_the_longest_idle_trace_makes_room(desk, collector):
    desk.telemetry._tracer.max_open_traces = 2
    desk.do(order("busy", price="1.00"), away(), order("idle", routing=x.Routing.FIND))
    desk.do(x.ReplaceOrder(order_id="busy", size=4), order("new", price="1.00"))
    expected = {"order_id": "idle", "outcome": "open", "cut_short": "open_trace_limit"}
    assert attributes(desk.span("order")).items() >= expected.items()
    assert collector.metric("exchange.queue.depth") == {"open_traces": 2, "spans": 0}

    desk.do(x.Quote(member="MM", series=SERIES, offer=x.price("1.12"), offer_size=1))
    desk.wait(1000)
    assert dropped(desk, collector) == {"open_trace_limit": 2}  # a match and a route


def test_finished_orders_leave_nothing_open(desk, collector):
    desk.do(order("A"), order("B", side=x.Side.SELL), order("C", size=0))
    desk.telemetry.flush()
    assert collector.metric("exchange.queue.depth")["open_traces"] == 0


def test_every_span_is_either_exported_or_counted(open_desk, collector):
    desk = open_desk(**collector.settings, BSP_MAX_QUEUE_SIZE="2")
    desk.do(*(order(str(number)) for number in range(500)))
    lost = dropped(desk, collector)["queue_full"]
    assert lost + len(collector.spans()) == 500


def test_spans_that_a_collector_refuses_are_counted(open_desk, collector):
    with dead_collector("refuses") as endpoint:
        desk = open_desk(
            **collector.settings, EXPORTER_OTLP_TRACES_ENDPOINT=endpoint, BSP_EXPORT_TIMEOUT="100"
        )
        desk.do(order("A"), order("B"))
        assert dropped(desk, collector) == {"export_failed": 2}


def test_an_exporter_that_raises_loses_only_that_batch(desk, collector, monkeypatch):
    def fail(spans):
        raise OSError("no room")

    with monkeypatch.context() as patch:
        patch.setattr(desk.exporter, "export", fail)
        desk.do(order("A"))
        assert dropped(desk, collector) == {"export_failed": 1}
    desk.do(order("B"))
    assert attributes(desk.span("match"))["order_id"] == "B"


def test_a_batch_of_the_fullest_spans_fits_a_grpc_message(open_desk, collector):
    desk = open_desk(**collector.settings, BSP_SCHEDULE_DELAY="3600000")
    ids = [str(number) for number in range(500)]
    desk.do(away("1.05"), *(order(order_id, price="2.00") for order_id in ids))
    desk.do(*(away(f"1.{cents}") for cents in range(10, 42)))
    desk.telemetry.flush()
    desk.do(*(x.CancelOrder(order_id=order_id) for order_id in ids))
    wait_for(lambda: desk.telemetry.flush() or len(collector.spans()) == 1000)
    assert len(collector.spans()[-1].events) == MAX_EVENTS_PER_SPAN


def test_labels_are_bounded(desk, collector):
    for number in range(MAX_LABELS + 5):
        desk.telemetry.refused(f"cause {number}")
    desk.telemetry.flush()
    refusals = collector.metric("exchange.calls.refused")
    assert (len(refusals), refusals["other"]) == (MAX_LABELS + 1, 5)

from random import Random

import pytest
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter
from opentelemetry.sdk.trace.sampling import TraceIdRatioBased

from exchange.telemetry.sampling import Sampler, parse_traceparent
from tests.telemetry.collectors import values
from tests.telemetry.desk import CALLER_ID, TRACE_ID, TRACEPARENT, order

UNSAMPLED = f"00-{TRACE_ID}-{CALLER_ID}-00"


@pytest.mark.parametrize(
    "text",
    [
        "nonsense",
        TRACEPARENT.upper(),
        TRACEPARENT[:-1],
        f"{TRACEPARENT}-more",
        f"{TRACEPARENT}\n",
        f"ff{TRACEPARENT[2:]}",
        f"00-{'0' * 32}-{CALLER_ID}-01",
        f"00-{TRACE_ID}-{'0' * 16}-01",
    ],
)
def test_an_invalid_traceparent_is_ignored(desk, text):
    desk.do(order("A", size=0, traceparent=text))
    root = desk.span("order")
    assert root.parent is None
    assert root.context.trace_id not in (0, int(TRACE_ID, 16))


def test_a_later_version_of_traceparent_is_understood():
    assert parse_traceparent(f"01-{TRACE_ID}-{CALLER_ID}-03-more") == parse_traceparent(TRACEPARENT)


@pytest.mark.parametrize(
    ("sampler", "ratio", "traced"),
    [
        ("", "", {"yes", "alone"}),
        ("always_on", "", {"yes", "no", "alone"}),
        ("always_off", "", set()),
        ("parentbased_always_off", "", {"yes"}),
        ("traceidratio", "0", set()),
        ("traceidratio", "", {"yes", "no", "alone"}),
        ("parentbased_traceidratio", "0", {"yes"}),
        ("parentbased_traceidratio", "1", {"yes", "alone"}),
    ],
)
def test_the_standard_samplers(open_desk, collector, sampler, ratio, traced):
    desk = open_desk(**collector.settings, TRACES_SAMPLER=sampler, TRACES_SAMPLER_ARG=ratio)
    desk.do(order("yes", traceparent=TRACEPARENT), order("no", traceparent=UNSAMPLED), order("alone"))
    desk.telemetry.flush()
    assert {values(span.attributes)["exchange.order_id"] for span in collector.spans()} == traced


def test_a_ratio_keeps_the_traces_that_the_sdk_keeps():
    ours, theirs = Sampler(0.25, parent_based=False), TraceIdRatioBased(0.25)
    ids = [Random(seed).getrandbits(128) for seed in range(500)]
    kept = [each for each in ids if ours.samples(each, None)]
    assert kept == [each for each in ids if theirs.should_sample(None, each, "").decision.is_sampled()]
    assert 0 < len(kept) < len(ids)


def test_an_unsampled_route_has_no_traceparent(open_desk, collector):
    desk = open_desk(**collector.settings)
    desk.route(traceparent=UNSAMPLED)
    assert desk.telemetry.route_traceparent("A.1") == ""


def test_a_given_exporter_gets_what_the_collector_does_not(open_desk, collector):
    desk = open_desk(InMemorySpanExporter(), **collector.settings)
    desk.do(order("yes", traceparent=TRACEPARENT), order("no", traceparent=UNSAMPLED))
    assert len(desk.spans()) == 2
    assert [values(span.attributes)["exchange.order_id"] for span in collector.spans()] == ["yes"]


def test_a_given_exporter_works_with_the_sdk_disabled(open_desk):
    desk = open_desk(InMemorySpanExporter(), SDK_DISABLED="true", TRACES_SAMPLER="always_off")
    desk.do(order("A"))
    assert [span.name for span in desk.spans()] == ["match"]

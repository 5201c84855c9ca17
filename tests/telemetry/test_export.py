import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import exchange as x
from tests.telemetry.collectors import PATIENCE, values, wait_for
from tests.telemetry.desk import CALLER_ID, TRACE_ID, TRACEPARENT, away, order, reply

both_protocols = pytest.mark.parametrize("collector", ["grpc", "http/protobuf"], indirect=True)

TRADE_AND_EXIT = """
from exchange.telemetry import Telemetry, logs
from tests.telemetry.desk import Desk, order
logs.configure()
desk = Desk(Telemetry.from_environment())
desk.do(*(order(str(number)) for number in range(3000)))
desk.telemetry.shutdown()
"""


def start(**settings):
    return subprocess.Popen(
        [sys.executable, "-c", TRADE_AND_EXIT],
        env=os.environ | {f"OTEL_{name}": value for name, value in settings.items()},
        cwd=Path(__file__).parents[2],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    """Its output is not read until it has ended."""
    with process:
        try:
            return process.wait(PATIENCE), process.stderr.read()
        finally:
            process.kill()


@both_protocols
def test_traces_reach_a_collector(open_desk, collector):
    desk = open_desk(**collector.settings, SERVICE_NAME="ise", RESOURCE_ATTRIBUTES="site=lab")
    desk.route(traceparent=TRACEPARENT)
    desk.do(x.RouteOverdue(route_id="A.1"))
    desk.telemetry.shutdown()
    wait_for(lambda: len(collector.spans()) == 4)
    match, timer, route, root = collector.spans()
    assert {span.trace_id.hex() for span in (match, timer, route, root)} == {TRACE_ID}
    assert (root.parent_span_id.hex(), route.parent_span_id) == (CALLER_ID, root.span_id)
    assert [event.name for event in match.events] == ["repriced", "exposed"]
    assert (values(route.attributes)["exchange.price"], route.status.code) == ("1.12", 2)
    resource = values(collector.traces[0].resource_spans[0].resource.attributes)
    assert resource.items() >= {"service.name": "ise", "site": "lab"}.items()


@both_protocols
def test_both_signals_leave_on_their_schedule(open_desk, collector):
    desk = open_desk(**collector.settings, BSP_SCHEDULE_DELAY="10", METRIC_EXPORT_INTERVAL="10")
    desk.do(order("A"))
    assert wait_for(collector.spans)[0].name == "match"
    assert wait_for(lambda: collector.metrics and collector.metric("exchange.commands")) == {"new_order": 1}
    assert values(collector.traces[0].resource_spans[0].resource.attributes)["service.name"] == "exchange"


def test_a_full_batch_leaves_before_its_time(open_desk, collector):
    desk = open_desk(**collector.settings, BSP_SCHEDULE_DELAY="3600000", BSP_MAX_EXPORT_BATCH_SIZE="2")
    desk.do(order("A"), order("B"), order("C"))
    assert len(wait_for(collector.spans)) == 2


@both_protocols
def test_metrics_reach_a_collector(open_desk, collector):
    desk = open_desk(**collector.settings, TRACES_EXPORTER="none")
    desk.do(
        away(size=2), away(size=2, venue="MIAX"), away(venue="BOX"), order("A", 6, routing=x.Routing.FIND)
    )
    due = desk.engine.next_timer()
    routes = desk.do(x.AdvanceClock(to=due + 3 * x.MILLISECOND, late=True))
    ids = {event.venue: event.route_id for event in routes if isinstance(event, x.Routed)}
    desk.do(reply(ids["BOX"], 1, 1), x.RouteOverdue(route_id=ids["CBOE"]))
    desk.do(order("B", 2, "1.00", x.Side.SELL), order("C", size=0))
    desk.telemetry.refused("token")
    desk.telemetry.watch_queue("broken", lambda: 1 // 0)
    desk.telemetry.watch_queue("requests", lambda: 7)
    desk.telemetry.flush()

    metric = collector.metric
    commands = {"away_quote": 3, "new_order": 3, "advance_clock": 1, "route_reply": 1, "route_overdue": 1}
    assert metric("exchange.commands") == commands
    assert metric("exchange.events").items() >= {"accepted": 2, "filled_away": 2, "trade": 1}.items()
    assert metric("exchange.trades") == {"": 1}
    assert metric("exchange.contracts") == {"here": 2, "away": 2}
    assert metric("exchange.rejects") == {"invalid_size order": 1}
    assert metric("exchange.routes") == {
        "sent BOX": 1,
        "sent CBOE": 1,
        "partly_filled BOX": 1,
        "stuck CBOE": 1,
    }
    assert metric("exchange.calls.refused") == {"token": 1}
    assert metric("exchange.queue.depth") == {"requests": 7}
    for name, count, total in [
        ("timer.lateness", 1, 0.003),
        ("batch.waited", 4, 0.004),
        ("batch.took", 4, 0.008),
    ]:
        point = metric(f"exchange.{name}")[""]
        assert (point.count, point.sum, point.explicit_bounds[0]) == (count, pytest.approx(total), 0.00001)
    assert collector.traces == []


def test_the_console_gets_json_lines(open_desk, capfd):
    desk = open_desk(TRACES_EXPORTER="console", METRICS_EXPORTER="console")
    desk.do(order("A", size=0))
    desk.telemetry.flush()
    span, metrics = map(json.loads, capfd.readouterr().out.splitlines())
    assert (span["name"], list(metrics)) == ("order", ["resource_metrics"])


def test_a_dead_collector_does_not_hold_up_the_exit(dead):
    # With this time-out, anything that waited for an export would outlast the test's patience.
    status, errors = finish(start(**dead, EXPORTER_OTLP_TIMEOUT="600", METRIC_EXPORT_INTERVAL="10"))
    assert status == 0
    messages = [json.loads(line)["message"] for line in errors.splitlines()]
    assert "some spans were never exported" in messages
    assert len(messages) < 12


def test_a_console_that_nobody_reads_does_not_hold_up_the_exit():
    assert finish(start(TRACES_EXPORTER="console", METRICS_EXPORTER="console"))[0] == 0

"""The real server, in a process of its own."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import grpc
import pytest

import exchange as x
from exchange.v1 import (
    operations_pb2,
    operations_pb2_grpc,
    order_entry_pb2,
    order_entry_pb2_grpc,
    reports_pb2,
    types_pb2,
)
from tests.telemetry.collectors import PATIENCE, values, wait_for
from tests.telemetry.desk import CALLER_ID, SERIES, TRACE_ID, TRACEPARENT

SERVE = ["-m", "exchange", "serve", "--port", "0", "--clock", "virtual", "--until-stdin-closes"]


class Server:
    def __init__(self, process, channel):
        self.process = process
        self.orders = order_entry_pb2_grpc.OrderEntryServiceStub(channel)
        self.operations = operations_pb2_grpc.OperationsServiceStub(channel)

    def buy(self, price, routing=types_pb2.ROUTING_DNR):
        terms = reports_pb2.OrderTerms(
            series=SERIES, side=types_pb2.SIDE_BUY, size=1, price=x.price(price), routing=routing
        )
        request = order_entry_pb2.SubmitOrderRequest(terms=terms)
        answer = self.orders.SubmitOrder(request, metadata=[("traceparent", TRACEPARENT)], timeout=PATIENCE)
        return answer.outcome.order.order_id

    def fill_away(self):
        order_id = self.buy("2.00", types_pb2.ROUTING_FIND)
        wait_for(lambda: self._is_filled_a_second_later(order_id))

    def _is_filled_a_second_later(self, order_id):
        self.operations.AdvanceClock(operations_pb2.AdvanceClockRequest(duration=x.SECOND), timeout=PATIENCE)
        request = order_entry_pb2.GetOrderRequest(order=order_entry_pb2.OrderRef(order_id=order_id))
        return self.orders.GetOrder(request, timeout=PATIENCE).order.filled == 1

    def terminate(self):
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(PATIENCE)


def start(*arguments, **settings):
    environment = os.environ | {f"OTEL_{name}": value for name, value in settings.items()}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, *SERVE, *arguments], env=environment, text=True, **pipes)


@contextmanager
def serving(*arguments, **settings):
    with start(*arguments, **settings) as process:
        watchdog = threading.Timer(4 * PATIENCE, process.kill)
        watchdog.start()
        try:
            line = next((line for line in process.stdout if "Listening on" in line), None)
            assert line, process.stderr.read()
            with grpc.insecure_channel(re.search(r"127\.0\.0\.1:\d+", line).group()) as channel:
                yield Server(process, channel)
        finally:
            watchdog.cancel()
            process.kill()


@pytest.mark.parametrize("collector", ["grpc", "http/protobuf"], indirect=True)
def test_a_find_order_is_traced_under_its_caller(collector):
    with serving(**collector.settings, BSP_SCHEDULE_DELAY="10", METRIC_EXPORT_INTERVAL="50") as server:
        server.fill_away()
        wait_for(lambda: any(span.name == "order" for span in collector.spans()))
        wait_for(lambda: collector.metrics and collector.metric("exchange.contracts")["away"] == 1)
        assert server.terminate() == 0
    spans = {span.name: span for span in collector.spans()}
    assert list(spans) == ["match", "route timer", "route", "order"]
    assert {span.trace_id.hex() for span in spans.values()} == {TRACE_ID}
    assert spans["order"].parent_span_id.hex() == CALLER_ID
    assert [event.name for event in spans["match"].events] == ["repriced", "exposed"]
    assert values(spans["route"].attributes)["exchange.outcome"] == "filled"
    assert collector.metric("exchange.batch.took")[""].sum > 0
    assert set(collector.metric("exchange.queue.depth")) > {"spans", "open_traces"}


def test_a_rejected_order_is_traced_under_its_caller(collector):
    with serving(**collector.settings) as server:
        server.buy("0.0501")
        assert server.terminate() == 0
    (root,) = collector.spans()
    assert (root.trace_id.hex(), values(root.attributes)["exchange.reason"]) == (TRACE_ID, "off_increment")


def test_a_trace_goes_on_across_a_restart(collector, tmp_path):
    with serving("--data", tmp_path, **collector.settings) as server:
        order = order_entry_pb2.OrderRef(order_id=server.buy("0.05"))
        assert server.terminate() == 0
    with serving("--data", tmp_path, **collector.settings) as server:
        server.orders.CancelOrder(order_entry_pb2.CancelOrderRequest(order=order), timeout=PATIENCE)
        assert server.terminate() == 0
    assert {span.trace_id.hex() for span in collector.spans()} == {TRACE_ID}
    _, before, after = (values(span.attributes) for span in collector.spans())
    assert (before["exchange.outcome"], before["exchange.cut_short"]) == ("open", "shutdown")
    assert (after["exchange.outcome"], after["exchange.resumed"]) == ("cancelled", True)


def test_a_dead_collector_stops_neither_trading_nor_the_exit(dead):
    # With this time-out, anything that waited for an export would outlast the test's patience.
    eager = {"BSP_SCHEDULE_DELAY": "0", "BSP_MAX_QUEUE_SIZE": "8", "METRIC_EXPORT_INTERVAL": "10"}
    with serving(**dead, **eager, EXPORTER_OTLP_TIMEOUT="600") as server:
        for _ in range(50):
            server.buy("0.05")
        server.fill_away()
        assert server.terminate() == 0
        records = [json.loads(line) for line in server.process.stderr if line.startswith("{")]
    assert "some spans were never exported" in [record["message"] for record in records]


def test_a_bad_setting_stops_the_start_with_a_sentence():
    with start(TRACES_EXPORTER="jaeger") as process:
        errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode != 0
    assert "OTEL_TRACES_EXPORTER" in errors
    assert "Traceback" not in errors

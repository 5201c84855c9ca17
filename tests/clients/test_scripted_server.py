"""What the real server cannot be made to do on cue: lose an answer, break a snapshot, be a later release."""

import socket
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from opentelemetry.sdk.trace import TracerProvider

from exchange.v1 import market_data_pb2 as market
from exchange.v1 import order_entry_pb2 as entry
from exchange.v1.market_data_pb2_grpc import (
    MarketDataServiceServicer,
    add_MarketDataServiceServicer_to_server,
)
from exchange.v1.order_entry_pb2_grpc import (
    OrderEntryServiceServicer,
    add_OrderEntryServiceServicer_to_server,
)
from exchange_client import Client, JournalChanged, LimitExceeded, Quote, ReportKind, Unavailable

TERMS = {"series": "XYZ350119C00050000", "size": 1, "price": "1.15"}
DOWN = grpc.StatusCode.UNAVAILABLE
FULL = grpc.StatusCode.RESOURCE_EXHAUSTED
CUT_OFF = object()


class Script(OrderEntryServiceServicer, MarketDataServiceServicer):
    """Each call takes the next list of `steps`: messages to send, and perhaps a status to end with."""

    def __init__(self):
        self.steps, self.requests, self.metadata, self.journals = [], [], {}, []

    def play(self, request, context):
        self.requests.append(request)
        self.metadata = dict(context.invocation_metadata())
        self.journals.append(self.metadata.get("exchange-journal"))
        if type(request).__name__.startswith("Stream"):
            context.send_initial_metadata([("exchange-journal", "j")])
        context.set_trailing_metadata([("exchange-journal", "j")])
        for step in self.steps.pop(0) if self.steps else [DOWN]:
            if step is CUT_OFF:
                context.set_trailing_metadata([("resume-after", "0")])
                context.abort(FULL, "too slow")
            if isinstance(step, grpc.StatusCode):
                context.abort(step, "as scripted")
            yield step

    def answer(self, request, context):
        return next(self.play(request, context))

    def GetPartitions(self, request, context):
        context.set_trailing_metadata([("exchange-journal", "j")])
        return market.GetPartitionsResponse()

    StreamReports = StreamOrderFeed = play
    SubmitOrder = SubmitQuotes = answer


@pytest.fixture
def script():
    script, server = Script(), grpc.server(ThreadPoolExecutor(4))
    add_OrderEntryServiceServicer_to_server(script, server)
    add_MarketDataServiceServicer_to_server(script, server)
    script.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    yield script
    server.stop(None).wait()


@pytest.fixture
def client(script):
    with Client(script.address, timeout=1.5, reconnect_timeout=0.3) as client:
        yield client


def reports(*sequences, journal="j", last=0, **fields):
    items = [{"sequence": sequence, **fields} for sequence in sequences]
    return entry.StreamReportsResponse(reports=items, journal_id=journal, last_sequence=last)


def feed(*order_ids, **header):
    items = [{"displayed": {"order_id": order_id}} for order_id in order_ids]
    return market.StreamOrderFeedResponse(header={"journal_id": "j", **header}, items=items)


def test_a_lost_answer_is_asked_for_again_with_the_same_id(script, client):
    script.steps = [[DOWN], [entry.SubmitOrderResponse()]]
    assert client.buy(**TERMS).accepted
    assert script.requests[0] == script.requests[1]
    assert script.journals == [None, "j"]
    assert script.requests[1].terms.client_order_id


def test_an_order_is_not_resent_to_another_journal(script, client):
    script.steps = [[DOWN], [grpc.StatusCode.FAILED_PRECONDITION]]
    with pytest.raises(JournalChanged):
        client.buy(**TERMS)
    assert len(script.requests) == 2


def test_retries_end_and_give_the_id(script, client):
    script.steps = []
    with pytest.raises(Unavailable, match="as scripted") as error:
        client.buy(**TERMS)
    assert error.value.request_id == script.requests[1].terms.client_order_id


def test_a_quote_is_not_retried(script, client):
    script.steps = [[entry.SubmitQuotesResponse()]]
    client.quote(Quote(series=TERMS["series"]))
    with pytest.raises(Unavailable):
        client.quote(Quote(series=TERMS["series"]))
    assert len(script.requests) == 2


def test_reports_resume_after_a_cut_off_but_not_after_a_limit(script, client):
    script.steps = [[reports(last=4), CUT_OFF], [reports(last=9), reports(5, 6), CUT_OFF], [reports(7), FULL]]
    stream = client.stream_reports()
    assert [next(stream).sequence for _ in range(3)] == [5, 6, 7]
    assert [(each.after_sequence, each.journal_id) for each in script.requests[1:]] == [(4, "j"), (6, "j")]
    with pytest.raises(LimitExceeded):
        next(stream)


def test_a_stream_gives_up_in_the_end_and_can_be_taken_up_again(script, client):
    script.steps = [[reports()]]
    stream = client.stream_reports()
    with pytest.raises(Unavailable):
        next(stream)
    script.steps = [[reports(1)]]
    assert next(stream).sequence == 1


def test_half_a_snapshot_is_never_handed_out(script, client):
    start, end = feed("a", snapshot=True), feed("b", snapshot=True, snapshot_end=True, sequence=8)
    script.steps = [[reports()], [start, DOWN], [start, end, DOWN], [feed("c", sequence=9)]]
    client.stream_reports().close()
    stream = client.stream_order_feed()
    assert [next(stream).displayed.order_id for _ in range(3)] == ["a", "b", "c"]
    assert script.requests[-1].after_sequence == 8


def test_values_from_a_later_release_and_large_messages(script, client):
    order = {"status": 99, "open": 1, "terms": {"routing": 99, "expire_date": "soon"}}
    script.steps = [[reports(1, kind=99, cancel_reason=99, order=order, rule="x" * 5_000_000)]]
    report = next(client.stream_reports())
    assert report.kind is ReportKind.UNRECOGNIZED
    assert {report.cancel_reason, report.order.status, report.order.terms.routing} == {"UNRECOGNIZED"}
    assert (report.order.finished, report.order.terms.expire_date) == (False, None)


def test_the_trace_context_travels_with_an_order(script, client):
    script.steps = [[entry.SubmitOrderResponse()], [entry.SubmitOrderResponse()]]
    with TracerProvider().get_tracer("test").start_as_current_span("mine") as span:
        client.buy(**TERMS)
        assert f"{span.get_span_context().trace_id:032x}" in script.metadata["traceparent"]
        client.buy(**TERMS, traceparent="explicit")
    assert [request.traceparent for request in script.requests] == [
        script.metadata["traceparent"],
        "explicit",
    ]


def test_loopback_ignores_a_proxy_and_a_dead_port_fails_at_once(script, monkeypatch):
    script.steps = [[reports()]]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        monkeypatch.setenv("grpc_proxy", f"http://{address}")
        monkeypatch.setenv("no_grpc_proxy", "")
        with Client(script.address) as client:
            assert client.stream_reports().journal_id == "j"
        with Client(address, timeout=1000) as client, pytest.raises(Unavailable, match=address):
            client.orders()

"""SIGKILL at chosen moments. On the virtual clock nothing ends, or is answered, until the test says so."""

import os
import time

import grpc
import pytest

import exchange as x
from exchange.v1 import operations_pb2 as ops
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.operations_pb2_grpc import OperationsServiceStub
from exchange.v1.order_entry_pb2_grpc import OrderEntryServiceStub
from tests.journal import broker, requests
from tests.journal.process import PATIENCE, run_command
from tests.journal.rig import kind_of

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs SIGKILL")


class Run:
    """One life of the server. Leaving its `with` kills it."""

    def __init__(self, server):
        self._server, self._channel = server, grpc.insecure_channel(server.address())
        self._entry = OrderEntryServiceStub(self._channel)
        self.operations = OperationsServiceStub(self._channel)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._server.kill()
        self._channel.close()

    def send(self, member, request):
        kind = request.WhichOneof("kind")
        call = getattr(self._entry, requests.UNARY[kind])
        outcome = call(getattr(request, kind), metadata=[("exchange-member", member)]).outcome
        assert not outcome.HasField("rejection"), outcome.rejection
        return outcome

    def pass_a_second(self):
        self.operations.AdvanceClock(ops.AdvanceClockRequest(duration=1000 * x.MILLISECOND))

    def told(self, member, client_order_id):
        request = pb.StreamReportsRequest(after_sequence=0)
        call = self._entry.StreamReports(request, PATIENCE, [("exchange-member", member)])
        reports = []
        for message in call:
            reports += message.reports
            if len(reports) >= message.last_sequence:
                break
        call.cancel()
        own = [each for each in reports if each.order.terms.client_order_id == client_order_id]
        return [(kind_of(r), r.size, r.price) if kind_of(r) == "FILL" else kind_of(r) for r in own]


def wait_until(is_so):
    deadline = time.monotonic() + PATIENCE
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_an_auction_concludes_exactly_once(serve, folder):
    pim = requests.auction("agency", x.Mechanism.PIM, x.Side.BUY, 100, "1.10")
    with Run(serve(clock="virtual")) as run:
        auction_id = run.send("ALFA", pim).order.order_id
        run.send("BRAVO", requests.sell("response", 30, "1.09", auction_id=auction_id))
    with Run(serve(clock="virtual")) as run:
        assert run.send("ALFA", pim).repeated
        assert run.told("ALFA", "agency") == ["ACCEPTED", "AUCTION_STARTED"]
        run.pass_a_second()
    with Run(serve(clock="virtual")) as run:
        run.pass_a_second()
        fills = [("FILL", 30, x.price("1.09")), ("FILL", 70, x.price("1.10"))]
        assert run.told("ALFA", "agency") == ["ACCEPTED", "AUCTION_STARTED", "AUCTION_ENDED", *fills]
        assert run.told("BRAVO", "response") == ["ACCEPTED", fills[0]]
    assert run_command("verify", "--data", folder).returncode == 0


@pytest.mark.parametrize(
    ("refuses", "outcome", "told"),
    [
        (0.0, "executed", ["STOCK_SETTLED", ("FILL", 1000, x.price("1.10"))]),
        (1.0, "refused", ["STOCK_NULLIFIED", "CANCELLED"]),
    ],
)
def test_a_stock_leg_in_flight_is_neither_lost_nor_executed_twice(serve, tmp_path, refuses, outcome, told):
    books, settings = broker.install(tmp_path / "plug-ins", refuses)
    options = {"clock": "virtual", "plug_ins": tmp_path / "plug-ins"}
    with Run(serve(settings, **options)) as run:
        run.send("ALFA", requests.qcc_with_stock("cross", x.Side.BUY, "1.10"))
        wait_until(books.entries)
        assert run.told("ALFA", "cross") == ["ACCEPTED", "STOCK_PENDING"]
    for _ in range(2):
        with Run(serve(settings, **options)) as run:
            wait_until(lambda: not run.operations.ListStockOrders(ops.ListStockOrdersRequest()).total)
            assert run.told("ALFA", "cross") == ["ACCEPTED", "STOCK_PENDING", *told]
    assert [what for _, what in books.entries()] == [outcome, "asked about"]

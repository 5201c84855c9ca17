"""The server and `exchange verify` as processes."""

import json
import os
import signal

import grpc
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from exchange.journal.database import FILE
from exchange.v1.operations_pb2 import GetStatusRequest
from exchange.v1.operations_pb2_grpc import OperationsServiceStub
from exchange.v1.order_entry_pb2 import StreamBatchesRequest
from exchange.v1.order_entry_pb2_grpc import OrderEntryServiceStub
from tests.journal.process import PATIENCE, run_command
from tests.journal.requests import buy
from tests.journal.tampering import damage, sql, verdict

pytestmark = pytest.mark.skipif(os.name != "posix", reason="they need signals and resource limits")


def fill_up(channel):
    """The ids of the orders that were acknowledged, and the error that ended it."""
    stub, acknowledged = OrderEntryServiceStub(channel), []
    for number in range(1_000):
        batch = StreamBatchesRequest(requests=[buy(f"{number}-{at}", 1, "1.00") for at in range(50)])
        try:
            for response in stub.StreamBatches(iter([batch]), timeout=PATIENCE):
                acknowledged += [outcome.order.terms.client_order_id for outcome in response.outcomes]
        except grpc.RpcError as error:
            return acknowledged, error
    pytest.fail("the disk never filled")


@pytest.mark.parametrize(
    ("settings", "file_bytes"),
    [("[journal]\nmax_megabytes = 1", None), ("", 600_000)],
    ids=["setting", "system"],
)
def test_a_full_disk_stops_intake_and_loses_nothing(serve, start, settings, file_bytes):
    server = serve(settings, file_bytes=file_bytes)
    with grpc.insecure_channel(server.address()) as channel:
        assert HealthStub(channel).Check(HealthCheckRequest()).status == HealthCheckResponse.SERVING
        acknowledged, error = fill_up(channel)
        assert error.code() == grpc.StatusCode.UNAVAILABLE
        assert "intake has stopped" in error.details()
        assert "could not be written" in OperationsServiceStub(channel).GetStatus(GetStatusRequest()).failure
        assert HealthStub(channel).Check(HealthCheckRequest()).status == HealthCheckResponse.NOT_SERVING
        with pytest.raises(grpc.RpcError, match="intake has stopped"):
            OrderEntryServiceStub(channel).SubmitOrder(buy("later", 1, "1.00").submit)
    assert server.stop(signal.SIGTERM) == 1
    assert [order.terms.client_order_id for order in start().orders("DEMO")] == acknowledged != []


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=lambda number: number.name)
def test_a_signal_leaves_a_snapshot_and_exits_0(serve, start, folder, number):
    server = serve()
    with grpc.insecure_channel(server.address()) as channel:
        OrderEntryServiceStub(channel).SubmitOrder(buy("a", 1, "1.00").submit)
        assert server.stop(number) == 0
    assert "Traceback" not in server.log.read_text()
    assert sorted(path.name for path in folder.iterdir()) == [FILE, "lock"]
    found = verdict(folder)
    assert sql(folder, "SELECT position, state_hash FROM snapshots") == [(found.batches, found.state_hash)]
    assert start().order("DEMO", "a").open == 1


def test_a_second_server_is_refused(start, folder):
    rig = start()
    second = run_command("serve", "--data", folder, "--port", "0")
    assert second.returncode == 2
    assert "is in use by another server" in " ".join(second.stderr.split())
    assert rig.send("ALFA", buy("a", 1, "1.00")).order.open == 1


def test_the_server_says_what_it_worked_around(serve, start, folder):
    rig = start()
    rig.sequencer.snapshot()
    rig.crash()
    damage(folder, "snapshots")
    server = serve()
    with grpc.insecure_channel(server.address()) as channel:
        (notice,) = OperationsServiceStub(channel).GetStatus(GetStatusRequest()).notices
    assert "the snapshot at batch 1 does not match" in notice
    assert f"Recovery: {notice}" in server.banner


def test_verify_passes_a_folder_in_use_and_names_damage(start, folder):
    rig = start()
    rig.send("ALFA", buy("a", 1, "1.00"))
    sound = run_command("verify", "--data", folder, "--json")
    assert sound.returncode == 0
    assert json.loads(sound.stdout).items() >= {"batches": 2, "state_hash": rig.hash(), "faults": []}.items()
    rig.crash()
    damage(folder, "batches", "position = 2")
    damaged, refused = (
        run_command(*words, "--data", folder) for words in (["verify"], ["serve", "--port", "0"])
    )
    assert (damaged.returncode, refused.returncode) == (1, 2)
    assert damaged.stdout.splitlines()[-1].startswith("1 batch, ")
    for text in (damaged.stdout, refused.stderr):
        assert "batch 2 does not match its checksum" in " ".join(text.split())


def test_verify_makes_no_folder(folder):
    missing = run_command("verify", "--data", folder)
    assert (missing.returncode, folder.exists()) == (2, False)
    assert "holds no journal" in " ".join(missing.stderr.split())

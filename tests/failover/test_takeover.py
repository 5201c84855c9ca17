"""A leader and a standby, as their users and an orchestrator see them."""

import asyncio
import json
import signal
from contextlib import closing

import grpc
import pytest

import exchange as x
from exchange.journal.store import Store
from exchange.service.snapshots import WORTH_A_FORK
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.order_entry_pb2_grpc import OrderEntryServiceStub
from tests.failover.calls import buy, health, open_orders
from tests.journal import requests
from tests.journal.process import PATIENCE, SERVER_LOST, run_command


def test_a_standby_is_alive_but_takes_no_work_until_the_leader_dies(cluster):
    leader, standby = asyncio.run(cluster.pair())
    first = buy(leader, "first")
    assert (health(leader), health(standby)) == (["SERVING", "SERVING"], ["NOT_SERVING", "SERVING"])
    with pytest.raises(grpc.RpcError) as refused:
        buy(standby, "early")
    assert refused.value.code() == grpc.StatusCode.UNAVAILABLE
    assert "standby" in refused.value.details()

    leader.kill()
    assert asyncio.run(cluster.leader()) is standby
    again = buy(standby, "first")
    assert (again.repeated, again.order.order_id) == (True, first.order.order_id)
    assert (open_orders(standby), health(standby)) == (["first"], ["SERVING", "SERVING"])
    assert asyncio.run(cluster.pair())[0] is standby
    assert [member.stop(signal.SIGTERM) for member in cluster.members.values()] == [0, 0]


def test_a_clean_stop_hands_over_without_waiting_for_silence(cluster):
    cluster.settings += 'takeover_after = "10m"\n'
    leader, standby = asyncio.run(cluster.pair())
    buy(leader, "first")
    assert leader.stop(signal.SIGTERM) == 0
    assert open_orders(asyncio.run(cluster.leader())) == ["first"]
    assert "Leading. The journal is the stream" in "".join(standby.lines)


def test_a_thawed_leader_answers_nothing_and_stands_by_again(cluster):
    leader, standby = asyncio.run(cluster.pair())
    with grpc.insecure_channel(leader.address()) as channel:
        stub = OrderEntryServiceStub(channel)
        stub.SubmitOrder(requests.order("first", x.Side.BUY, 1, "1.00").submit)
        leader.freeze()
        asyncio.run(cluster.leader(but=leader))
        buy(standby, "second")
        stale = stub.ListOrders.future(pb.ListOrdersRequest())
        late = stub.SubmitOrder.future(requests.order("late", x.Side.BUY, 1, "1.00").submit)
        leader.thaw()
        assert {call.exception(PATIENCE).code() for call in (stale, late)} <= SERVER_LOST
    asyncio.run(cluster.until(leader.stands_by))
    assert "No longer leading: another process has taken the lead" in leader.lines
    standby.kill()
    assert open_orders(asyncio.run(cluster.leader())) == ["first", "second"]


def test_a_standby_takes_snapshots_and_a_new_one_needs_only_the_stream(cluster):
    series = [f"BIG360118C{strike:05}000" for strike in range(1, WORTH_A_FORK + 1)]
    cluster.settings += f"[journal]\nsnapshot_every = 5\n[classes.BIG]\nseries = {series}\n"
    leader, standby = asyncio.run(cluster.pair())
    keys = [f"order-{number}" for number in range(20)]
    for key in keys:
        buy(leader, key)

    def snapshots():
        with closing(Store(standby.folder, read_only=True)) as store:
            return store.snapshot_positions()

    asyncio.run(cluster.until(snapshots))
    standby.kill()
    leader.kill()
    assert run_command("verify", "--data", standby.folder).returncode == 0
    cluster.start("c")
    assert open_orders(asyncio.run(cluster.leader())) == keys


def test_a_leader_whose_folder_is_full_gives_way(cluster):
    cluster.settings += 'takeover_after = "10m"\n'
    small = cluster.start("a", file_bytes=400_000)
    asyncio.run(cluster.leader())
    _, standby = asyncio.run(cluster.pair())
    acknowledged = []
    with pytest.raises(grpc.RpcError):  # noqa: PT012
        while True:
            acknowledged.append(buy(small, f"order-{len(acknowledged)}").order.terms.client_order_id)
    assert small.process.wait(PATIENCE) == 1
    assert asyncio.run(cluster.leader()) is standby
    assert open_orders(standby)[: len(acknowledged)] == acknowledged


def test_explain_and_audit_read_the_stream_and_write_nothing(cluster, node, stream):
    leader, standby = asyncio.run(cluster.pair())
    order_id = buy(leader, "first").order.order_id
    standby.kill()
    leader.kill()
    before = asyncio.run(node.ask(f"STREAM.INFO.{stream}_0"))["state"]
    for command in (["explain", order_id], ["audit"]):
        from_stream = run_command(*command, "--config", leader.config, "--json")
        assert from_stream.returncode == 0, from_stream.stderr
        assert from_stream.stdout == run_command(*command, "--data", leader.folder, "--json").stdout
    assert json.loads(from_stream.stdout)["orders"] == 1
    assert asyncio.run(node.ask(f"STREAM.INFO.{stream}_0"))["state"] == before

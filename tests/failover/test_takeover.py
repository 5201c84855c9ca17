"""A leader and a standby, as their users and an orchestrator see them."""

import asyncio
import signal

import grpc
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

import exchange as x
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.order_entry_pb2_grpc import OrderEntryServiceStub
from tests.journal import requests
from tests.journal.process import PATIENCE


def buy(member, key):
    with grpc.insecure_channel(member.address()) as channel:
        request = requests.order(key, x.Side.BUY, 1, "1.00").submit
        return OrderEntryServiceStub(channel).SubmitOrder(request, timeout=PATIENCE).outcome


def open_orders(member):
    with grpc.insecure_channel(member.address()) as channel:
        found = OrderEntryServiceStub(channel).ListOrders(pb.ListOrdersRequest(), timeout=PATIENCE)
        return [order.terms.client_order_id for order in found.orders]


def health(member):
    with grpc.insecure_channel(member.address()) as channel:
        answers = [HealthStub(channel).Check(HealthCheckRequest(service=name)) for name in ("", "liveness")]
    return [HealthCheckResponse.ServingStatus.Name(each.status) for each in answers]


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
        assert {call.exception(PATIENCE).code() for call in (stale, late)} == {grpc.StatusCode.UNAVAILABLE}
    asyncio.run(cluster.until(leader.stands_by))
    assert "No longer leading: another process has taken the lead" in leader.lines
    standby.kill()
    assert open_orders(asyncio.run(cluster.leader())) == ["first", "second"]

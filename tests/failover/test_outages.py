"""The worst moment for a freeze, and NATS away for longer than anyone waits."""

import asyncio
import signal

import grpc

import exchange as x
from exchange.v1 import operations_pb2 as ops
from exchange.v1.operations_pb2_grpc import OperationsServiceStub
from exchange.v1.order_entry_pb2_grpc import OrderEntryServiceStub
from tests.failover import freezer
from tests.failover.calls import buy, open_orders
from tests.failover.cluster import Cluster
from tests.journal import requests


def test_a_thawed_leader_does_not_send_a_route_that_the_next_has_given_up(cluster, tmp_path):
    plug_ins = cluster.options["plug_ins"] = tmp_path / "plug-ins"
    cluster.settings += freezer.install(plug_ins)

    def notes():
        return (plug_ins / "notes").read_text().splitlines()

    async def run():
        leader, _ = await cluster.pair()
        with grpc.insecure_channel(leader.address()) as channel:
            for size in (1, 2):
                order = requests.order(f"order-{size}", x.Side.BUY, size, "1.00", routing=x.Routing.FIND)
                OrderEntryServiceStub(channel).SubmitOrder(order.submit)
                await cluster.until(notes)
            routes = OperationsServiceStub(channel).ListRoutes
            await cluster.until(lambda: routes(ops.ListRoutesRequest()).total == 2)
        (plug_ins / "go").touch()
        await cluster.until(lambda: "asked 2" in notes())
        leader.thaw()
        await cluster.until(leader.stands_by)

    asyncio.run(run())
    assert [note for note in notes() if note.startswith("sent")] == ["sent 1"]


def test_without_nats_nobody_leads_and_when_it_is_back_somebody_does(nats_nodes, tmp_path):
    async def run(nats, cluster):
        leader, standby = await cluster.pair()
        buy(leader, "first")
        nats.kill(0)
        await cluster.until(lambda: not leader.leads())
        await cluster.until(lambda: "standby cut off" in standby.log.read_text())
        assert not standby.leads()
        nats.start(0)
        await cluster.until(lambda: leader.leads() or leader.stands_by())
        assert leader.process.poll() is standby.process.poll() is None
        assert open_orders((await cluster.pair())[0]) == ["first"]
        nats.kill(0)
        assert standby.stop(signal.SIGTERM) == leader.stop(signal.SIGTERM) == 0

    with nats_nodes(tmp_path / "nats", 1) as nats, Cluster(tmp_path, nats.table()) as cluster:
        asyncio.run(run(nats, cluster))

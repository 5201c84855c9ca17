"""Three NATS nodes, a leader and a standby under load, and the faults that befall them."""

import asyncio
import signal
import time
from contextlib import asynccontextmanager

import grpc

from tests.failover.cluster import Cluster
from tests.failover.nats_nodes import Nats
from tests.journal.world import World

STREAM = "EXCHANGE_0"


class Drill:
    """Each fault gives the longest time, in seconds, for which no request was answered."""

    def __init__(self, world, nats, cluster):
        self.world, self.nats, self.cluster = world, nats, cluster
        self._routed, self._longest_pause = asyncio.Event(), 0.0

    async def kill_leader(self):
        leader = await self._with_a_route_in_flight()
        leader.kill()
        await self.cluster.leader(but=leader)
        return await self._resumed()

    async def freeze_leader(self):
        leader = await self._with_a_route_in_flight()
        leader.freeze()
        await self.cluster.leader(but=leader)
        await self._resumed()
        leader.thaw()
        await self.cluster.until(leader.stands_by)
        return await self._resumed()

    async def stop_leader(self):
        leader = await self._with_a_route_in_flight()
        assert await asyncio.to_thread(leader.stop, signal.SIGTERM) == 0
        return await self._resumed()

    async def freeze_nats_leader(self):
        node = self.nats.nodes[await self.nats.leader_of(STREAM)]
        await self._with_a_route_in_flight()
        node.send_signal(signal.SIGSTOP)
        await self._resumed()
        node.send_signal(signal.SIGCONT)
        return await self._resumed()

    async def kill_nats_follower(self):
        return await self._kill_node((await self.nats.leader_of(STREAM) + 1) % 3)

    async def kill_nats_leader(self):
        return await self._kill_node(await self.nats.leader_of(STREAM))

    @asynccontextmanager
    async def loaded(self):
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(self._load_the_leader()), group.create_task(self._time_pauses())]
            yield
            for task in tasks:
                task.cancel()

    async def _kill_node(self, node):
        await self._with_a_route_in_flight()
        self.nats.kill(node)
        pause = await self._resumed()
        await asyncio.to_thread(self.nats.start, node)
        await self.nats.leader_of(STREAM)
        return pause

    async def _with_a_route_in_flight(self):
        leader, _ = await self.cluster.pair()
        self._routed.clear()
        await self.cluster.until(self._routed.is_set)
        self._longest_pause = 0.0
        return leader

    async def _resumed(self):
        """More requests than could have been in hand at the fault."""
        enough = self._answered() + 100
        await self.cluster.until(lambda: self._answered() > enough)
        return self._longest_pause

    def _answered(self):
        return sum(len(trader.outcomes) for trader in self.world.traders)

    async def _time_pauses(self):
        answered, since = 0, time.monotonic()
        while True:
            await asyncio.sleep(0.005)
            self._longest_pause = max(self._longest_pause, time.monotonic() - since)
            if answered != (answered := self._answered()):
                since = time.monotonic()

    async def _load_the_leader(self):
        while True:
            leader = await self.cluster.leader()
            async with (
                grpc.aio.insecure_channel(
                    leader.address(), [("grpc.use_local_subchannel_pool", 1)]
                ) as channel,
                self.world.load(channel, self._routed, asyncio.Event()) as tasks,
            ):
                while leader.leads() and not any(task.done() for task in tasks):  # noqa: ASYNC110
                    await asyncio.sleep(0.01)


@asynccontextmanager
async def drill_in(folder, seed):
    world = World(folder / "data", seed)
    with (
        Nats(folder / "nats") as nats,
        Cluster(folder, world.settings + nats.table(), plug_ins=world.plug_ins) as cluster,
    ):
        await cluster.pair()
        yield Drill(world, nats, cluster)

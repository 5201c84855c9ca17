"""How long a killed server takes to listen again."""

import asyncio
import time

from exchange.service.settings import JournalSettings
from exchange.v1 import operations_pb2
from exchange.v1.operations_pb2_grpc import OperationsServiceStub
from tests.benchmarks import load


def restart(commands=1_000_000, resting=100_000):
    """The server is killed just before a snapshot is due, which leaves it the most to replay."""
    batches = load.resting_orders(resting) + load.order_flow(commands - resting)
    with load.market() as folder:
        with load.exchange(folder) as address:
            before = asyncio.run(_load(address, batches))
        began = time.perf_counter()
        with load.exchange(folder) as address:
            seconds = time.perf_counter() - began
            if (after := asyncio.run(_open_orders(address))) != before:
                raise SystemExit(f"{after} orders came back, not {before}")
        size = sum(path.stat().st_size for path in (folder / "data").iterdir())
    return {
        "restart_open_orders": after,
        "journal_bytes_per_command": size // commands,
        "restart_seconds": round(seconds, 2),
    }


async def _load(address, batches):
    tail = JournalSettings().snapshot_every * 49 // 50 // load.BATCH
    async with load.channel(address) as connection:
        call = load.batches_call(connection)
        await load.send(call, batches[:-tail])
        await OperationsServiceStub(connection).TakeSnapshot(operations_pb2.TakeSnapshotRequest())
        load.check_accepted(await load.send(call, batches[-tail:]))
    return await _open_orders(address)


async def _open_orders(address):
    async with load.channel(address) as connection:
        status = await OperationsServiceStub(connection).GetStatus(operations_pb2.GetStatusRequest())
    return status.open_orders

"""How late Route Timers end, at half of peak load and with snapshots of a large book being taken."""

import asyncio
import time
from statistics import quantiles

from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.order_entry_pb2_grpc import OrderEntryServiceStub
from exchange.v1.reports_pb2 import REPORT_KIND_TIMER_ENDED
from tests.benchmarks import load

ROUTER = [("exchange-member", "ROUTER")]


def timers(resting=100_000, per_second=100):
    flow = load.order_flow()
    with load.market() as folder, load.exchange(folder) as address:
        return asyncio.run(_measure(folder, address, flow, resting, per_second))


async def _measure(folder, address, flow, resting, per_second):
    async with load.channel(address) as connection, load.top_of_book_reader(connection):
        call, first = load.batches_call(connection), len(flow) // 10
        await load.send(call, load.resting_orders(resting))
        began = time.perf_counter()
        await load.send(call, flow[:first])
        rate = first * load.BATCH / (time.perf_counter() - began) / 2
        before, stub, late = set(load.snapshot_positions(folder)), OrderEntryServiceStub(connection), []
        beside = [asyncio.create_task(each) for each in (_route(stub, per_second), _watch(stub, late))]
        load.check_accepted(await load.send(call, flow[first:], rate))
        for task in beside:
            task.cancel()
    if not set(load.snapshot_positions(folder)) - before:
        raise SystemExit("no snapshot was taken")
    ended, told = zip(*late, strict=True)
    return {
        "timer_load_per_second": round(rate),
        "timers_ended": len(late),
        "timer_late_p99_ms": round(quantiles(ended, n=100)[98] / 1e6, 2),
        "timer_late_max_ms": round(max(ended) / 1e6, 2),
        "timer_told_p99_ms": round(quantiles(told, n=100)[98] / 1e6, 2),
    }


async def _route(stub, per_second):
    """Without waiting for answers, so that timers fall due during a stall as often as at any other time."""
    call = stub.StreamBatches(metadata=ROUTER)
    request = load.new_order("", load.ROUTED, True, 1, 11_000, routing="ROUTING_FIND")

    async def read():
        async for answer in call:
            load.check_accepted(answer)

    async with asyncio.TaskGroup() as group:
        group.create_task(read())
        while True:
            await call.write(pb.StreamBatchesRequest(requests=[request]))
            await asyncio.sleep(1 / per_second)


async def _watch(stub, late):
    """By the exchange's stamp, and by when the member hears of it."""
    async for message in stub.StreamReports(pb.StreamReportsRequest(), metadata=ROUTER):
        now = time.time_ns()
        ended = (each for each in message.reports if each.kind == REPORT_KIND_TIMER_ENDED)
        late += [(each.time - each.due, now - each.due) for each in ended]

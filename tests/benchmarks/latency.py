"""The round trip of one order on the stream, at a fixed rate, against a no-op server's."""

import asyncio
import time
from statistics import median, quantiles

from tests.benchmarks import load


def latency(rounds=20, orders=250, per_second=250):
    with (
        load.market() as folder,
        load.exchange(folder) as ours,
        load.process("tests.benchmarks.noop") as noop,
    ):
        trips = asyncio.run(_measure({"latency": ours, "noop_latency": noop}, rounds, orders, per_second))
    figures = {}
    for name, stretches in trips.items():
        every = [each for stretch in stretches for each in stretch]
        figures[f"{name}_median_ms"] = round(1000 * median(every), 3)
        figures[f"{name}_p99_ms"] = round(1000 * quantiles(every, n=100)[98], 3)
    ratios = [median(a) / median(b) for a, b in zip(*trips.values(), strict=True)]
    return {**figures, "latency_vs_noop": round(median(ratios), 2)}


async def _measure(addresses, rounds, orders, per_second):
    connections = {name: load.channel(address) for name, address in addresses.items()}
    calls = {name: load.batches_call(connection) for name, connection in connections.items()}
    trips = {name: [] for name in calls}
    for number in range(rounds + 1):
        requests = [
            load.new_order(f"{number:03}-{at:04}", load.SERIES[0], True, 10, 10_000 + 100 * (at % 20))
            for at in range(orders)
        ]
        for name in sorted(calls, reverse=number % 2 == 0):
            trips[name].append(await _stretch(calls[name], load.in_batches(requests, 1), 1 / per_second))
    for connection in connections.values():
        await connection.close()
    return {name: stretches[1:] for name, stretches in trips.items()}  # the first warms up


async def _stretch(call, batches, interval):
    """An order that a stall has held up is timed from when it was due, so that the stall is not hidden."""
    trips, due = [], time.perf_counter()
    for batch in batches:
        began = due = due + interval
        if (wait := due - time.perf_counter()) > 0:
            await asyncio.sleep(wait)
            began = time.perf_counter()
        await call.write(batch)
        answer = await call.read()
        trips.append(time.perf_counter() - began)
        load.check_accepted(answer)
    return trips

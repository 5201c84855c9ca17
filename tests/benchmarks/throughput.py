"""Requests a second over the batched stream: against a no-op server, and with tracing on."""

import asyncio
import time
from contextlib import AsyncExitStack
from statistics import median

from tests.benchmarks import load
from tests.telemetry.collectors import GrpcCollector


def throughput(rounds=20):
    collector = GrpcCollector()
    tracing = {
        "OTEL_EXPORTER_OTLP_ENDPOINT": collector.endpoint,
        "OTEL_EXPORTER_OTLP_PROTOCOL": collector.protocol,
        "OTEL_METRICS_EXPORTER": "none",
        "OTEL_TRACES_SAMPLER": "parentbased_traceidratio",
        "OTEL_TRACES_SAMPLER_ARG": "0.01",
    }
    try:
        rates = asyncio.run(_rates(load.order_flow(), rounds, tracing))
    finally:
        collector.stop()
    if not collector.spans():
        raise SystemExit("the traced server exported nothing")

    def ratio(first, second):
        return round(median(a / b for a, b in zip(rates[first], rates[second], strict=True)), 3)

    return {
        **{f"{name}_per_second": round(median(each)) for name, each in rates.items()},
        "grpc_vs_noop": ratio("grpc", "noop"),
        "traced_vs_untraced": ratio("traced", "grpc"),
    }


async def _rates(batches, rounds, tracing):
    async with AsyncExitStack() as stack:
        calls = {
            "noop": await _connect(stack, load.process("tests.benchmarks.noop"), False),
            "grpc": await _connect(stack, load.exchange(stack.enter_context(load.market())), True),
            "traced": await _connect(stack, load.exchange(stack.enter_context(load.market()), tracing), True),
        }
        names, length = list(calls), len(batches) // rounds
        rates = {name: [] for name in names}
        for number in range(rounds):
            stretch = batches[number * length : (number + 1) * length]
            for name in names[number % 3 :] + names[: number % 3]:
                began = time.perf_counter()
                load.check_accepted(await load.send(calls[name], stretch))
                rates[name].append(length * load.BATCH / (time.perf_counter() - began))
    return rates


async def _connect(stack, server, has_feed):
    connection = await stack.enter_async_context(load.channel(stack.enter_context(server)))
    if has_feed:
        await stack.enter_async_context(load.top_of_book_reader(connection))
    return load.batches_call(connection)

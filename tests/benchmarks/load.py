"""The servers under test, each a process of its own, and the requests that they are sent."""

import asyncio
import os
import subprocess
import sys
import tempfile
import time
from contextlib import asynccontextmanager, closing, contextmanager
from functools import cache
from pathlib import Path

import grpc

from exchange.journal.store import Store
from exchange.v1 import market_data_pb2
from exchange.v1 import order_entry_pb2 as pb
from tests.benchmarks.stream import CANCEL, NEW, Stream

BATCH = 100
SERIES = [f"XYZ350119C000{strike}000" for strike in range(50, 60)]
QUIET, ROUTED = "XYZ350119P00045000", "XYZ350119P00050000"
CHAIN = [
    "symbol,bid,bid_size,ask,ask_size",
    *(f"{each},0.51,1,2.99,1" for each in [*SERIES, QUIET]),
    f"{ROUTED},1.01,1,1.10,1",
]
SETTINGS = """
[limits]
open_orders = 1000000
requests_per_second = 10000000
[venues.CBOE.options]
size = 100000
[venues.MIAX.options]
size = 100000
"""


@contextmanager
def process(*arguments, environment=None):
    """Gives its address, and kills it at the end."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("OTEL_")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-m", *arguments], env=inherited | (environment or {}), **pipes
    ) as server:
        try:
            yield next(line.split()[-1] for line in server.stdout if line.startswith("Listening on"))
        finally:
            server.kill()


@contextmanager
def market():
    """A folder for a server's files. It is under build/, since a temporary one may be in memory."""
    Path("build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir="build") as folder:
        Path(folder, "chain.csv").write_text("\n".join(CHAIN))
        Path(folder, "settings.toml").write_text(SETTINGS)
        yield Path(folder)


def exchange(folder, environment=None):
    files = ["--data", folder / "data", "--config", folder / "settings.toml", "--chain", folder / "chain.csv"]
    return process(
        "exchange", "serve", "--port", "0", "--until-stdin-closes", *files, environment=environment
    )


def snapshot_positions(folder):
    with closing(Store(folder / "data", read_only=True)) as store:
        return store.snapshot_positions()


def channel(address):
    return grpc.aio.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)])


def batches_call(connection, member=None):
    """It takes batches that are serialized already, so that making them is no part of any figure."""
    method = "/exchange.v1.OrderEntryService/StreamBatches"
    stream = connection.stream_stream(method, response_deserializer=pb.StreamBatchesResponse.FromString)
    return stream(metadata=[("exchange-member", member)] if member else None)


async def send(call, batches, per_second=None):
    """At a fixed rate of requests, or else as fast as the server takes them. Gives the last answer."""

    async def write():
        began = time.perf_counter()
        for number, batch in enumerate(batches):
            if per_second:
                await asyncio.sleep(began + number * BATCH / per_second - time.perf_counter())
            await call.write(batch)

    writer = asyncio.create_task(write())
    for _ in batches:
        answer = await call.read()
    await writer
    return answer


def check_accepted(answer):
    """A book that had parted from the stream's would refuse its cancels."""
    for outcome in answer.outcomes:
        if outcome.HasField("rejection"):
            raise SystemExit(f"a request was rejected: {outcome.rejection.text}")


@asynccontextmanager
async def top_of_book_reader(connection):
    response = market_data_pb2.StreamTopOfBookResponse.FromString
    call = connection.unary_stream("/exchange.v1.MarketDataService/StreamTopOfBook", None, response)(b"")
    await call.read()

    async def read():
        while await call.read() is not grpc.aio.EOF:
            pass

    reader = asyncio.create_task(read())
    yield
    if reader.done():
        raise SystemExit(f"the top-of-book stream ended: {reader.exception()}")
    reader.cancel()


@cache
def order_flow(count=500_000):
    """Batches of the Priority Customer stream, in ten series at once. Each order has a client order id."""
    stream = Stream(1)
    steps = stream.opening()
    steps += stream.steps(count // len(SERIES) - len(steps))
    return in_batches([_request(at, *step) for step in steps for at in range(len(SERIES))])


def resting_orders(count):
    """Batches of bids that nothing trades with."""
    return in_batches(
        [new_order(f"rest-{at:07}", QUIET, True, 10, 100 * (10 + at % 40)) for at in range(count)]
    )


def in_batches(requests, size=BATCH):
    return [
        pb.StreamBatchesRequest(requests=requests[at : at + size]).SerializeToString()
        for at in range(0, len(requests), size)
    ]


def new_order(client_order_id, series, is_buy, size, price, **terms):
    side = "SIDE_BUY" if is_buy else "SIDE_SELL"
    terms.update(client_order_id=client_order_id, series=series, side=side, size=size, price=price)
    return {"submit": {"terms": {"capacity": "CAPACITY_PRIORITY_CUSTOMER", **terms}}}


def _request(at, kind, order_id, is_buy, size, price):
    name = f"{order_id:0>8}-{at}"
    if kind == NEW:
        return new_order(name, SERIES[at], is_buy, size, price)
    order = {"client_order_id": name}
    return {"cancel": {"order": order}} if kind == CANCEL else {"replace": {"order": order, "price": price}}

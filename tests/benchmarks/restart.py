"""How long a killed server takes to listen again."""

import asyncio
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

import grpc

from exchange.service.sample import sample_chain
from exchange.service.settings import JournalSettings
from exchange.v1 import operations_pb2, operations_pb2_grpc, order_entry_pb2_grpc
from exchange.v1 import order_entry_pb2 as pb

BATCH = 500
SERIES = [quote.series for quote in sample_chain().classes[0].quotes]
SETTINGS = "[limits]\nopen_orders = 1000000\nrequests_per_second = 10000000\n"


def restart(commands=1_000_000, resting=100_000):
    """The server is killed just before a snapshot is due, which leaves it the most to replay."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "settings.toml").write_text(SETTINGS)
        server, address = _serve(folder)
        try:
            began = time.perf_counter()
            sent = asyncio.run(_load(address, commands, resting))
            loaded = time.perf_counter()
        finally:
            _kill(server)
        started = time.perf_counter()
        server, address = _serve(folder)
        try:
            seconds = time.perf_counter() - started
            if (found := asyncio.run(_open_orders(address))) != resting:
                raise SystemExit(f"{found} orders came back, not {resting}")
        finally:
            _kill(server)
        size = sum(path.stat().st_size for path in Path(folder, "data").iterdir())
    return {
        "journalled_commands": sent,
        "journalled_per_second": round(sent / (loaded - began)),
        "journal_bytes_per_command": size // sent,
        "restart_seconds": round(seconds, 2),
    }


def _serve(folder):
    command = [sys.executable, "-m", "exchange", "serve", "--port", "0", "--until-stdin-closes"]
    command += ["--data", f"{folder}/data", "--config", f"{folder}/settings.toml"]
    server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    return server, next(line.split()[-1] for line in server.stdout if line.startswith("Listening on"))


def _kill(server):
    server.kill()
    server.communicate()


def _requests(resting):
    """Orders up to the number that are to rest, and from then on a cancel of the oldest before each."""
    random, number = Random(1), 0
    while True:
        if number >= resting:
            yield pb.Request(cancel={"order": {"client_order_id": str(number - resting)}})
        terms = {
            "series": random.choice(SERIES),
            "side": "SIDE_BUY",
            "size": 10,
            "price": 100 * random.randint(1, 14),
        }
        yield pb.Request(submit={"terms": {"client_order_id": str(number), **terms}})
        number += 1


async def _load(address, commands, resting):
    requests, tail = _requests(resting), JournalSettings().snapshot_every - 2 * BATCH
    async with grpc.aio.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        call = order_entry_pb2_grpc.OrderEntryServiceStub(channel).StreamBatches()
        await _send(call, requests, commands - tail)
        await operations_pb2_grpc.OperationsServiceStub(channel).TakeSnapshot(
            operations_pb2.TakeSnapshotRequest()
        )
        await _send(call, requests, tail)
    return commands


async def _send(call, requests, count):
    async def write():
        for _ in range(count // BATCH):
            await call.write(pb.StreamBatchesRequest(requests=[next(requests) for _ in range(BATCH)]))

    writer = asyncio.create_task(write())
    for _ in range(count // BATCH):
        await call.read()
    await writer


async def _open_orders(address):
    async with grpc.aio.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        status = await operations_pb2_grpc.OperationsServiceStub(channel).GetStatus(
            operations_pb2.GetStatusRequest()
        )
    return status.open_orders

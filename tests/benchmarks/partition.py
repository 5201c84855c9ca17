"""One real server with a partition's share of a whole market, for the capacity plan."""

import asyncio
import json
import resource
import time
from random import Random

from exchange.v1 import operations_pb2
from exchange.v1.operations_pb2_grpc import OperationsServiceStub
from tests.benchmarks import load
from tests.benchmarks.options_market import CENT, CLASS_SIZE, MAKERS, symbols
from tests.benchmarks.stream import MIDDLE
from tests.journal.tampering import sql


def partition(count=50_000):
    """Three Market Makers quote every series, and then change every quote twice. Then it is killed."""
    series = symbols(count)
    classes = [series[at : at + CLASS_SIZE] for at in range(0, count, CLASS_SIZE)]
    with load.market() as folder:
        (folder / "settings.toml").write_text(load.SETTINGS + _settings(classes))
        with load.exchange(folder) as address:
            figures = asyncio.run(_measure(address, classes))
        kibibytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss  # the unit on Linux
        figures["partition_megabytes"] = round(kibibytes * 1024 / 10**6)
        figures |= _disk(folder, 3 * len(MAKERS) * count)
        began = time.perf_counter()
        with load.exchange(folder):
            return figures | {"partition_restart_seconds": round(time.perf_counter() - began, 1)}


def _settings(classes):
    tables = [f"[classes.{each[0][:-15]}]\nseries = {json.dumps(each)}" for each in classes]
    tables += [f'[members.{maker}]\nroles = ["market_maker"]\nclasses = ["*"]' for maker in MAKERS]
    return "\n".join(tables)


async def _measure(address, classes):
    random, count = Random(1), sum(map(len, classes))
    async with load.channel(address) as connection:
        await _quote(connection, {maker: _quotes(classes, random) for maker in MAKERS})
        snapshot_seconds = await _snapshot(connection)
        changes = {maker: _quotes(classes, random) + _quotes(classes, random) for maker in MAKERS}
        quotes, began = 2 * len(MAKERS) * count, time.perf_counter()
        await _quote(connection, changes)
        seconds = time.perf_counter() - began
    return {
        "partition_series": count,
        "partition_quotes_per_second": round(quotes / seconds),
        "partition_snapshot_seconds": round(snapshot_seconds, 1),
    }


def _quotes(classes, random):
    """Bulk messages, one for each class, in no order. No quote crosses another."""

    def terms(symbol):
        bid, offer = MIDDLE - random.randint(1, 5) * CENT, MIDDLE + random.randint(1, 5) * CENT
        return {"series": symbol, "bid": bid, "bid_size": 10, "offer": offer, "offer_size": 10}

    shuffled = random.sample(classes, len(classes))
    return load.in_batches([{"quotes": {"quotes": list(map(terms, each))}} for each in shuffled], size=1)


async def _quote(connection, batches_by_maker):
    sending = [
        load.send(load.batches_call(connection, maker), batches)
        for maker, batches in batches_by_maker.items()
    ]
    for answer in await asyncio.gather(*sending):
        load.check_accepted(answer)


async def _snapshot(connection):
    """The first call waits for one that is under way, so the second is timed."""
    take = OperationsServiceStub(connection).TakeSnapshot
    await take(operations_pb2.TakeSnapshotRequest())
    began = time.perf_counter()
    await take(operations_pb2.TakeSnapshotRequest())
    return time.perf_counter() - began


def _disk(folder, quotes):
    """What grows with each quote, apart from the snapshots, which replace one another."""
    tables = dict(sql(folder / "data", "SELECT name, sum(pgsize) FROM dbstat GROUP BY name"))
    snapshots = sum(size for name, size in tables.items() if "snapshot" in name)
    return {
        "partition_bytes_per_quote": (sum(tables.values()) - snapshots) // quotes,
        "partition_snapshots_megabytes": round(snapshots / 10**6),
    }

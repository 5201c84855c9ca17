"""What resting orders and quoted series add to a process's resident memory, on Linux."""

import gc
import os
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from random import Random

import exchange as x
from tests.benchmarks.options_market import (
    BROKERS,
    CAPACITIES,
    CENT,
    MAKERS,
    ROUTINGS,
    VENUES,
    protected_engine,
    symbols,
)
from tests.benchmarks.stream import MIDDLE

LEVELS = 20


def memory(orders=1_000_000, order_series=3_000, series=100_000):
    """Each is measured in a new process, which has no freed memory to use again."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return pool.submit(_orders, orders, order_series).result() | pool.submit(_series, series).result()


def _orders(count, series_count):
    """The mix's kinds of order, at 20 prices a side. Each has an id of its own, and shares its other text."""
    series, random = symbols(series_count), Random(1)
    engine, choice, sides = protected_engine(series), random.choice, list(x.Side)
    before = _resident()
    for number in range(count):
        side, behind = choice(sides), random.randint(1, LEVELS) * CENT
        order = x.NewOrder(
            order_id=str(number + 1),
            series=choice(series),
            side=side,
            size=random.randint(1, 50),
            price=MIDDLE - behind if side is x.Side.BUY else MIDDLE + behind,
            capacity=choice(CAPACITIES),
            member=choice(BROKERS),
            routing=choice(ROUTINGS),
        )
        _expect(engine, order, x.Accepted, x.Booked)
    figures = {"bytes_per_order": round((_resident() - before) / count), "orders_gc_pause_ms": _collection()}
    if not all(engine.order(str(number + 1)) for number in range(count)):
        raise SystemExit("an order did not rest")
    return figures


def _series(count):
    """Three Market Makers, each at prices of its own, and three away markets quote both sides of each."""
    before = _resident()
    series = symbols(count)
    engine = protected_engine(series)
    for symbol in series:
        for cents, (maker, venue) in enumerate(zip(MAKERS, VENUES, strict=True), 1):
            prices = {"bid": MIDDLE - cents * CENT, "offer": MIDDLE + cents * CENT}
            terms = {"series": symbol, "bid_size": 10, "offer_size": 10, **prices}
            _expect(engine, x.Quote(member=maker, **terms), x.Quoted, x.Booked, x.Booked)
            _expect(engine, x.AwayQuote(venue=venue, **terms), x.AwayQuoted)
    grown = _resident() - before
    return {
        "quoted_series": count,
        "quoted_series_megabytes": round(grown / 10**6),
        "bytes_per_quoted_series": round(grown / count),
        "quoted_series_gc_pause_ms": _collection(),
    }


def _expect(engine, command, *kinds):
    events = engine.apply(command)
    if tuple(map(type, events)) != kinds:
        raise SystemExit(f"{command} gave {events}")


def _resident():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def _collection():
    """How long a full pass of the cycle collector takes, in milliseconds."""
    began = time.perf_counter()
    gc.collect()
    return round(1000 * (time.perf_counter() - began))

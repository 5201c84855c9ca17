"""`python -m tests.benchmarks [NAME...]` prints the figures, and writes them to build/bench.json."""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from exchange.engine.record import COMPILED
from tests.benchmarks.failover import failover
from tests.benchmarks.latency import latency
from tests.benchmarks.memory import memory
from tests.benchmarks.mix import options_mix
from tests.benchmarks.partition import partition
from tests.benchmarks.peers import compare
from tests.benchmarks.restart import restart
from tests.benchmarks.strategies import quote_beside_strategies
from tests.benchmarks.throughput import throughput
from tests.benchmarks.timers import timers

BENCHMARKS = {
    "peers": compare,
    "strategies": quote_beside_strategies,
    "mix": options_mix,
    "memory": memory,
    "throughput": throughput,
    "latency": latency,
    "timers": timers,
    "restart": restart,
    "partition": partition,
    "failover": failover,
}

names = sys.argv[1:] or list(BENCHMARKS)
if not set(names) <= set(BENCHMARKS):
    raise SystemExit(f"the benchmarks are {', '.join(BENCHMARKS)}")
figures = {"compiled": COMPILED}
print(f"The engine is {'compiled' if COMPILED else 'interpreted'}.")
Path("build").mkdir(exist_ok=True)
for name in names:
    print(f"\n{name}", flush=True)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # so that none inherits another's heap
        found = fresh.submit(BENCHMARKS[name]).result()
    for key, value in found.items():
        print(f"  {key:34}{value:>12,}")
    figures.update(found)
    Path("build/bench.json").write_text(json.dumps(figures, indent=2) + "\n")

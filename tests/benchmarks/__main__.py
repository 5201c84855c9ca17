"""`python -m tests.benchmarks [NAME...]` prints the figures, and writes them to build/bench.json."""

import json
import sys
from pathlib import Path

from exchange.engine.record import COMPILED
from tests.benchmarks.peers import compare
from tests.benchmarks.restart import restart
from tests.benchmarks.strategies import quote_beside_strategies

BENCHMARKS = {"peers": compare, "strategies": quote_beside_strategies, "restart": restart}

names = sys.argv[1:] or list(BENCHMARKS)
if not set(names) <= set(BENCHMARKS):
    raise SystemExit(f"the benchmarks are {', '.join(BENCHMARKS)}")
figures = {"compiled": COMPILED}
print(f"The engine is {'compiled' if COMPILED else 'interpreted'}.")
for name in names:
    print(f"\n{name}", flush=True)
    for key, value in BENCHMARKS[name]().items():
        figures[key] = value
        print(f"  {key:34}{value:>12,}")
Path("build").mkdir(exist_ok=True)
Path("build/bench.json").write_text(json.dumps(figures, indent=2) + "\n")

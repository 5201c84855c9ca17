"""An options mix against the plain stream, and against itself at ten times the size."""

import gc
import time
from functools import partial
from statistics import median

from tests.benchmarks.books import Ours
from tests.benchmarks.options_market import CLASS_SIZE, protected_engine
from tests.benchmarks.options_stream import OptionsStream, run
from tests.benchmarks.stream import Stream

ORDERS_PER_SERIES = 5
WARM_UP = 8  # commands for each series, which outlast the first Route Timers


def options_mix(series=3_000, rounds=7, steps=40_000, seed=1):
    """The mix in one class does the same work in the processor's cache, which shows what memory costs."""
    sizes = {"one_class": CLASS_SIZE, "mix": series, "10x": 10 * series}
    streams = {name: OptionsStream(seed, size, ORDERS_PER_SERIES * size) for name, size in sizes.items()}
    work = {name: _mix(stream, rounds, steps) for name, stream in streams.items()}
    seconds = _take_turns({"plain": _plain(seed, rounds, steps), **work}, rounds)

    def ratio(one, other):
        return round(median(a / b for a, b in zip(seconds[one], seconds[other], strict=True)), 2)

    return {
        "options_mix_per_second": round(steps / median(seconds["mix"])),
        "options_mix_at_10x_per_second": round(steps / median(seconds["10x"])),
        "options_mix_vs_plain": ratio("plain", "mix"),
        "options_mix_one_class_vs_plain": ratio("plain", "one_class"),
        "cost_at_10x": ratio("10x", "mix"),
        **{f"options_mix_{name}": count for name, count in streams["mix"].outcome().items()},
    }


def _plain(seed, rounds, steps):
    stream, engine = Stream(seed), Ours()
    engine.run(stream.opening() + stream.steps(steps))
    return [partial(engine.run, stream.steps(steps)) for _ in range(rounds)]


def _mix(stream, rounds, steps):
    """The clock's steps and the venues' answers are timed, but not counted as commands."""
    engine = protected_engine(stream.series)
    run(engine, stream.opening() + stream.steps(WARM_UP * len(stream.series)))
    stream.seen.clear()
    stretches = [stream.steps(steps) for _ in range(rounds)]
    stream.check()
    return [partial(run, engine, stretch) for stretch in stretches]


def _take_turns(work, rounds):
    """So that a change in the machine's speed hits all. The cycle collector stays on."""
    names, seconds = list(work), {name: [] for name in work}
    gc.collect()
    for number in range(rounds):
        first = number % len(names)
        for name in names[first:] + names[:first]:
            began = time.perf_counter()
            work[name][number]()
            seconds[name].append(time.perf_counter() - began)
    return seconds

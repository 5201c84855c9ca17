"""The options mix does what it says, and the memory benchmark's interest rests. Nothing here is timed."""

import sys

import pytest

from tests.benchmarks.memory import memory
from tests.benchmarks.options_market import protected_engine
from tests.benchmarks.options_stream import OptionsStream, run


def test_the_mix_trades_and_routes_and_leaves_another_engine_with_the_same_books():
    stream = OptionsStream(7, 1_000, 5_000)
    steps = stream.opening()
    stream.seen.clear()
    steps += stream.steps(50_000)
    stream.check()
    engine = protected_engine(stream.series)
    run(engine, steps)
    assert list(map(engine.top, stream.series)) == list(map(stream.engine.top, stream.series))


@pytest.mark.skipif(sys.platform != "linux", reason="resident memory is read from /proc")
def test_memory_is_measured():
    figures = memory(orders=20_000, order_series=100, series=2_000)
    assert 0 < figures["bytes_per_order"] < figures["bytes_per_quoted_series"]

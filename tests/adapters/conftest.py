import asyncio

import pytest

from tests.adapters.bench import Bench
from venues.simulated import cboe


@pytest.fixture
def simulate():
    """Start simulated venues, and fail the test if any call into one of them raised."""
    benches = []
    with asyncio.Runner() as runner:

        def start(factory=cboe, **settings):
            benches.append(Bench(runner, factory, **settings))
            return benches[-1]

        yield start
        ended = [task for bench in benches for task in bench.tasks if task.done() and not task.cancelled()]
        assert [task.exception() for task in ended if task.exception()] == []

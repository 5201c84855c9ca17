"""The benchmark's engines do the same work. Nothing here is timed."""

import pytest

from tests.benchmarks.books import Light, Liquibook, Ours
from tests.benchmarks.stream import RESTING, Stream


@pytest.mark.parametrize("peer", [Light, Liquibook])
def test_a_price_time_engine_ends_with_the_same_book_of_priority_customers(peer):
    pytest.importorskip(peer.name, reason=f"{peer.name} is installed by `make bench`")
    stream, ours, theirs = Stream(7), Ours(), peer()
    steps = stream.opening() + stream.steps(5_000)
    ours.run(steps)
    theirs.run(steps)
    order_ids = [str(number + 1) for number in range(stream.numbered)]
    assert ours.book(order_ids) == theirs.book(order_ids)
    assert 0.8 * RESTING < len(ours.book(order_ids)) < 1.2 * RESTING

"""Compiled, most of the engine's objects are hidden from the cycle collector. None may be lost or harmed."""

import gc

import pytest

import exchange as x
from exchange.engine.book import Book
from tests.engine.test_properties import SEEDS, steps


def books():
    """Each order, quote and level holds a book, which the collector does see."""
    while gc.collect():
        pass
    return sum(type(each) is Book for each in gc.get_objects())


@pytest.mark.parametrize("crowded", [False, True], ids=["ordinary", "auctions"])
def test_an_engine_that_is_dropped_leaves_nothing_behind(crowded):
    before = books()
    for seed in SEEDS:
        engine = x.Engine()
        assert list(steps(seed, engine, crowded=crowded))
    assert books() > before
    del engine
    assert books() <= before


@pytest.mark.parametrize("depth", range(45, 55))
def test_records_that_are_freed_deep_in_a_nest_leave_their_neighbours_alone(depth):
    cancels = [x.CancelOrder(order_id="A") for _ in range(100)]
    nest, cancels = cancels[::2], cancels[1::2]
    for _ in range(depth):
        nest = [nest]
    del nest
    assert all(cancel.reason is x.CancelReason.REQUESTED for cancel in cancels)

"""SIMULATION_SEEDS=500 runs more seeds, and SIMULATION_SEED=17 only that one."""

import os

import pytest

from tests.journal.simulation import Simulation
from tests.journal.tampering import batches

ONLY = os.environ.get("SIMULATION_SEED")
SEEDS = [int(ONLY)] if ONLY else range(int(os.environ.get("SIMULATION_SEEDS", "12")))
STEPS = 250
EXPECTED = {
    "crash",
    "the write failed before it was durable",
    "the write failed after it was durable",
    "damaged snapshot",
    "route dropped",
    "answer dropped",
    "answer delayed",
    "answer repeated",
    "overfill",
    "fill through the price",
    "AWAY_FILL",
    "ROUTE_STUCK",
    "crash while HALTED",
    "OPENING_FILL",
    "HELD",
    "ELECTED",
    "RESTRICTED",
    "REENTERED",
    "crash in an auction",
    "crash with a Legging Order",
    "crash with a stock leg in flight",
    "stock executed",
    "stock refused",
    "stock never arrived",
    "STOCK_STUCK",
    "RESPONSE_FILL",
    "COMPLEX_FILL",
}


def simulate(seed, folder):
    try:
        return Simulation(seed, folder).run(STEPS)
    except Exception as error:
        error.add_note(f"Replay it: SIMULATION_SEED={seed} pytest tests/journal/test_simulation.py")
        raise


@pytest.mark.parametrize("seed", SEEDS)
def test_all_that_was_acknowledged_is_there_exactly_once(seed, folder):
    assert simulate(seed, folder).happened["ACCEPTED"]


def test_one_seed_gives_one_history(tmp_path):
    for name, seed in (("first", 1), ("again", 1), ("other", 2)):
        simulate(seed, tmp_path / name)
    assert batches(tmp_path / "first") == batches(tmp_path / "again") != batches(tmp_path / "other")


def test_every_kind_of_fault_happens(tmp_path):
    missing = set(EXPECTED)
    for seed in range(12):
        if missing:
            missing -= simulate(seed, tmp_path / str(seed)).happened.keys()
    assert not missing

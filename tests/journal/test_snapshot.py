"""A restored state is the state. SNAPSHOT_SEEDS=500 runs more random streams."""

import os
from pathlib import Path
from random import Random

import pytest

from exchange.engine.record import COMPILED
from exchange.journal.capture import capture
from exchange.journal.state import State
from exchange.scenario import run_file
from exchange.v1.journal_pb2 import Entry
from exchange.v1.snapshot_pb2 import Snapshot
from tests.engine.flow import Flow
from tests.journal.graph import Comparison
from tests.journal.rig import hash_of
from tests.journal.states import begun, check_ledger, copied, records, step

SEEDS = range(int(os.environ.get("SNAPSHOT_SEEDS", "16")))
STEPS = 400
SCENARIOS = sorted((Path(__file__).parents[1] / "scenarios").rglob("*.scenario"))


def check_restored(original, restored):
    found = Comparison(original, restored)
    assert not found.unstored, "this state has no place in snapshot.proto"
    assert not found.differing, "this state does not survive capture.py and restore.py"
    assert hash_of(restored) == hash_of(original)


def administered(flow):
    """With the state that no command of the engine touches."""
    state = begun(flow)
    state.position, state.orders_numbered = 7, 11
    state.administer(Entry(pin_date=True))
    for name in ("ZULU", "ALFA"):
        state.administer(Entry(put_member={"member": {"name": name, "roles": [1]}, "token_sha256": name}))
    return state


def after(steps, seed=0):
    flow = Flow(seed)
    state = administered(flow)
    for _ in range(steps):
        flow.see(step(state, flow.next()))
    return state


@pytest.mark.parametrize("seed", SEEDS)
def test_a_state_restored_at_any_point_has_the_same_future(seed):
    """One copy is restored once and runs to the end. The other is restored again and again."""
    flow, random = Flow(seed), Random(seed)
    original = administered(flow)
    copies, once_at = [copied(original), copied(original)], random.randrange(STEPS // 2)
    for number in range(STEPS):
        command = flow.next()
        events = step(original, command)
        flow.see(events)
        check_ledger(original)
        for copy in copies:
            assert step(copy, command) == events, f"step {number}: {command}"
        if number == once_at:
            copies[0] = copied(original)
        if random.random() < 0.05:
            copies[1] = copied(copies[1])
            check_restored(original, copies[1])
    for copy in copies:
        assert records(copy) == records(original)
        check_restored(original, copy)


class Folding:
    """An engine whose events also reach a ledger. A wrapper, since a compiled one cannot be subclassed."""

    def __init__(self, state):
        self.state = state

    def apply(self, command):
        return step(self.state, command)

    def __getattr__(self, name):
        return getattr(self.state.engine, name)


def restored_engine(engine):
    check_ledger(engine.state)
    restored = copied(engine.state)
    check_restored(engine.state, restored)
    return Folding(restored)


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_scenario_is_the_same_with_a_restore_after_each_step(path):
    outcome = run_file(path, new_engine=lambda: Folding(State()), between_steps=restored_engine)
    assert outcome.steps == run_file(path).steps


def own_fields(message):
    """Of `Snapshot` and the messages nested in it, the fields that hold something other than a default."""
    for field, value in message.ListFields():
        yield field.full_name
        if field.message_type and field.message_type.containing_type is Snapshot.DESCRIPTOR:
            for each in value if field.is_repeated else [value]:
                yield from own_fields(each)


def test_every_field_of_a_snapshot_is_put_to_use():
    """The tests above cannot miss a field that is forgotten, unless nothing ever sets it."""
    messages = [Snapshot.DESCRIPTOR, *Snapshot.DESCRIPTOR.nested_types]
    unused = {field.full_name for message in messages for field in message.fields}
    for seed in range(40):
        flow = Flow(seed)
        state = administered(flow)
        for _ in range(STEPS // 10 if unused else 0):
            for _ in range(10):
                flow.see(step(state, flow.next()))
            if used := unused.intersection(own_fields(capture(state))):
                check_restored(state, copied(state))
                unused -= used
    assert not unused, "tests/engine/flow.py never leads to this state"


def test_the_guard_notices_a_value_that_is_lost():
    state = after(100)
    restored = copied(state)
    next(iter(restored.market.orders.values())).routes_sent += 1
    restored.market.classes["XYZ"].trades += 1
    assert Comparison(state, restored).differing == {"Order.routes_sent", "OptionClass.trades"}


@pytest.mark.skipif(COMPILED, reason="a compiled class takes no new attribute")
def test_the_guard_notices_new_state_that_still_has_its_first_value():
    state = after(10)
    restored = copied(state)
    state.risk_counter = restored.risk_counter = 0
    found = Comparison(state, restored)
    assert (found.unstored, found.differing) == ({"State.risk_counter"}, set())


def test_the_hash_tells_states_apart():
    assert hash_of(after(60)) == hash_of(after(60)) != hash_of(after(70))

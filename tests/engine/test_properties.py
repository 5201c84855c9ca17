"""Seeded streams of random commands. ENGINE_SEEDS=5000 runs more of them."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import exchange as x
from tests.engine.flow import Flow
from tests.engine.flow_auctions import crowd
from tests.engine.inspection import check_step, fingerprint
from tests.engine.judge import Judge

SEEDS = range(int(os.environ.get("ENGINE_SEEDS", "24")))
STEPS = 400


def steps(seed, engine, *, complex_orders=True, crowded=False):
    flow = Flow(seed, complex_orders=complex_orders)
    if crowded:
        crowd(flow)
    setup = flow.setup()
    for number in range(STEPS):
        command = setup[number] if number < len(setup) else flow.next()
        with noting(seed, number, command):
            events = engine.apply(command)
        flow.see(events)
        yield number, command, events


@contextmanager
def noting(seed, number, command):
    try:
        yield
    except Exception as error:
        error.add_note(f"seed {seed}, step {number}: {command}")
        raise


@pytest.mark.parametrize("crowded", [False, True], ids=["ordinary", "auctions"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_events_obey_the_rules_and_describe_the_state(seed, crowded):
    engine, judge = x.Engine(), Judge()
    for number, command, events in steps(seed, engine, complex_orders=False, crowded=crowded):
        with noting(seed, number, command):
            check_step(engine, judge, command, events)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_twin_that_is_spared_the_rejected_commands_stays_the_same(seed):
    engine, twin = x.Engine(), x.Engine()
    for number, command, events in steps(seed, engine):
        with noting(seed, number, command):
            refusals = [event for event in events if isinstance(event, x.Rejected)]
            if not refusals or refusals != events:
                assert twin.apply(command) == events
                assert not refusals or _may_act_on_refusal(command, events)
            if number % 50 == 49:
                assert fingerprint(twin) == fingerprint(engine)


def _may_act_on_refusal(command, events):
    """A failed replace cancels, an invalid fill leaves its route stuck, and bulk quotes stand alone."""
    if isinstance(command, x.ReplaceOrder):
        return any(getattr(event, "reason", None) is x.CancelReason.REPLACE_FAILED for event in events)
    if isinstance(command, x.RouteReply):
        return events[0].reason is x.RejectReason.INVALID_FILL and isinstance(events[1], x.RouteStuck)
    return isinstance(command, x.BulkQuote)


def transcript():
    return "".join(f"{events!a}\n" for _, _, events in steps(1, x.Engine()))


def test_another_process_gives_the_same_events():
    code = "from tests.engine.test_properties import transcript; print(transcript(), end='')"
    result = subprocess.run(
        [sys.executable, "-c", code],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "PYTHONHASHSEED": "12345"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert result.stdout == transcript()


def test_the_flow_reaches_every_kind_of_command_and_event():
    seen = set()
    for seed in range(20):
        for _, command, events in steps(seed, x.Engine()):
            seen.update(map(type, [command, *events]))
    assert (_concrete(x.Command) | _concrete(x.Event)) - seen == set()


def _concrete(kind):
    below = [each for each in kind.__subclasses__() if each.__module__.startswith("exchange.engine.")]
    return set().union(*map(_concrete, below)) if below else {kind}

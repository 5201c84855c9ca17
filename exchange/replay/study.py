"""A whole replay: one run into the journal, and one in memory for each strategy and timer to compare."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import cycle
from typing import Final

from exchange.engine.engine import Engine
from exchange.engine.terms import Routing
from exchange.journal.state import State
from exchange.journal.store import Store
from exchange.replay.quotes import SPREAD_NOTE, by_venue
from exchange.replay.run import Plan, Run
from exchange.replay.tally import Figures
from exchange.service.clock import VirtualClock
from exchange.service.draft import Draft
from exchange.service.sequencer import Sequencer
from exchange.service.settings import Settings
from exchange.telemetry import Telemetry
from exchange.text import counted
from venues.recorded import RecordedDay, RecordedOrder

BATCH_STEPS: Final = 2_000
OWN_ROUTING_NOTE: Final = (
    "The figures send every order as each strategy in turn; the orders' own routing is used in the journal."
)
_JOURNAL_WEIGHT: Final = 4  # about how many times as long a journalled step takes


@dataclass(frozen=True, kw_only=True)
class Study:
    date: date
    series: int
    rows: int
    orders: int
    seed: int
    figures: list[Figures]
    notes: list[str]
    state_hash: str


def study(
    day: RecordedDay,
    orders: Sequence[RecordedOrder],
    timers: Sequence[int],
    seed: int,
    store: Store,
    progress: Callable[[int, int], None],
) -> Study:
    """`store` must be empty. `progress` is told the work done and the whole. Raises `JournalError`."""
    ticks, traded = by_venue(day, seed), {order.series for order in orders}
    in_turn = cycle(Routing)
    routings = [Routing[order.routing] if order.routing else next(in_turn) for order in orders]
    whole_day = Plan(day=day, ticks=ticks, orders=orders, routings=routings, route_timer=timers[0], seed=seed)
    # Series do not affect one another, so the comparisons need only those that have orders.
    relevant = [tick for tick in ticks if tick.series in traded]
    cases = [(routing, timer) for timer in timers for routing in Routing]
    done, work = _JOURNAL_WEIGHT * len(ticks), _JOURNAL_WEIGHT * len(ticks) + len(cases) * len(relevant)
    run, state_hash = _journalled(whole_day, store, lambda count: progress(_JOURNAL_WEIGHT * count, work))
    figures = []
    for routing, timer in cases:
        plan = replace(whole_day, ticks=relevant, routings=[routing] * len(orders), route_timer=timer)
        figures.append(_in_memory(plan).tally.figures(routing.name))
        done += len(relevant)
        progress(done, work)
    notes = [*day.notes, *([] if day.ticks[0].venue else [SPREAD_NOTE])]
    if any(order.routing for order in orders):
        notes.append(OWN_ROUTING_NOTE)
    notes += _rejections(run)
    size = {"series": len({tick.series for tick in day.ticks}), "rows": len(day.ticks), "orders": len(orders)}
    return Study(date=day.date, **size, seed=seed, figures=figures, notes=notes, state_hash=state_hash)


def _rejections(run: Run) -> Iterator[str]:
    for key, count in run.rejections.items():
        first = run.first_rejections[key]
        where = f", in {first.series}" if first.series and first.series not in first.text else ""
        yield f"Rejected and left out: {counted(count, key[0])}. The first{where}: {first.text}."


def _in_memory(plan: Plan) -> Run:
    run = Run(plan, Engine())
    run.begin()
    while run.advance(BATCH_STEPS):
        pass
    return run


def _journalled(plan: Plan, store: Store, progress: Callable[[int], None]) -> tuple[Run, str]:
    """Through the server's own sequencer, so that the folder is one that it could have written."""
    state = State()
    sequencer = Sequencer(state, store, VirtualClock(0), Settings(), Telemetry())
    run, goes_on = Run(plan, state.engine), True

    def batch(draft: Draft) -> None:
        nonlocal goes_on
        run.apply = draft.apply
        if state.position == 0:
            draft.administer(pin_date=True)
            run.begin()
        goes_on = run.advance(BATCH_STEPS)
        state.orders_numbered = run.orders_numbered

    while goes_on:
        sequencer.run_alone(batch)
        progress(run.ticks_done)
    return run, sequencer.snapshot()

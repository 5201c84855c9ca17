"""The playground's process: a scenario on standard input, and its timeline and stories on standard output."""

import json
import sys
from collections import defaultdict
from contextlib import suppress
from typing import Final

from exchange.console import story
from exchange.console.history import Point, abbo
from exchange.console.story import Json
from exchange.engine.auctions.events import StockStuck
from exchange.engine.engine import Engine, market_of
from exchange.journal.state import State
from exchange.scenario import Outcome, ScenarioError, report, run_text
from exchange.service.reports import reports_of
from exchange.v1.reports_pb2 import REPORT_KIND_ACCEPTED, ExecutionReport

MAX_EVENTS: Final = 5_000
MAX_STORIES: Final = 50
MAX_MEMORY: Final = 1 << 30
MAX_CPU_SECONDS: Final = 60
"""Only for a process whose server was killed: a living one stops it sooner."""

Reports = list[tuple[int, ExecutionReport]]


def rehearse(text: str) -> Json:
    markets: list[dict[str, tuple[int, int]]] = []

    def note_abbo(engine: Engine) -> Engine:
        markets.append({symbol: abbo(series) for symbol, series in market_of(engine).series.items()})
        return engine

    try:
        outcome = run_text(text, between_steps=note_abbo)
    except ScenarioError as error:
        return {"error": error.cause, "line": error.line}
    if sum(len(step.events) for step in outcome.steps) > MAX_EVENTS:
        return {"error": f"it has more than {MAX_EVENTS:,} events; use `exchange run`", "line": 0}
    orders = _reports_by_order(outcome)
    return {
        "checked": outcome.checked,
        "failures": list(report.failures(outcome)),
        "timeline": list(report.timeline(outcome)),
        "orders": len(orders),
        "stories": [
            story.tell(reports, _points(outcome, markets, reports[0][1].series))
            for reports in orders[:MAX_STORIES]
        ],
    }


def _reports_by_order(outcome: Outcome) -> list[Reports]:
    """The reports that a server would have sent, so that both kinds of story are told alike."""
    state, orders, latest = State(), [], defaultdict[str, Reports](list)
    for number, step in enumerate(outcome.steps):
        for event in step.events:
            state.fold(event)
            # The report of a stuck stock order is made from the engine, which has moved on.
            for told in () if isinstance(event, StockStuck) else reports_of(event, state):
                made = ExecutionReport.FromString(told.body)
                if made.kind == REPORT_KIND_ACCEPTED:  # a finished order's name may be used again
                    latest[made.order.order_id] = []
                    orders.append(latest[made.order.order_id])
                latest[made.order.order_id].append((number, made))
        state.ledger.take_finished()
    return orders


def _points(
    outcome: Outcome, markets: list[dict[str, tuple[int, int]]], symbol: str
) -> list[tuple[int, Point]]:
    points: list[tuple[int, Point]] = []
    for number, (step, market) in enumerate(zip(outcome.steps, markets, strict=True)):
        if symbol in market and (not points or market[symbol] != points[-1][1][1:]):
            time = max((event.time for event in step.events if event.series == symbol), default=step.time)
            points.append((number, Point(time, *market[symbol])))
    return points


def _limit_itself() -> None:
    if sys.platform == "linux":
        import resource

        for kind, most in ((resource.RLIMIT_DATA, MAX_MEMORY), (resource.RLIMIT_CPU, MAX_CPU_SECONDS)):
            with suppress(ValueError):  # it is lower already
                resource.setrlimit(kind, (most, most))


if __name__ == "__main__":
    _limit_itself()
    json.dump(rehearse(sys.stdin.buffer.read().decode()), sys.stdout)

"""Runs a scenario, step by step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from exchange.engine.controls import AdvanceClock, ListSeries, SetBusinessDate
from exchange.engine.engine import Engine
from exchange.engine.events import Event, Rejected
from exchange.engine.views import Top
from exchange.scenario.errors import ScenarioError
from exchange.scenario.expectations import Failure, check
from exchange.scenario.reader import MAX_BYTES, Scenario, located, read_scenario
from exchange.scenario.session import START, START_TIME, Session
from exchange.text import UnreadableFile, read_text


@dataclass(frozen=True)
class StepOutcome:
    line: int
    text: str
    time: int
    """The clock after the step."""
    events: list[Event]
    tops: list[Top]
    """Of the series whose displayed BBO the step changed."""
    failure: Failure | None


@dataclass(frozen=True)
class Outcome:
    source: str
    names: Mapping[str, str]
    """The name of each series, by its symbol."""
    steps: list[StepOutcome]
    checked: bool
    """Whether the scenario has any expectation. One that has none only tells a story, and passes."""

    @property
    def failures(self) -> list[Failure]:
        return [step.failure for step in self.steps if step.failure]

    @property
    def passed(self) -> bool:
        return not self.failures


def run_text(
    text: str,
    *,
    source: str = "scenario",
    new_engine: Callable[[], Engine] = Engine,
    between_steps: Callable[[Engine], Engine] = lambda engine: engine,
) -> Outcome:
    """Run a scenario to its end. Raises `ScenarioError`, naming `source`, if it cannot be read.

    `between_steps` is given the engine after each input, and returns the one to check and go on with.
    """
    scenario = read_scenario(text, source)
    session = _begin(scenario, new_engine())
    names = {symbol: name for name, symbol in scenario.listed.items()}
    tops = {symbol: session.engine.top(symbol) for symbol in names}
    checked = any(step.expected for step in scenario.steps)
    steps = []
    for step in scenario.steps:
        events = session.events = []
        with located(source, step.line):
            step.action(session)
        engine = session.engine = between_steps(session.engine)
        failure = check(step, session, names) if checked else None
        changed = _changed_tops(tops, engine, events)
        steps.append(StepOutcome(step.line, step.text, engine.now, events, changed, failure))
    return Outcome(source, names, steps, checked)


def run_file(
    path: Path,
    *,
    new_engine: Callable[[], Engine] = Engine,
    between_steps: Callable[[Engine], Engine] = lambda engine: engine,
) -> Outcome:
    try:
        text = read_text(path, limit=MAX_BYTES)
    except UnreadableFile as error:
        raise ScenarioError(str(path), 0, str(error).removeprefix(f"{path}: ")) from None
    return run_text(text, source=str(path), new_engine=new_engine, between_steps=between_steps)


def _begin(scenario: Scenario, engine: Engine) -> Session:
    engine.apply(AdvanceClock(to=START_TIME))
    engine.apply(SetBusinessDate(date=START.date().isoformat()))
    for symbol in scenario.listed.values():
        engine.apply(ListSeries(series=symbol))
    return Session(engine)


def _changed_tops(tops: dict[str, Top], engine: Engine, events: list[Event]) -> list[Top]:
    """Bring `tops` up to date. An event of no single series, such as a halt, may have changed any."""
    touched = {event.series for event in events if not isinstance(event, Rejected)}
    latest = [engine.top(symbol) for symbol in tops if symbol in touched or "" in touched]
    changed = [
        top for top in latest if (top.bid, top.offer) != (tops[top.series].bid, tops[top.series].offer)
    ]
    tops.update({top.series: top for top in changed})
    return changed

"""A step's expectations against what happened in it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from exchange.scenario.facts import Fact, facts_of
from exchange.scenario.kinds import KINDS
from exchange.scenario.reader import Step
from exchange.scenario.session import Session
from exchange.scenario.values import Lot


@dataclass(frozen=True)
class Failure:
    """What differs in one step. `line` is that of the first unmet expectation, or else of the input."""

    line: int
    expected: list[str]
    actual: list[str]


def check(step: Step, session: Session, names: Mapping[str, str]) -> Failure | None:
    happened = _summed(fact for event in session.events for fact in facts_of(event, session, step.subject))
    missing, unclaimed = _match(_summed(e for e in step.expected if not KINDS[e.kind].observe), happened)
    kinds_missed = {fact.kind for fact in missing}
    actual = [fact for fact in unclaimed if KINDS[fact.kind].complete or fact.kind in kinds_missed]
    for expected in step.expected:
        observe = KINDS[expected.kind].observe
        if observe and not expected.describes(found := observe(expected, session)):
            missing.append(expected)
            actual.append(found)
    if not missing and not actual:
        return None
    missing.sort(key=lambda fact: fact.line)
    line = missing[0].line if missing else step.line
    return Failure(line, [fact.spell(names) for fact in missing], [fact.spell(names) for fact in actual])


def _match(expected: list[Fact], happened: list[Fact]) -> tuple[list[Fact], list[Fact]]:
    """Pair them off one to one, and return what is left of each."""
    candidates: defaultdict[object, list[Fact]] = defaultdict(list)
    for fact in happened:
        candidates[fact.kind, fact.values].append(fact)
    missing = []
    # The more exact go first, so that a vague expectation never takes the event that another needs.
    for wanted in sorted(expected, key=lambda fact: (-len(fact.details), not fact.series)):
        alike = candidates[wanted.kind, wanted.values]
        found = next((fact for fact in alike if wanted.describes(fact)), None)
        if found is None:
            missing.append(wanted)
        else:
            alike.remove(found)
    return missing, [fact for alike in candidates.values() for fact in alike]


def _summed(facts: Iterable[Fact]) -> list[Fact]:
    totals: dict[object, Fact] = {}
    for position, fact in enumerate(facts):
        lot, *parties = fact.values or [None]
        if not (KINDS[fact.kind].summed and isinstance(lot, Lot)):
            totals[position] = fact
            continue
        key = (fact.kind, fact.series, lot.price, *parties)
        first = totals.setdefault(key, fact)
        if first is not fact and isinstance(so_far := first.values[0], Lot):
            totals[key] = replace(first, values=(Lot(so_far.size + lot.size, lot.price), *parties))
    return list(totals.values())

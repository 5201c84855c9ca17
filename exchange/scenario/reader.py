"""Scenario text, read in full before any of it runs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Final

from exchange.scenario import kinds, verbs
from exchange.scenario.errors import Mistake, ScenarioError, quoted
from exchange.scenario.facts import Fact
from exchange.scenario.session import Action
from exchange.scenario.values import keyword
from exchange.scenario.verbs.listing import DEFAULT_SERIES, SERIES_USAGE, read_series
from exchange.scenario.words import Words, split
from exchange.text import suggest

MAX_BYTES: Final = 1_000_000
MAX_SERIES: Final = 250


@dataclass(frozen=True)
class Step:
    """An input, and the expectations under it."""

    line: int
    text: str
    action: Action
    subject: str
    expected: list[Fact] = field(default_factory=list)


@dataclass(frozen=True)
class Scenario:
    listed: Mapping[str, str]
    """The symbol of each series, by its name."""
    steps: list[Step]


@contextmanager
def located(source: str, line: int) -> Iterator[None]:
    try:
        yield
    except Mistake as mistake:
        raise ScenarioError(source, line, str(mistake)) from None


def read_scenario(text: str, source: str) -> Scenario:
    if len(text) > MAX_BYTES:
        raise ScenarioError(source, 0, f"the text is longer than the limit of {MAX_BYTES:,} characters")
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    numbered = [(number, words) for number, line in enumerate(lines, 1) if (words := split(line))]
    listed = _listed(numbered, source)
    steps: list[Step] = []
    for number, words in numbered:
        with located(source, number):
            if not words[0].startswith(">"):
                steps.append(_step(number, words, listed))
            elif steps:
                steps[-1].expected.append(_expectation(number, words, listed))
            else:
                raise Mistake("an expectation must follow the input that it is about")
    if not steps:
        raise ScenarioError(source, 0, "there is no input to run, such as: buy A 5@1.15")
    return Scenario(listed, steps)


def _listed(numbered: list[tuple[int, list[str]]], source: str) -> dict[str, str]:
    listed: dict[str, str] = {}
    for number, words in numbered:
        if words[0].lower() == "series":
            with located(source, number):
                _add_series(listed, *read_series(Words(words[1:], SERIES_USAGE, {})))
    return listed or {DEFAULT_SERIES: DEFAULT_SERIES}


def _add_series(listed: dict[str, str], name: str, symbol: str) -> None:
    for other, its_symbol in listed.items():
        if other == name or its_symbol == symbol:
            raise Mistake(f"the series {quoted(other)} is already listed, as {its_symbol}")
    if len(listed) == MAX_SERIES:
        raise Mistake(f"a scenario may list at most {MAX_SERIES} series")
    listed[name] = symbol


def _step(number: int, line: list[str], listed: Mapping[str, str]) -> Step:
    name = keyword(line[0])
    if name not in verbs.VERBS:
        hint = "; an expectation begins with '>'" if name in kinds.KINDS else suggest(name, [*verbs.VERBS])
        raise Mistake(f"unknown input {quoted(line[0])}{hint}")
    verb = verbs.VERBS[name]
    words = Words(line[1:], verb.usage, listed)
    action = verb.read(words)
    words.finish()
    return Step(number, " ".join(line), action, words.subject or name)


def _expectation(number: int, line: list[str], listed: Mapping[str, str]) -> Fact:
    first, *rest = " ".join(line).removeprefix(">").split() or [""]
    name = "cancelled" if first.lower() == "canceled" else keyword(first)
    if name not in kinds.KINDS:
        raise Mistake(f"unknown expectation {quoted(first)}{suggest(name, [*kinds.KINDS])}")
    kind = kinds.KINDS[name]
    words = Words(rest, f"> {kind.usage}", listed)
    fact = kind.read(words, number)
    words.finish()
    return fact

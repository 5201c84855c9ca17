import re
from pathlib import Path

import pytest

from exchange import Engine, Event
from exchange.scenario import Failure, run_text
from exchange.scenario.kinds import KINDS
from exchange.scenario.sentences import SENTENCES
from exchange.scenario.verbs import VERBS

ROOT = Path(__file__).parents[2]
FILES = sorted((ROOT / "tests" / "scenarios").rglob("*.scenario"))
MANUAL = (ROOT / "docs" / "scenarios.md").read_text(encoding="utf-8")
TRADE = "sell S 5@1.10\nbuy A 8@1.10 IOC\n"
TWO_SERIES = "series X 2027-01-15 C 50\nseries Y 2027-01-15 P 50\nsell S 1@1 on=X\nbuy A 1@1 on=X\n"


def failures(text):
    return run_text(text).failures


def test_without_expectations_nothing_is_checked():
    outcome = run_text(TRADE)
    assert (outcome.checked, outcome.passed) == (False, True)


def test_one_expectation_makes_every_step_checked():
    assert failures(TRADE + "wait 1s\n> bbo - -") == [
        Failure(2, [], ["trade 5@1.10 A S", "cancelled A 3 immediate-or-cancel"])
    ]


def test_order_does_not_matter_and_trades_add_up():
    assert failures(TRADE + "> trade 2@1.1 A S\n> cancelled A 3\n> TRADE 3@1.10 A S") == []


def test_other_kinds_do_not_add_up():
    assert failures(TRADE + "> trade 5@1.10 A S\n> cancelled A 1\n> cancelled A 2")[0].line == 4


def test_an_event_meets_only_one_expectation():
    text = TRADE + "> trade 5@1.10 A S\n> cancelled A 3\n> cancelled A 3"
    assert failures(text) == [Failure(5, ["cancelled A 3"], [])]


@pytest.mark.parametrize(
    ("expected", "actual"),
    [
        ("bbo 5@1.12 -", "bbo 5@1.11 -"),
        ("abbo - -", "abbo - 9@1.12"),
        ("nbbo 5@1.11 -", "nbbo 5@1.11 9@1.12"),
        ("booked A 5@1.12 displayed=1.12", "booked A 5@1.12 displayed=1.11 shown=5"),
        ("booked A -", "booked A 5@1.12 displayed=1.11 shown=5"),
        ("booked B 5@1.12", "booked B -"),
        ("timer A 1s", "timer A 200ms"),
        ("state halted", "state open"),
        ("no timer", "timer A 200ms"),
        ("fee A 0.00", "no execution of A"),
        ("cites (B)(5)", "cites Options 5 §4(a)(iii)(B)(7)"),
    ],
)
def test_optional_kinds_are_checked_when_given(expected, actual):
    text = f"away V - 9@1.12\nbuy A 5@1.15 FIND\n> exposed A 5@1.12\n> {expected}"
    assert failures(text) == [Failure(4, [expected], [actual])]


@pytest.mark.parametrize(
    ("line", "expected", "actual"),
    [
        ("open", "imbalance 1.20 0 sell=5", "imbalance 1.20 0 buy=5 sell=0"),
        ("buy T 1@1.30 stop=1.25", "held T 2", "held T 1"),
        ("routing off\nopen\n> exposed A 5@1.20", "opened 5@1.20", "opened -"),
        ("kill B", "restricted B market-wide-risk", "restricted B kill-switch"),
    ],
)
def test_the_days_kinds_say_what_happened_instead(line, expected, actual):
    text = (
        f"set phase=preopen\naway V - 5@1.20\nquote M 1@1.10 1@1.30\nbuy A 5@1.20 FIND\n{line}\n> {expected}"
    )
    assert [(each.expected, each.actual) for each in failures(text)] == [([expected], [actual])]


def test_a_wrong_reason_fails():
    assert failures("buy A 0@1\n> rejected A halted") == [
        Failure(2, ["rejected A halted"], ["rejected A invalid-size"])
    ]


def test_a_vague_expectation_leaves_the_exact_one_its_event():
    assert failures("bulk M 2@2 2@1 | 1@3.01 -\n> rejected M\n> rejected M crossed-quote") == []


def test_the_series_must_match_if_it_is_named():
    assert failures(TWO_SERIES + "> trade 1@1 A S") == []
    assert failures(TWO_SERIES + "> trade 1@1 A S on=Y") == [
        Failure(5, ["trade 1@1.00 A S on=Y"], ["trade 1@1.00 A S on=X"])
    ]


def test_no_required_expectation_can_be_left_out_of_any_scenario():
    required = re.compile(r" *> (trade|exposed|route|filled|cancelled|rejected) ")
    for path in FILES:
        lines = path.read_text(encoding="utf-8").splitlines()
        for at in (at for at, line in enumerate(lines) if required.match(line)):
            text = "\n".join([*lines[:at], *lines[at + 1 :], "> booked NOBODY -"])
            assert failures(text), f"{path}:{at + 1}"


def test_the_run_goes_on_with_the_engine_that_the_hook_returns():
    engines = []

    def note(engine):
        engines.append(engine)
        return engine

    first = Engine()
    run_text("buy A 1@1\nwait 1s", new_engine=lambda: first, between_steps=note)
    assert engines == [first, first]
    assert run_text("wait 1s\n> bbo 1@1 -", between_steps=lambda engine: first).passed


def test_every_event_has_a_sentence():
    def leaves(kind):
        return [leaf for each in kind.__subclasses__() for leaf in leaves(each)] or [kind]

    assert {kind for kind in leaves(Event) if kind.__module__.startswith("exchange.")} == set(SENTENCES)


def test_the_manual_has_every_verb_and_kind():
    assert [verb for verb in VERBS if not re.search(rf"`{verb}\b", MANUAL)] == []
    assert [kind for kind in KINDS if not re.search(f"`> {kind}[ `]", MANUAL)] == []


def test_the_manuals_scenarios_pass():
    texts = re.findall(r"```scenario\n(.*?)```", MANUAL, re.DOTALL)
    assert texts
    assert [failures(text) for text in texts] == [[]] * len(texts)

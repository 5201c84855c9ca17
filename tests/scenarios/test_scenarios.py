from pathlib import Path

import pytest

from exchange import Command, Engine
from exchange.scenario import report, run_file, run_text
from tests.scenarios.mirror import can_mirror, mirror

HERE = Path(__file__).parent
FILES = sorted(HERE.rglob("*.scenario"))
EXAMPLES = sorted((HERE.parents[1] / "examples").glob("*.scenario"))
TEXTS = {path: path.read_text(encoding="utf-8") for path in FILES}
REFLECTABLE = [path for path in FILES if path.parent.name != "other-side" and can_mirror(TEXTS[path])]


def label(path):
    return f"{path.parent.name}/{path.stem}"


@pytest.mark.parametrize("path", FILES + EXAMPLES, ids=label)
def test_scenario(path):
    outcome = run_file(path)
    assert outcome.checked or path in EXAMPLES
    assert outcome.passed, "\n".join([*report.timeline(outcome), *report.failures(outcome)])


@pytest.mark.parametrize("path", REFLECTABLE, ids=label)
def test_scenario_with_buys_and_sells_exchanged(path):
    outcome = run_text(mirror(TEXTS[path]), source=f"the mirror of {path}")
    assert outcome.checked
    assert outcome.passed, "\n".join([*report.timeline(outcome), *report.failures(outcome)])


def test_mirror_exchanges_sides_and_prices():
    text = "away X 1@1.00 -\nbuy A 5@1.15  # why\n  > trade 5@1.12 A B\n"
    assert mirror(text) == "away X - 1@2.00\nsell A 5@1.85\n  > trade 5@1.88 B A\n"


def test_every_command_has_a_verb_that_some_scenario_uses():
    sent = set()

    class Recorder:
        """A wrapper, because the compiled engine cannot be subclassed."""

        def __init__(self):
            self.engine = Engine()

        def apply(self, command):
            sent.add(type(command))
            return self.engine.apply(command)

        def __getattr__(self, name):
            return getattr(self.engine, name)

    for text in TEXTS.values():
        run_text(text, new_engine=Recorder)
    assert sent == {kind for kind in Command.__subclasses__() if kind.__module__.startswith("exchange.")}

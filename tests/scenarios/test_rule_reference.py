"""docs/rules.md and its pages must stay true to the code and the scenarios."""

import re
from pathlib import Path

from exchange.engine import rules

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
PAGES = sorted((ROOT / "docs" / "rules").glob("*.md"))
LINES = [line for page in PAGES for line in page.read_text(encoding="utf-8").splitlines()]
CELLS = [[cell.strip() for cell in line.strip("|").split("|")] for line in LINES if line.startswith("| ")]
ROWS = [row for row in CELLS if len(row) == 5 and row[0] != "Paragraph"]


def named(column):
    return {name for row in ROWS for name in re.findall(r"`([^`]+)`", row[column])}


def test_every_row_has_a_standing_a_module_and_a_scenario():
    assert ROWS
    for paragraph, _, standing, module, scenario in ROWS:
        assert re.fullmatch(r"(\[(text|spec|ours)\] ?)+", standing), paragraph
        assert module.startswith("`"), paragraph
        assert scenario.startswith("`"), paragraph


def test_the_entry_page_links_every_page():
    entry = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES if f"(rules/{page.name})" not in entry] == []


def test_every_module_exists():
    assert [name for name in named(3) if not (ROOT / "exchange" / "engine" / name).is_file()] == []


def test_every_scenario_exists():
    assert [name for name in named(4) if not (HERE / f"{name}.scenario").is_file()] == []


def test_every_paragraph_that_an_event_can_cite_has_a_row():
    cited = {value for name, value in vars(rules).items() if name.isupper() and isinstance(value, str)}
    for strategy in (rules.FIND, rules.SRCH):
        names = getattr(strategy, "__mypyc_attrs__", None) or vars(strategy)
        cited |= {getattr(strategy, name) for name in names}
    assert cited - {row[0] for row in ROWS} == set()

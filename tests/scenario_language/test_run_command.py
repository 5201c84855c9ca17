import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from exchange.cli.app import app

GOOD = "away CBOE - 9@1.12\nbuy A 5@1.15 FIND\n> exposed A 5@1.12\nwait 200ms\n> route A CBOE 5@1.12\n"
WRONG = "sell S 5@1.10\nbuy A 5@1.15\n> trade 5@1.15 A S\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Writes the files, and runs the command in their folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for name, text in files.items():
            Path(f"{name}.scenario").write_text(text, encoding="utf-8")
        return CliRunner().invoke(app, ["run", *arguments], catch_exceptions=False)

    return run


def test_one_file_gives_a_timeline(run):
    result = run("a.scenario", a=GOOD)
    assert result.exit_code == 0
    assert result.stdout.splitlines() == [
        "   1  away CBOE - 9@1.12",
        "        10:00:00.000  CBOE has no bid and offers 9 at 1.12",
        "   2  buy A 5@1.15 FIND",
        "        10:00:00.000  A is accepted: buy 5 at 1.15, firm, FIND",
        "        10:00:00.000  A rests, 5 at 1.12, displayed at 1.11  [Options 5 §4(a)(iii)(B)(7)]",
        "        10:00:00.000  A is exposed: buy 5 at 1.12  [Options 5 §4(a)(iii)(B)(7)]",
        "        10:00:00.000  A starts a Route Timer of 200ms  [Options 5 §4(a)(iii)(B)(7)]",
        "        10:00:00.000  BBO 5@1.11 -",
        "   4  wait 200ms",
        "        10:00:00.200  A's Route Timer ends  [Options 5 §4(a)]",
        "        10:00:00.200  A routes 5 at 1.12 to CBOE, as ISO and IOC  [Options 5 §4(a)(iii)(B)(8)]",
        "        10:00:00.200  BBO - -",
        "",
        "1 passed, 0 failed",
    ]


def test_several_files_give_a_line_each_and_the_failures(run):
    result = run(".", "a.scenario", a=GOOD, b=WRONG, c="wait 1s")
    assert result.exit_code == 1
    assert result.stdout.splitlines() == [
        "ok    a.scenario",
        "FAIL  b.scenario",
        "b.scenario:3: after line 2: buy A 5@1.15",
        "  expected: trade 5@1.15 A S",
        "  actual:   trade 5@1.10 A S",
        "ok    c.scenario (no expectations)",
        "2 passed, 1 failed",
    ]


def test_an_unreadable_file_does_not_stop_the_others(run):
    result = run("missing", ".", a="\nbyu A 1@1", b=WRONG, c=GOOD)
    assert result.exit_code == 2
    assert result.stderr.splitlines() == [
        "missing: no such file",
        "a.scenario:2: unknown input 'byu'; did you mean 'buy'?",
    ]
    assert result.stdout.endswith("ok    c.scenario\n1 passed, 3 failed\n")


def test_folders_are_searched_in_depth_but_for_hidden_and_other_files(run):
    Path("deep/.git").mkdir(parents=True)
    for name in ("deep/A.SCENARIO", "deep/._a.scenario", "deep/.git/b.scenario", "notes.txt"):
        Path(name).write_text(GOOD)
    assert run(".").stdout.endswith("1 passed, 0 failed\n")


def test_a_folder_without_scenarios_is_an_error(run):
    result = run(".")
    assert result.exit_code == 2
    assert "no .scenario file" in result.stderr


def test_json_keeps_standard_output_to_events(run):
    result = run("--json", "a.scenario", a=WRONG)
    trade = json.loads(result.stdout.splitlines()[-1])
    assert all(json.loads(line)["file"] == "a.scenario" for line in result.stdout.splitlines())
    assert (trade["event"], trade["line"], trade["size"], trade["price"]) == ("trade", 2, 5, "1.10")
    assert (trade["buyer"]["liquidity"], trade["seller"]["order_id"]) == ("TAKER", "S")
    assert trade["rule"] == "Options 3 §10(c)(1)(E)"
    assert result.exit_code == 1
    assert result.stderr.endswith("0 passed, 1 failed\n")


def test_json_gives_stop_prices_and_fees_in_dollars(run):
    result = run("--json", "a.scenario", a="fees -0.25\nbuy T 1@1 stop=2\nsell S 2@1\nbuy A 2@1")
    accepted, *_, trade = map(json.loads, result.stdout.splitlines())
    assert accepted["order"]["stop_price"] == "2.00"
    assert (trade["buyer"]["fee"], trade["buyer"]["marketing_fee"]) == ("-0.50", "0.00")


def test_users_text_stays_text(run):
    result = run("a.scenario", "\x1b[2J", a="buy [/red]\x9b2J 1@1\n> bbo - -")
    assert "buy [/red]\\x9b2J 1@1" in result.stdout
    assert "\\x1b[2J: no such file" in result.stderr


def test_a_terminal_without_the_section_sign(tmp_path):
    path = tmp_path / "a.scenario"
    path.write_text(GOOD)
    command = [sys.executable, "-c", "from exchange.cli import main; main()", "run", path]
    result = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (result.returncode, result.stderr) == (0, b"")
    assert b"[Options 5 Section 4(a)]" in result.stdout

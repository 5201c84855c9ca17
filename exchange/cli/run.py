"""`exchange run`: scenario files."""

import os
from enum import IntEnum
from pathlib import Path
from typing import Annotated

import typer

from exchange.cli.output import note, say


class Status(IntEnum):
    """Of one file. The highest is the command's exit status."""

    PASSED = 0
    FAILED = 1
    UNREADABLE = 2


def run(
    paths: Annotated[
        list[Path],
        # Not checked here, because one unreadable file must not stop the others.
        typer.Argument(metavar="FILE_OR_FOLDER", help="Scenario files, or folders of them.", readable=False),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the events as JSON Lines.")] = False,
) -> None:
    """Run scenarios: market stories, one input a line, on the real engine with a virtual clock.

    Exit status: 0 if all passed, 1 if an expectation failed, 2 if a file could not be read.
    """
    files = list(dict.fromkeys(file for path in paths for file in _scenario_files(path)))
    statuses = [_run_one(file, as_json, alone=len(files) == 1) for file in files]
    passed = statuses.count(Status.PASSED)
    (note if as_json else say)(f"{passed} passed, {len(statuses) - passed} failed")
    raise typer.Exit(int(max(statuses)))


def _scenario_files(path: Path) -> list[Path]:
    """A folder that has none, or cannot be read, stands for itself and is reported in its turn."""
    if not os.path.isdir(path):
        return [path]
    found: list[Path] = []
    for folder, folders, names in os.walk(path, onerror=lambda error: found.append(Path(error.filename))):
        folders[:] = [name for name in folders if not name.startswith(".")]
        visible = [name for name in names if not name.startswith(".")]
        found.extend(Path(folder, name) for name in visible if name.lower().endswith(".scenario"))
    return sorted(found) or [path]


def _run_one(path: Path, as_json: bool, alone: bool) -> Status:
    from exchange.scenario import ScenarioError, report, run_file

    try:
        if os.path.isdir(path):
            raise ScenarioError(str(path), 0, "no .scenario file can be read in this folder")
        outcome = run_file(path)
    except ScenarioError as error:
        if not (as_json or alone):
            say(f"ERROR {path}")
        note(str(error))
        return Status.UNREADABLE
    if as_json:
        say(*report.json_lines(outcome))
    elif alone:
        say(*report.timeline(outcome), "")
    else:
        remark = "" if outcome.checked else " (no expectations)"
        say(f"{'ok   ' if outcome.passed else 'FAIL '} {path}{remark}")
    (note if as_json else say)(*report.failures(outcome))
    return Status.PASSED if outcome.passed else Status.FAILED

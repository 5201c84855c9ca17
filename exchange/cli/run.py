"""`exchange run`: scenario files."""

import os
import sys
from collections.abc import Iterable
from enum import IntEnum
from pathlib import Path
from typing import Annotated, TextIO

import typer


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
    _write(sys.stderr if as_json else sys.stdout, [f"{passed} passed, {len(statuses) - passed} failed"])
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
        _write(sys.stdout, [] if as_json or alone else [f"ERROR {path}"])
        _write(sys.stderr, [str(error)])
        return Status.UNREADABLE
    if as_json:
        _write(sys.stdout, report.json_lines(outcome))
    elif alone:
        _write(sys.stdout, [*report.timeline(outcome), ""])
    else:
        note = "" if outcome.checked else " (no expectations)"
        _write(sys.stdout, [f"{'ok   ' if outcome.passed else 'FAIL '} {path}{note}"])
    _write(sys.stderr if as_json else sys.stdout, report.failures(outcome))
    return Status.PASSED if outcome.passed else Status.FAILED


def _write(stream: TextIO, lines: Iterable[str]) -> None:
    """A file's name or words must neither drive the terminal nor fail in its encoding."""
    encoding = stream.encoding or "utf-8"
    section = "§" if "§".encode(encoding, "ignore") else "Section "
    for line in lines:
        line = line.replace("§", section)
        if not line.isprintable():
            line = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
        stream.write(line.encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()

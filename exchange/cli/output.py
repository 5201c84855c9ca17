"""How the commands print: plain lines, tables and JSON."""

import dataclasses
import json
import os
import sys
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Final, NoReturn, TextIO

import typer

from exchange.text import printable

REFUSED: Final = 1
MISTAKE: Final = 2
INTERRUPTED: Final = 130
_SPELLED_OUT: Final = {"§": "Section ", "→": "->", "µ": "u"}

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, with prices as decimal strings.")]


def say(*lines: str) -> bool:
    """Print the lines. False if nobody reads them any more."""
    return _write(sys.stdout, lines)


def say_json(value: object) -> bool:
    return say(json.dumps(value, default=_plain))


def note(*lines: str) -> None:
    _write(sys.stderr, lines)


def fail(text: str, status: int) -> NoReturn:
    note(f"Error: {text}")
    raise typer.Exit(status)


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """Aligned lines. A column whose head starts with `>` is aligned to the right."""
    cells = [[head.removeprefix(">") for head in heads], *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligns = [str.rjust if head.startswith(">") else str.ljust for head in heads]
    return [
        "  ".join(align(cell, width) for cell, width, align in zip(row, widths, aligns, strict=True)).rstrip()
        for row in cells
    ]


def encodable(text: str, stream: TextIO) -> str:
    """What the stream's encoding lacks is spelled out, or else escaped."""
    encoding = stream.encoding or "utf-8"
    for sign, spelling in _SPELLED_OUT.items():
        if not sign.encode(encoding, "ignore"):
            text = text.replace(sign, spelling)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None or value == "" else printable(str(value))


def _plain(value: object) -> object:
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return value.total_seconds()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def _write(stream: TextIO, lines: Iterable[str]) -> bool:
    try:
        for line in lines:
            stream.write(encodable(printable(line), stream) + "\n")
        stream.flush()
    except BrokenPipeError:
        # Otherwise Python complains when it flushes again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return False
    return True

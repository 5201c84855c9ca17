"""What the commands of `exchange ops` share: arguments, and how a result is told."""

from collections.abc import Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli import describe
from exchange.cli.output import REFUSED, note, say, say_json, table

if TYPE_CHECKING:
    from exchange_client import OperationResult


class Switch(StrEnum):
    ON = "on"
    OFF = "off"


OnOrOff = Annotated[Switch, typer.Argument(metavar="on|off", case_sensitive=False, help="The state to set.")]
Root = Annotated[str, typer.Argument(metavar="ROOT", help="The class, such as XYZ.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The member, venue, operator or reader.")]
Stuck = Annotated[bool, typer.Option("--stuck", help="Only those that are stuck.")]


def conclude(result: "OperationResult", success: str, as_json: bool) -> None:
    """Print an operation's result, and exit with 1 if it was refused."""
    if as_json:
        say_json(result)
    elif result.rejection:
        note(describe.rejection(result.rejection))
    else:
        say(success)
    if result.rejection:
        raise typer.Exit(REFUSED)


def say_oldest(heads: Sequence[str], rows: Sequence[Sequence[object]], total: int, if_none: str) -> None:
    say(*(table(heads, rows) if rows else [if_none]))
    if total > len(rows):
        say(f"These are the oldest {len(rows):,} of {total:,}.")

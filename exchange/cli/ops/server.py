"""`exchange ops`: the server's date, clock and snapshots."""

from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli.describe import eastern
from exchange.cli.ops.shared import conclude
from exchange.cli.output import AsJson, say, say_json

if TYPE_CHECKING:
    from exchange_client import Client


def business_date(
    client: "Client",
    date: Annotated[str, typer.Argument(metavar="DATE", help="Such as 2026-01-05, or 'clock'.")],
    as_json: AsJson = False,
) -> None:
    """Fix the business date, or let it follow the clock again."""
    fixed = None if date.lower() == "clock" else date
    said = f"is {fixed}" if fixed else "follows the clock"
    conclude(client.ops.set_business_date(fixed), f"The business date {said}.", as_json)


def snapshot(client: "Client", as_json: AsJson = False) -> None:
    """Store a snapshot now, and show its state hash."""
    taken = client.ops.snapshot()
    if as_json:
        say_json(taken)
    else:
        say(f"Snapshot at position {taken.position}, state hash {taken.state_hash}")


def advance(
    client: "Client",
    duration: Annotated[str, typer.Argument(metavar="DURATION", help="Such as 250ms, 2s or 1d.")],
    as_json: AsJson = False,
) -> None:
    """Move the clock of a server that was started with --clock virtual."""
    time = client.ops.advance(duration)
    if as_json:
        say_json({"time": time})
    else:
        say(f"The time is {eastern(time).isoformat(' ', 'milliseconds')}.")

"""`exchange verify`: reads a whole data folder."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from exchange.cli.output import MISTAKE, REFUSED, AsJson, fail, say, say_json


def verify(
    data: Annotated[
        Path, typer.Option(metavar="DIR", readable=False, help="The data folder. It may be in use.")
    ],
    as_json: AsJson = False,
) -> None:
    """Check every checksum, replay from the first batch, and compare the state with each snapshot.

    Exit status: 0 if all is sound, 1 if something is damaged.
    """
    from exchange.journal import recovery
    from exchange.journal.errors import Corrupt, JournalError
    from exchange.journal.store import Store

    try:
        with closing(Store(data, read_only=True)) as store:
            verdict = recovery.verify(store)
    except JournalError as error:
        fail(str(error), REFUSED if isinstance(error, Corrupt) else MISTAKE)
    if as_json:
        say_json(verdict)
    else:
        say(*(f"Note: {text}" for text in verdict.notices), *(f"Damaged: {text}" for text in verdict.faults))
        summary = f"{verdict.batches:,} batches, {verdict.commands:,} commands, {len(verdict.faults)} faults"
        say(f"{summary}; state hash {verdict.state_hash}" if verdict.state_hash else summary)
    raise typer.Exit(REFUSED if verdict.faults else 0)

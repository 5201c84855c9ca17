"""`exchange verify`: reads a whole journal."""

import typer

from exchange.cli.journal import Config, Data, Partition, open_journal
from exchange.cli.output import MISTAKE, REFUSED, AsJson, fail, say, say_json
from exchange.text import counted


def verify(
    data: Data = None, config: Config = None, partition: Partition = None, as_json: AsJson = False
) -> None:
    """Check every checksum, replay from the first batch, and compare the state with each snapshot.

    Exit status: 0 if all is sound, 1 if something is damaged.
    """
    from exchange.journal import recovery
    from exchange.journal.errors import Corrupt, JournalError

    try:
        with open_journal(data, config, partition) as store:
            verdict = recovery.verify(store)
    except JournalError as error:
        fail(str(error), REFUSED if isinstance(error, Corrupt) else MISTAKE)
    if as_json:
        say_json(verdict)
    else:
        say(*(f"Note: {text}" for text in verdict.notices), *(f"Damaged: {text}" for text in verdict.faults))
        counts = {"batch": verdict.batches, "command": verdict.commands, "fault": len(verdict.faults)}
        summary = ", ".join(counted(count, noun) for noun, count in counts.items())
        say(f"{summary}; state hash {verdict.state_hash}" if verdict.state_hash else summary)
    raise typer.Exit(REFUSED if verdict.faults else 0)

"""Where `explain`, `audit` and `verify` read: a data folder, or a replicated journal's stream."""

from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli.output import MISTAKE, fail

if TYPE_CHECKING:
    from exchange.journal.store import Store

Data = Annotated[
    Path | None,
    typer.Option("--data", metavar="DIR", readable=False, help="The data folder. It may be in use."),
]
Config = Annotated[
    Path | None,
    typer.Option(
        "--config", metavar="FILE", readable=False, help="Or: settings that name a replicated journal."
    ),
]
Partition = Annotated[
    int | None, typer.Option("--partition", metavar="N", min=0, help="With --config: whose stream to read.")
]


def open_journal(
    data: Path | None, config: Path | None, partition: int | None
) -> AbstractContextManager["Store"]:
    """Raises `JournalError`."""
    from exchange.journal.store import Store

    if config is not None and data is None:
        return _stream(config, partition)
    if data is None or config is not None:
        fail("give either --data DIR, or --config FILE for a replicated journal", MISTAKE)
    if partition is not None:
        fail("--partition goes with --config; a data folder holds only one", MISTAKE)
    return closing(Store(data, read_only=True))


def _stream(config: Path, partition: int | None) -> AbstractContextManager["Store"]:
    from exchange.service.settings import SettingsError, check_partition, read_settings, with_server

    try:
        settings = with_server(read_settings(config), partition=partition)
        check_partition(settings)
    except SettingsError as error:
        fail(str(error), MISTAKE)
    if settings.journal.replication is None:
        fail(f"{config} has no [journal.replication]; give the data folder with --data", MISTAKE)
    access = settings.journal.replication.access(settings.server.partition)
    from exchange.journal.replicated.replica import copy_of  # only now is its library known to be there

    return copy_of(access)

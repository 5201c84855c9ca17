"""The options with which commands read an option chain, and its business date."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli.output import MISTAKE, fail

if TYPE_CHECKING:
    from datetime import date

    from venues.chain import Chain

ChainFile = Annotated[
    Path | None,
    typer.Option(
        "--chain", metavar="FILE", readable=False, help="An option chain to list, and to quote away."
    ),
]
Increments = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The chain's increments: penny, nickel or all-penny. Else inferred."),
]
Root = Annotated[
    str | None, typer.Option("--root", metavar="ROOT", help="Names, or picks, the chain's class.")
]
Date = Annotated[str | None, typer.Option("--date", metavar="YYYY-MM-DD", help="The business date.")]


def load_chain(
    file: Path | None, increments: str | None, root: str | None, day: str | None
) -> "Chain | None":
    from venues.chain import ChainError, read_chain

    if file is None:
        if increments or root:
            fail("--increments and --root describe a chain, so they need --chain", MISTAKE)
        return None
    try:
        return read_chain(file, increments=increments, root=root, business_date=business_date(day))
    except ChainError as error:
        fail(str(error), MISTAKE)


def business_date(day: str | None) -> "date | None":
    from datetime import date

    from exchange.service.setting_values import checked_day

    if day is None:
        return None
    try:
        return checked_day(date.fromisoformat(day))
    except ValueError:
        fail(f"--date {day[:40]!r} is not a date from 2000 to 2099, such as 2026-01-05", MISTAKE)

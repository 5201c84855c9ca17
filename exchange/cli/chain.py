"""`exchange chain`, and the options with which other commands read a chain."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli.output import MISTAKE, AsJson, fail, say, say_json, table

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


def chain(
    file: Annotated[Path, typer.Argument(metavar="FILE", readable=False, help="Cboe, Yahoo-style or plain.")],
    increments: Increments = None,
    root: Root = None,
    date: Date = None,
    as_json: AsJson = False,
) -> None:
    """Show what an option chain file holds."""
    found = load_chain(file, increments, root, date)
    assert found is not None
    classes = [
        {
            "root": each.root,
            "underlying": each.underlying,
            "increments": each.increments,
            "series": len(each.quotes),
            "expiries": len({quote.series[:-9] for quote in each.quotes}),
            "bids": sum(quote.bid_size > 0 for quote in each.quotes),
            "offers": sum(quote.offer_size > 0 for quote in each.quotes),
        }
        for each in found.classes
    ]
    count = sum(len(each.quotes) for each in found.classes)
    if as_json:
        say_json(
            {
                "series": count,
                "date": found.date,
                "format": found.format,
                "classes": classes,
                "notes": found.notes,
            }
        )
        return
    say(f"{count:,} series; business date {found.date or 'not given'}; layout {found.format}", "")
    heads = ["Root", "Underlying", "Increments", ">Series", ">Expiries", ">Bids", ">Offers"]
    say(*table(heads, [list(row.values()) for row in classes]), *(f"Note: {text}" for text in found.notes))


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

    from exchange.service.settings import checked_day

    if day is None:
        return None
    try:
        return checked_day(date.fromisoformat(day))
    except ValueError:
        fail(f"--date {day[:40]!r} is not a date from 2000 to 2099, such as 2026-01-05", MISTAKE)

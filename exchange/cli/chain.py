"""`exchange chain`."""

from pathlib import Path
from typing import Annotated

import typer

from exchange.cli.chain_options import Date, Increments, Root, load_chain
from exchange.cli.output import AsJson, say, say_json, table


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

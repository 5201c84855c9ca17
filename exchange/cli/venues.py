"""`exchange venues`: the installed adapters."""

from pathlib import Path
from typing import Annotated

import typer

from exchange.cli.output import MISTAKE, REFUSED, AsJson, fail, say, say_json, table


def register(app: typer.Typer) -> None:
    venues = typer.Typer(help="List the adapters of venues and broker-dealers, and check a venue's.")
    venues.callback(invoke_without_command=True)(_list_by_default)
    venues.command("list")(list_adapters)
    venues.command()(check)
    app.add_typer(venues, name="venues")


def _list_by_default(context: typer.Context, as_json: AsJson = False) -> None:
    if context.invoked_subcommand is None:
        list_adapters(as_json)


def list_adapters(as_json: AsJson = False) -> None:
    """Show each installed adapter, or why it cannot be loaded."""
    from venues.registry import installed

    adapters = installed()
    if as_json:
        say_json(adapters)
    else:
        rows = [
            (each.name, each.kind, each.distribution, each.error or each.description) for each in adapters
        ]
        say(*table(["Adapter", "Kind", "Package", "Description"], rows))


def check(
    name: Annotated[str, typer.Argument(help="An adapter, or a venue of the settings file.")],
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", readable=False, help="Take the venue's options from here.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", min=0.01, max=3600, help="For each wait.")
    ] = 5.0,
    as_json: AsJson = False,
) -> None:
    """Run the conformance kit. It sends orders through the adapter, so point that at a test market.

    Exit status: 0 if no check failed, 1 if one did.
    """
    import asyncio

    from exchange.service.settings import Settings, SettingsError, VenueSettings, read_settings
    from venues import check_venue
    from venues.registry import VenueError, load

    try:
        venue = (Settings() if config is None else read_settings(config)).venues.get(
            name.upper(), VenueSettings()
        )
        factory = load(venue.adapter or name)
    except (SettingsError, VenueError) as error:
        fail(str(error), MISTAKE)
    results = asyncio.run(check_venue(factory, name=name.upper(), options=venue.options, timeout=timeout))
    statuses: list[str] = [result.status for result in results]
    if as_json:
        say_json(results)
    else:
        rows = [
            (each.number, each.status, ": ".join(filter(None, (each.title, each.detail)))) for each in results
        ]
        say(*table([">No.", "Result", "Check"], rows))
        say(", ".join(f"{statuses.count(status)} {status}" for status in ("passed", "failed", "skipped")))
    raise typer.Exit(REFUSED if "failed" in statuses else 0)

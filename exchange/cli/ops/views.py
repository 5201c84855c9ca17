"""`exchange ops`: the status, and the directory of series."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import typer

from exchange.cli import describe
from exchange.cli.arguments import Names, chosen
from exchange.cli.describe import words
from exchange.cli.output import REFUSED, AsJson, say, say_json, table

if TYPE_CHECKING:
    from exchange_client import ClassStatus, Client, Status


def status(client: "Client", as_json: AsJson = False) -> None:
    """Show the server, its classes and its venues. Exits with 1 if intake has stopped."""
    found = client.ops.status()
    if as_json:
        say_json(found)
    else:
        say(*_status_lines(found))
    if found.failure:
        raise typer.Exit(REFUSED)


def directory(client: "Client", names: Names = None, as_json: AsJson = False) -> None:
    """Show the listed series. It needs no role."""
    found = client.directory(**chosen(names))
    if as_json:
        say_json(found)
        return
    rows = [
        (s.series, s.underlying, s.expiry, words(s.right), s.strike, s.increments, describe.status(s.status))
        for s in found
    ]
    say(*table(("SERIES", "UNDERLYING", "EXPIRY", "RIGHT", ">STRIKE", "INCREMENTS", "STATE"), rows))


def _status_lines(found: "Status") -> Iterator[str]:
    yield f"State          {f'STOPPED: {found.failure}' if found.failure else 'serving'}"
    yield f"Version        {found.version}, {'compiled' if found.compiled else 'interpreted'}"
    kept = "kept" if found.durable else "not kept"
    yield f"Journal        {found.journal_id}, position {found.position}, {kept}"
    if found.failure and not found.time:  # with a time, other partitions are still serving
        return
    time = describe.eastern(found.time).isoformat(" ", "milliseconds") if found.time else "-"
    yield f"Time           {time}, {'virtual' if found.virtual_clock else 'real'} clock"
    yield f"Business date  {found.business_date}"
    if found.next_transition:
        due = describe.eastern(found.next_transition).isoformat(" ", "seconds")
        yield f"Next change    {due}, by the schedule"
    yield f"Routing        {'on' if found.routing_on else 'off'}"
    yield f"Broker-dealer  {found.broker or 'none'}"
    yield f"Open orders    {found.open_orders:,}"
    yield from (f"Notice         {notice}" for notice in found.notices)
    yield ""
    heads = ("CLASS", "UNDERLYING", ">SERIES", ">OPEN", "INCREMENTS", "PMM", ">ROUTE TIMER", "STATE")
    yield from table(heads, map(_class_row, found.classes))
    yield ""
    yield from table(
        ("VENUE", "ADAPTER", "FIRM", "ROUTABLE", "SELF-HELP", "SILENT", ">ROUTES", ">STUCK"),
        (
            (v.venue, v.adapter, v.firm, v.routable, v.self_help, v.silent, v.open_routes, v.stuck_routes)
            for v in found.venues
        ),
    )


def _class_row(each: "ClassStatus") -> tuple[object, ...]:
    given = each.settings
    state = (
        words(each.session),
        each.limit_state != "NORMAL" and f"{words(each.limit_state)} state",
        each.fast and "fast market",
        each.halted and f"halted: {each.halt_cause}".removesuffix(": "),
    )
    settings = (given.increments, given.pmm, describe.duration(given.route_timer))
    return (
        each.root,
        given.underlying,
        each.series,
        each.open_series,
        *settings,
        ", ".join(part for part in state if part),
    )

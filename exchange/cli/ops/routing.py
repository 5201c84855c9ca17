"""`exchange ops`: the Routing Facility, self-help, and routes that have not been answered for."""

from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli.describe import words
from exchange.cli.ops.shared import OnOrOff, Stuck, Switch, conclude, say_oldest
from exchange.cli.output import MISTAKE, AsJson, fail, say_json

if TYPE_CHECKING:
    from exchange_client import Client, OpenRoute


def routing(client: "Client", state: OnOrOff, as_json: AsJson = False) -> None:
    """Switch the Routing Facility."""
    conclude(client.ops.set_routing(on=state is Switch.ON), f"Routing is {state}.", as_json)


def self_help(
    client: "Client",
    venue: Annotated[str, typer.Argument(metavar="VENUE", help="The away market.")],
    state: OnOrOff,
    as_json: AsJson = False,
) -> None:
    """Declare or end self-help against a venue, whose quotes are non-firm meanwhile."""
    result = client.ops.set_self_help(venue, on=state is Switch.ON)
    conclude(result, f"Self-help against {venue.upper()} is {state}.", as_json)


def routes(client: "Client", stuck: Stuck = False, as_json: AsJson = False) -> None:
    """Show the routes that have not been answered for."""
    found = client.ops.routes(stuck_only=stuck)
    if as_json:
        say_json(found)
        return
    heads = ("ROUTE", "VENUE", "VENUE'S ID", ">ORDER", "MEMBER", "SIDE", ">SIZE", "SERIES", ">PRICE", "STUCK")
    rows = [_row(each) for each in found.routes]
    say_oldest(heads, rows, found.total, f"No {'stuck' if stuck else 'open'} routes.")


def resolve(
    client: "Client",
    route: Annotated[str, typer.Argument(metavar="ROUTE_ID", help="Our id for it, or the venue's.")],
    fill: Annotated[
        list[str] | None, typer.Option(metavar="SIZE@PRICE", help="What the venue executed. Repeatable.")
    ] = None,
    unfilled: Annotated[bool, typer.Option("--unfilled", help="The venue executed nothing.")] = False,
    note: Annotated[str, typer.Option(help="For the record.")] = "",
    as_json: AsJson = False,
) -> None:
    """Answer for a stuck route in the venue's place. Size that was not filled returns to the order."""
    if bool(fill) == unfilled:
        fail("say what became of the route, with either --fill SIZE@PRICE or --unfilled", MISTAKE)
    result = client.ops.resolve_route(route, fills=[_fill(text) for text in fill or ()], note=note)
    conclude(result, f"Route {route} is resolved.", as_json)


def _fill(text: str) -> tuple[int, str]:
    size, at, price = text.partition("@")
    if not (at and size.strip().isdecimal()):
        fail(f"{text[:40]!r} is not a fill; write SIZE@PRICE, such as 5@1.15", MISTAKE)
    return int(size), price


def _row(each: "OpenRoute") -> tuple[object, ...]:
    asked = (words(each.side), each.size, each.series, each.price)
    return (each.route_id, each.venue, each.venue_route_id, each.order_id, each.member, *asked, each.stuck)

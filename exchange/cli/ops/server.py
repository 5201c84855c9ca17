"""`exchange ops`: the commands that change the market, and the list of them all."""

from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli import clearing, ops_classes, ops_members, ops_stock, ops_trading, ops_views, risk
from exchange.cli.connect import connected
from exchange.cli.describe import eastern
from exchange.cli.ops_trading import OnOrOff, Switch
from exchange.cli.ops_views import conclude
from exchange.cli.output import MISTAKE, AsJson, fail, say, say_json

if TYPE_CHECKING:
    from exchange_client import Client


def register(app: typer.Typer) -> None:
    ops = typer.Typer(
        no_args_is_help=True,
        help="Market Operations: classes, the day, routing, stock, members and fees.",
    )
    commands = {
        "status": ops_views.status,
        "directory": ops_views.directory,
        "add-series": add_series,
        "class": ops_classes.define_class,
        "settings": ops_classes.show_settings,
        "session": ops_trading.session,
        "halt": ops_trading.halt,
        "resume": ops_trading.resume,
        "limit-state": ops_trading.limit_state,
        "fast-market": ops_trading.fast_market,
        "closing-only": ops_trading.closing_only,
        "corporate-action": ops_trading.corporate_action,
        "kill": risk.kill_member,
        "reenable": risk.reenable,
        "firm-limits": risk.firm_limits,
        "limits": risk.limits,
        "fees": clearing.show_fees,
        "set-fees": clearing.set_fees,
        "routing": routing,
        "self-help": self_help,
        "routes": ops_views.routes,
        "resolve": resolve,
        "stock-quote": ops_stock.stock_quote,
        "stock-orders": ops_stock.stock_orders,
        "resolve-stock": ops_stock.resolve_stock,
        "business-date": business_date,
        "snapshot": snapshot,
        "advance": advance,
    }
    for name, command in commands.items():
        ops.command(name)(connected(command))  # type: ignore[arg-type]
    ops_members.register(ops)
    app.add_typer(ops, name="ops")


def add_series(
    client: "Client",
    symbols: Annotated[list[str], typer.Argument(metavar="SYMBOL...", help="OSI symbols.")],
    as_json: AsJson = False,
) -> None:
    """List new series. A class that does not exist is created with the default settings."""
    result = client.ops.add_series(symbols)
    conclude(result, f"Listed {result.added} new series.", as_json)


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


def _fill(text: str) -> tuple[int, str]:
    size, at, price = text.partition("@")
    if not (at and size.strip().isdecimal()):
        fail(f"{text[:40]!r} is not a fill; write SIZE@PRICE, such as 5@1.15", MISTAKE)
    return int(size), price

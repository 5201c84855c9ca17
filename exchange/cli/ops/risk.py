"""`exchange ops`: the commands that restrict members and firms."""

from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli import describe
from exchange.cli.ops.shared import Name, conclude
from exchange.cli.output import AsJson, say, say_json, table

if TYPE_CHECKING:
    from exchange_client import Client


def kill_member(client: "Client", name: Name, as_json: AsJson = False) -> None:
    """Use a member's Kill Switch for it."""
    conclude(client.ops.kill_member(name), f"{name.upper()}'s Kill Switch is on.", as_json)


def reenable(client: "Client", name: Name, as_json: AsJson = False) -> None:
    """Allow re-entry after a Kill Switch, or a market-wide restriction on orders or quotes."""
    conclude(client.ops.reenable_member(name), f"{name.upper()} may enter again.", as_json)


def firm_limits(
    client: "Client",
    firm: Annotated[str, typer.Argument(metavar="FIRM", help="A firm, or a member that has none.")],
    max_order_value: Annotated[str, typer.Option(metavar="DOLLARS", help="Of one order.")] = "0",
    max_daily_value: Annotated[str, typer.Option(metavar="DOLLARS", help="Of a day's orders.")] = "0",
    max_order_size: Annotated[int, typer.Option(metavar="SIZE", help="Of one order.")] = 0,
    max_daily_size: Annotated[int, typer.Option(metavar="SIZE", help="Of a day's orders.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Replace all of a firm's optional limits. One that you leave out, or 0, is none."""
    from exchange_client import FirmLimits

    given = FirmLimits(
        firm=firm,
        max_order_size=max_order_size,
        max_daily_size=max_daily_size,
        max_order_value=max_order_value,
        max_daily_value=max_daily_value,
    )
    conclude(client.ops.set_firm_limits(given), f"{firm.upper()}'s limits are set.", as_json)


def limits(client: "Client", as_json: AsJson = False) -> None:
    """Show the firms' limits and totals, and the members that are restricted."""
    found = client.ops.limits()
    if as_json:
        say_json({"firms": found.firms, "restricted": found.restricted})
        return
    rows = []
    for each in found.firms:
        given = each.limits
        most = (given.max_order_value, given.max_daily_value, given.max_order_size, given.max_daily_size)
        rows.append((given.firm, *describe.unless_zero(*most), each.value_today, each.size_today))
    heads = (">ORDER VALUE", ">DAILY VALUE", ">ORDER SIZE", ">DAILY SIZE", ">VALUE TODAY", ">SIZE TODAY")
    say(*(table(("FIRM", *heads), rows) if rows else ["No firm has limits."]), "")
    barred = [(m.name, describe.restriction(each)) for m in found.restricted for each in m.restrictions]
    say(*(table(("MEMBER", "RESTRICTION"), barred) if barred else ["No member is restricted."]))

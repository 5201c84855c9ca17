"""`exchange kill` and `risk`, and the operations that restrict members and firms."""

from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli import describe
from exchange.cli.ops_members import Name
from exchange.cli.ops_views import conclude
from exchange.cli.output import AsJson, say, say_json, table
from exchange.cli.story import tell

if TYPE_CHECKING:
    from exchange_client import Client


def kill(client: "Client", as_json: AsJson = False) -> None:
    """Use your Kill Switch: cancel all your orders, and enter no more until Market Operations allows it."""
    tell(client, client.kill_switch(), follow=0, as_json=as_json)
    if not as_json:
        say("Your Kill Switch is on, until Market Operations allows re-entry. Quotes are not affected.")


def risk(client: "Client", as_json: AsJson = False) -> None:
    """Show your restrictions and quote thresholds."""
    found = client.risk()
    if as_json:
        say_json(found)
        return
    say(*[f"Restricted: {describe.restriction(each)}" for each in found.restrictions] or ["No restrictions."])
    rows = [
        (q.root or "any", describe.duration(q.interval), *_or_none(q.percentage, q.volume, q.delta, q.vega))
        for q in found.quote_limits
    ]
    heads = ("CLASS", ">INTERVAL", ">PERCENTAGE", ">VOLUME", ">DELTA", ">VEGA")
    say(*(table(heads, rows) if rows else ["No quote thresholds."]))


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
        rows.append((given.firm, *_or_none(*most), each.value_today, each.size_today))
    heads = (">ORDER VALUE", ">DAILY VALUE", ">ORDER SIZE", ">DAILY SIZE", ">VALUE TODAY", ">SIZE TODAY")
    say(*(table(("FIRM", *heads), rows) if rows else ["No firm has limits."]), "")
    barred = [(m.name, describe.restriction(each)) for m in found.restricted for each in m.restrictions]
    say(*(table(("MEMBER", "RESTRICTION"), barred) if barred else ["No member is restricted."]))


def _or_none(*limits: object) -> list[object]:
    return [limit or None for limit in limits]

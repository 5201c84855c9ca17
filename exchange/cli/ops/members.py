"""`exchange ops members` and `exchange ops token`."""

from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli.connect import connected
from exchange.cli.describe import duration
from exchange.cli.ops.shared import Name, conclude
from exchange.cli.output import AsJson, say, say_json, table
from exchange.service import tokens

if TYPE_CHECKING:
    from exchange_client import Client, MarketWideLimits, Member

Interval = Annotated[str, typer.Option(metavar="DURATION", help="What that limit counts over; up to 1h.")]


def register(ops: typer.Typer) -> None:
    members = typer.Typer(no_args_is_help=True, help="List, add, change and remove those who have access.")
    members.command("list")(connected(list_members))
    members.command()(connected(put))
    members.command()(connected(remove))
    ops.add_typer(members, name="members")
    ops.command()(token)


def list_members(client: "Client", as_json: AsJson = False) -> None:
    """Show everyone who has access."""
    found = client.ops.members()
    if as_json:
        say_json(found)
        return
    limits = (">ROUTE SIZE", ">ROUTE VALUE", "MARKET-WIDE LIMITS")
    heads = ("NAME", "ROLES", "FIRM", "CLASSES", "PORT", *limits, "TOKEN", "IN SETTINGS")
    say(*(table(heads, map(_row, found)) if found else ["No members are declared."]))


def put(
    client: "Client",
    name: Name,
    roles: Annotated[
        list[str],
        typer.Option(
            "--role",
            metavar="ROLE",
            help="member, market-maker, venue, operator, market-data or drop-copy. Repeatable.",
        ),
    ],
    firm: Annotated[str, typer.Option(metavar="NAME", help="Whose drop copy gets its reports.")] = "",
    classes: Annotated[
        list[str] | None,
        typer.Option("--class", metavar="ROOT", help="A Market Maker's class; '*' for all. Repeatable."),
    ] = None,
    max_route_size: Annotated[
        int, typer.Option(metavar="SIZE", help="The most contracts in an order that routes; 0 for any.")
    ] = 0,
    max_route_value: Annotated[
        str, typer.Option(metavar="DOLLARS", help="The highest value of an order that routes; 0 for any.")
    ] = "0",
    port: Annotated[
        str | None, typer.Option(metavar="NAME", help="FIX, OTTO, SQF or PRECISE: whose limits apply to it.")
    ] = None,
    max_orders: Annotated[
        int, typer.Option(metavar="N", help="The most orders it may enter; 0 for any.")
    ] = 0,
    orders_interval: Interval = "1s",
    max_contracts: Annotated[
        int, typer.Option(metavar="N", help="The most contracts it may trade; 0 for any.")
    ] = 0,
    contracts_interval: Interval = "1s",
    cancel_on_breach: Annotated[
        bool, typer.Option("--cancel-on-breach", help="A breach of either also cancels its orders.")
    ] = False,
    max_purges: Annotated[
        int, typer.Option(metavar="N", help="Removals of its quotes from a class before they go from all.")
    ] = 0,
    purges_interval: Interval = "1s",
    new_token: Annotated[bool, typer.Option("--new-token", help="Make a token, in place of any.")] = False,
    as_json: AsJson = False,
) -> None:
    """Add a member, or replace all its settings. Once anybody has a token, every call needs one."""
    from exchange_client import MarketWideLimits

    limits = MarketWideLimits(
        max_orders=max_orders,
        max_contracts=max_contracts,
        cancel_on_breach=cancel_on_breach,
        max_purges=max_purges,
        orders_interval=orders_interval,
        contracts_interval=contracts_interval,
        purges_interval=purges_interval,
    )
    result = client.ops.put_member(
        name,
        roles=_split(roles),
        firm=firm,
        classes=_split(classes or []),
        max_route_size=max_route_size,
        max_route_value=max_route_value,
        port=port,
        limits=limits,
        new_token=new_token,
    )
    secret = f" Its token, which cannot be shown again: {result.token}" if result.token else ""
    conclude(result, f"{name.upper()} is set.{secret}", as_json)


def remove(client: "Client", name: Name, as_json: AsJson = False) -> None:
    """Remove a member, end its calls, cancel its orders and withdraw its quotes."""
    conclude(client.ops.remove_member(name), f"{name.upper()} is removed.", as_json)


def token(as_json: AsJson = False) -> None:
    """Make a random token, and its hash for the settings file. It needs no server."""
    secret = tokens.new_token()
    digest = tokens.token_hash(secret)
    if as_json:
        say_json({"token": secret, "token_sha256": digest})
    else:
        say("Give the member this token:", f"  {secret}")
        say("Put this under [members.NAME] in the settings file:", f'  token_sha256 = "{digest}"')


def _split(values: list[str]) -> list[str]:
    return [part.strip() for value in values for part in value.split(",") if part.strip()]


def _row(member: "Member") -> tuple[object, ...]:
    roles = ",".join(role.lower().replace("_", "-") for role in member.roles)
    limits = (member.max_route_size or None, member.max_route_value or None, _market_wide(member.limits))
    access = (member.has_token, member.from_settings)
    return (member.name, roles, member.firm, ",".join(member.classes), member.port, *limits, *access)


def _market_wide(limits: "MarketWideLimits") -> str:
    counts = (
        (limits.max_orders, "orders", limits.orders_interval),
        (limits.max_contracts, "contracts", limits.contracts_interval),
        (limits.max_purges, "purges", limits.purges_interval),
    )
    parts = [f"{most} {what}/{duration(interval)}" for most, what, interval in counts if most]
    return ", ".join(parts + ["cancel on breach"] * limits.cancel_on_breach)

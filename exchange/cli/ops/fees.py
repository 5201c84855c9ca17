"""`exchange allocate`, and the operations on the fee schedule."""

from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from exchange.cli.describe import words
from exchange.cli.ops_views import conclude
from exchange.cli.output import MISTAKE, AsJson, fail, say, say_json, table
from exchange.cli.story import tell

if TYPE_CHECKING:
    from exchange_client import AccountShare, Client, FeeRate

_SHARE: Final = ("give-up", "cmta", "position-effect")
_RATE: Final = ("capacity", "liquidity", "select", "root")
_YES_OR_NO: Final = {"yes": True, "no": False}


def allocate(
    client: "Client",
    execution_id: Annotated[str, typer.Argument(metavar="EXECUTION_ID", help="From the report of the fill.")],
    shares: Annotated[
        list[str],
        typer.Argument(
            metavar="SIZE:ACCOUNT...",
            help="Each may go on with ,give-up=FIRM ,cmta=FIRM and ,position-effect=close.",
        ),
    ],
    as_json: AsJson = False,
) -> None:
    """Share out one of your executions among accounts, in place of any earlier allocation."""
    outcome = client.allocate(execution_id=execution_id, shares=[_share(text) for text in shares])
    tell(client, outcome, follow=0, as_json=as_json)


def show_fees(client: "Client", as_json: AsJson = False) -> None:
    """Show the fee schedule."""
    schedule = client.ops.limits().fees
    if as_json:
        say_json(schedule)
        return
    rows = [(r.per_contract, words(r.capacity), words(r.liquidity), r.select, r.root) for r in schedule.rates]
    heads = (">PER CONTRACT", "CAPACITY", "LIQUIDITY", "SELECT", "CLASS")
    say(*(table(heads, rows) if rows else ["No rates."]), f"The marketing fee is {schedule.marketing_fee}.")


def set_fees(
    client: "Client",
    rates: Annotated[
        list[str] | None,
        typer.Option(
            "--rate",
            metavar="DOLLARS",
            help="For each contract; a rebate is negative. It may go on with ,capacity=NAME ,liquidity=NAME "
            ",select=yes|no and ,root=ROOT. Repeatable: the first that fits applies.",
        ),
    ] = None,
    marketing_fee: Annotated[str | None, typer.Option(metavar="DOLLARS", help="For each contract.")] = None,
    free: Annotated[bool, typer.Option("--free", help="Charge nothing.")] = False,
    as_json: AsJson = False,
) -> None:
    """Replace the whole fee schedule."""
    from exchange_client import FeeSchedule

    if free == bool(rates or marketing_fee):
        fail("give either the new schedule, with --rate and --marketing-fee, or --free", MISTAKE)
    schedule = FeeSchedule(rates=tuple(map(_rate, rates or ())), marketing_fee=marketing_fee or "0")
    conclude(client.ops.set_fees(schedule), "The fee schedule is set.", as_json)


def _share(text: str) -> "AccountShare":
    from exchange_client import AccountShare

    first, details = _split(text, _SHARE)
    size, colon, account = first.partition(":")
    if not (colon and size.isdecimal()):
        fail(f"{text[:40]!r} is not a share; write SIZE:ACCOUNT, such as 5:A123", MISTAKE)
    return AccountShare(size=int(size), account=account, **details)


def _rate(text: str) -> "FeeRate":
    from exchange_client import FeeRate

    amount, conditions = _split(text, _RATE)
    if "select" in conditions:
        conditions["select"] = _YES_OR_NO.get(conditions["select"].lower())
        if conditions["select"] is None:
            fail("select is yes or no", MISTAKE)
    return FeeRate(per_contract=amount, **conditions)


def _split(text: str, allowed: tuple[str, ...]) -> tuple[str, dict[str, Any]]:
    """`FIRST,name=value,...`"""
    first, *others = text.split(",")
    return first.strip(), named_values(others, allowed)


def named_values(parts: list[str], allowed: tuple[str, ...]) -> dict[str, Any]:
    """Each part is `name=value`. The names come back as the client spells them."""
    details = {}
    for part in map(str.strip, parts):
        name, _, value = part.partition("=")
        if name not in allowed or not value:
            fail(f"{part[:40]!r} is not NAME=VALUE; the names are {', '.join(allowed)}", MISTAKE)
        details[name.replace("-", "_")] = value
    return details

"""`exchange ops fees` and `set-fees`."""

from typing import TYPE_CHECKING, Annotated, Final

import typer

from exchange.cli.arguments import first_and_named
from exchange.cli.describe import words
from exchange.cli.ops.shared import conclude
from exchange.cli.output import MISTAKE, AsJson, fail, say, say_json, table

if TYPE_CHECKING:
    from exchange_client import Client, FeeRate

_RATE: Final = ("capacity", "liquidity", "select", "root")
_YES_OR_NO: Final = {"yes": True, "no": False}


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


def _rate(text: str) -> "FeeRate":
    from exchange_client import FeeRate

    amount, conditions = first_and_named(text, _RATE)
    if "select" in conditions:
        conditions["select"] = _YES_OR_NO.get(conditions["select"].lower())
        if conditions["select"] is None:
            fail("select is yes or no", MISTAKE)
    return FeeRate(per_contract=amount, **conditions)

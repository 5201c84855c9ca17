"""`exchange allocate`."""

from typing import TYPE_CHECKING, Annotated, Final

import typer

from exchange.cli.arguments import first_and_named
from exchange.cli.output import MISTAKE, AsJson, fail
from exchange.cli.story import tell

if TYPE_CHECKING:
    from exchange_client import AccountShare, Client

_SHARE: Final = ("give-up", "cmta", "position-effect")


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


def _share(text: str) -> "AccountShare":
    from exchange_client import AccountShare

    first, details = first_and_named(text, _SHARE)
    size, colon, account = first.partition(":")
    if not (colon and size.isdecimal()):
        fail(f"{text[:40]!r} is not a share; write SIZE:ACCOUNT, such as 5:A123", MISTAKE)
    return AccountShare(size=int(size), account=account, **details)

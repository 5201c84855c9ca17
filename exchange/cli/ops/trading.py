"""`exchange ops`: the commands that decide whether and how a class or a series trades."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from exchange.cli.arguments import chosen
from exchange.cli.ops.shared import OnOrOff, Root, Switch, conclude
from exchange.cli.output import AsJson

if TYPE_CHECKING:
    from exchange_client import Client


RootOrSymbol = Annotated[str, typer.Argument(metavar="ROOT_OR_SYMBOL", help="A class, or one series.")]


def halt(
    client: "Client",
    name: RootOrSymbol,
    cause: Annotated[str, typer.Option(help="Why, for the record.")] = "",
    as_json: AsJson = False,
) -> None:
    """Halt a class or a series. Its quotes are removed, and its orders kept."""
    conclude(client.ops.halt(cause=cause, **_class_or_series(name)), f"{name.upper()} is halted.", as_json)


def resume(
    client: "Client",
    name: RootOrSymbol,
    without_quote: Annotated[
        bool, typer.Option("--without-quote", help="Open even without a Valid Width Quote.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """End a halt. Each series then reopens by an Opening Process."""
    result = client.ops.resume(without_quote=without_quote, **_class_or_series(name))
    needs = "" if without_quote else " on a Valid Width Quote"
    conclude(result, f"{name.upper()} may reopen{needs}.", as_json)


def session(
    client: "Client",
    part: Annotated[str, typer.Argument(metavar="preopen|open|closed", help="The part of the day.")],
    root: Annotated[str, typer.Argument(metavar="[ROOT]", help="One class; otherwise all.")] = "",
    as_json: AsJson = False,
) -> None:
    """Move a class, or every class, to another part of its day. The close expires Day orders."""
    result = client.ops.set_session(part, root=root)
    conclude(result, f"The session of {root.upper() or 'every class'} is {part.lower()}.", as_json)


def limit_state(
    client: "Client",
    underlying: Annotated[str, typer.Argument(metavar="UNDERLYING", help="Such as XYZ.")],
    state: Annotated[str, typer.Argument(metavar="normal|limit|straddle", help="The state to set.")],
    as_json: AsJson = False,
) -> None:
    """Say that an underlying has entered or left a Limit or Straddle State."""
    result = client.ops.set_limit_state(underlying, state)
    conclude(result, f"{underlying.upper()} is in the {state.lower()} state.", as_json)


def fast_market(
    client: "Client",
    root: Root,
    state: OnOrOff,
    rotate: Annotated[
        bool, typer.Option("--rotate", help="Put its open series through a new Opening Process.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Declare or end a fast market, which suspends the minimum quote size."""
    result = client.ops.set_fast_market(root, on=state is Switch.ON, rotate=rotate)
    conclude(result, f"The fast market in {root.upper()} is {state}.", as_json)


def closing_only(
    client: "Client",
    symbol: Annotated[str, typer.Argument(metavar="SYMBOL", help="The series.")],
    state: OnOrOff,
    as_json: AsJson = False,
) -> None:
    """Restrict a series to closing transactions, which cancels its opening orders, or lift that."""
    result = client.ops.set_closing_only(symbol, on=state is Switch.ON)
    conclude(result, f"Closing-only in {symbol.upper()} is {state}.", as_json)


def corporate_action(client: "Client", root: Root, as_json: AsJson = False) -> None:
    """Cancel a class's GTC and GTD orders, because its contracts are adjusted."""
    result = client.ops.apply_corporate_action(root)
    conclude(result, f"The GTC and GTD orders in {root.upper()} are cancelled.", as_json)


def _class_or_series(name: str) -> dict[str, Any]:
    return {"series" if chosen([name])["series"] else "root": name}

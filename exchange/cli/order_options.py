"""What `exchange order` and `exchange auction` both take."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer
from typer.core import TyperCommand

from exchange.cli.output import MISTAKE, fail

if TYPE_CHECKING:
    from exchange_client import Leg

_NEGATIVE: Final = re.compile(r"-[0-9.$]")

Side = Annotated[str, typer.Argument(metavar="SIDE", help="buy or sell.")]
Size = Annotated[int, typer.Argument(metavar="SIZE", help="Contracts, or units of a strategy.")]
Symbol = Annotated[
    str,
    typer.Argument(
        metavar="SYMBOL",
        help="An OSI symbol, padded or not. For a Complex Order, the legs that its buyer trades, such as "
        "+1:SYMBOL,-2:SYMBOL; +1:UNDERLYING is 100 shares.",
    ),
]
Capacity = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="firm, priority-customer, professional, broker-dealer, market-maker or away-market-maker. "
        "It is firm, or market-maker for an Opening Sweep or over SQF.",
    ),
]
Iso = Annotated[bool, typer.Option("--iso", help="An Intermarket Sweep Order.")]
DoNotTradeThrough = Annotated[
    bool, typer.Option("--do-not-trade-through", help="No leg may trade through an away market.")
]
Close = Annotated[bool, typer.Option("--close", help="It closes a position.")]
Account = Annotated[str, typer.Option(metavar="NAME", help="The account to clear in.")]
GiveUp = Annotated[str, typer.Option(metavar="FIRM", help="The give-up firm.")]
Cmta = Annotated[str, typer.Option(metavar="FIRM", help="The CMTA firm.")]
Attributable = Annotated[bool, typer.Option("--attributable", help="Name you on the feed that shows it.")]
OwnId = Annotated[
    str | None, typer.Option("--id", metavar="ID", help="Your own id. Repeating it creates nothing.")
]
Traceparent = Annotated[str | None, typer.Option(metavar="W3C", help="A trace to continue.")]
Follow = Annotated[
    float,
    typer.Option(
        metavar="SECONDS",
        min=0,
        max=86_400,
        help="How long to follow a Route Timer, routes, an auction or a stock leg; 0 not at all.",
    ),
]
FOLLOW_SECONDS: Final = 3.0


class SignedCommand(TyperCommand):
    """A command whose arguments may start with a minus, as a net price or a sold leg does."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # A space hides one from the option parser. Ignoring unknown options would hide misspelt ones too.
        valued = {name for each in self.params if not getattr(each, "is_flag", True) for name in each.opts}
        shielded = [
            f" {word}" if _NEGATIVE.match(word) and before not in valued else word
            for before, word in zip(["", *args], args, strict=False)
        ]
        return super().parse_args(ctx, shielded)


def clearing(close: bool, account: str, give_up: str, cmta: str) -> dict[str, Any]:
    effect = "CLOSE" if close else "OPEN"
    return {"position_effect": effect, "account": account, "give_up": give_up, "cmta": cmta}


def instrument(symbol: str) -> dict[str, Any]:
    """The client's argument for a series, or for a strategy's legs."""
    from exchange.engine.complex import notation

    if ":" not in symbol and not notation.is_strategy(symbol):
        return {"series": symbol}
    legs = notation.read_legs(symbol)
    if legs is None:
        fail(f"{symbol.strip()[:60]!r} is not a strategy; write its legs as +1:SYMBOL,-1:SYMBOL", MISTAKE)
    return {"legs": [_leg(ratio, series) for ratio, series in legs]}


def _leg(ratio: int, series: str) -> "Leg":
    from exchange_client import Leg

    return Leg(series=series, side="SELL" if ratio < 0 else "BUY", ratio=abs(ratio))

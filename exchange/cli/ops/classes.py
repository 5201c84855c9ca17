"""`exchange ops class`, `add-series` and `settings`."""

import dataclasses
import inspect
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from exchange.cli import describe
from exchange.cli.ops.shared import Root, conclude
from exchange.cli.output import REFUSED, AsJson, fail, say, say_json, table

if TYPE_CHECKING:
    from exchange_client import Client


# Each setting's placeholder, which is empty for a switch, and its help.
_SETTINGS: Final = {
    "underlying": ("SYMBOL", "What its options are on."),
    "increments": ("NAME", "penny, nickel or all-penny."),
    "pmm": ("MEMBER", "Its PMM; '' for none."),
    "route_timer": ("DURATION", "From 1ms to 1s."),
    "pro_rata": ("NAME", "fixed or recomputed."),
    "max_size": ("N", "Size Limitation: the most contracts in an order or quote."),
    "min_quote_size": ("N", "The fewest contracts in a side of a quote."),
    "market_order_timeout": ("DURATION", "For Market Orders that ask for a timed cancel."),
    "price_protection": ("", "Order Price Protection."),
    "price_protection_amount": ("DOLLARS", "Its dollar amount."),
    "max_market_spread": ("DOLLARS", "The widest NBBO at which a Market Order is accepted."),
    "trade_range": ("", "The Acceptable Trade Range."),
    "trade_range_low": ("DOLLARS", "Its width under $2."),
    "trade_range_middle": ("DOLLARS", "Its width under $10."),
    "trade_range_percent": ("N", "Its width from $10, as a percentage."),
    "posting_period": ("DURATION", "How long an order is posted at the range's edge."),
    "max_trade_ranges": ("N", "How many ranges an order may go through."),
    "imbalance_timer": ("DURATION", "The wait after an imbalance message."),
    "extra_imbalances": ("N", "How many messages follow the Route Timer before a forced opening."),
    "opening_range": ("DOLLARS", "How far the Opening Quote Range extends beyond the best prices."),
    "quality_width": ("DOLLARS", "Of a Quality Opening Market; 0 is that of a Valid Width Quote."),
    "seed": ("N", "Of Reserve Orders' random refreshes."),
    "auction_period": ("DURATION", "How long an auction lasts, from 100ms to 1s."),
    "legging_orders": ("", "Show resting Complex Orders in their legs' books."),
    "max_legging_legs": ("N", "The most legs with which a Complex Order may leg in."),
    "leg_trade_through": ("DOLLARS", "How far a leg may trade through an away market."),
    "complex_protection_amount": ("DOLLARS", "The dollar amount of Complex Order Price Protection."),
    "complex_protection_percent": ("N", "Its percentage, which applies if that is greater."),
    "strategy_margin": (
        "DOLLARS",
        "How far a vertical, calendar, butterfly or box may be outside its value.",
    ),
}


def define_class(client: "Client", root: Root, as_json: AsJson = False, **settings: Any) -> None:
    """Create a class, or change the settings that you give."""
    settings["increments"] = settings["increments"] and settings["increments"].lower()
    conclude(client.ops.define_class(root, **settings), f"Class {root.upper()} is set.", as_json)


def add_series(
    client: "Client",
    symbols: Annotated[list[str], typer.Argument(metavar="SYMBOL...", help="OSI symbols.")],
    as_json: AsJson = False,
) -> None:
    """List new series. A class that does not exist is created with the default settings."""
    result = client.ops.add_series(symbols)
    conclude(result, f"Listed {result.added} new series.", as_json)


def show_settings(client: "Client", root: Root, as_json: AsJson = False) -> None:
    """Show all of a class's settings."""
    found = [each.settings for each in client.ops.status().classes if each.root == root.upper()]
    if not found:
        fail(f"there is no class {root[:40]!r}", REFUSED)
    if as_json:
        say_json(found[0])
        return
    rows = [
        (name.replace("_", "-"), describe.duration(value) if isinstance(value, timedelta) else value)
        for name, value in dataclasses.asdict(found[0]).items()
    ]
    say(*table(("SETTING", "VALUE"), rows))


def _parameter(name: str, placeholder: str, help_text: str) -> inspect.Parameter:
    kind = {"": bool, "N": int}.get(placeholder, str)
    annotation = Annotated[kind | None, typer.Option(metavar=placeholder or None, help=help_text)]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


# Typer reads the options from the signature.
define_class.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [
        *list(inspect.signature(define_class).parameters.values())[:-1],
        *(_parameter(name, *shown) for name, shown in _SETTINGS.items()),
    ]
)

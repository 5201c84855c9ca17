"""`exchange auction`."""

import re
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Final

import typer

from exchange.cli import order_options as shared
from exchange.cli.arguments import named_values
from exchange.cli.output import MISTAKE, AsJson, fail
from exchange.cli.story import tell

if TYPE_CHECKING:
    from exchange_client import Client, Contra, StockLeg

_CONTRA: Final = ("size", "capacity", "position-effect", "account", "give-up", "cmta", "id")
_STOCK: Final = re.compile(r"([a-z]+):([0-9]{1,12})@(.+)", re.IGNORECASE)


class Hidden(StrEnum):
    SIDE = "side"
    PRICE = "price"
    SIZE = "size"


def auction(
    client: "Client",
    mechanism: Annotated[
        str,
        typer.Argument(
            metavar="MECHANISM", help="pim, facilitation, solicitation, block, customer-cross or qcc."
        ),
    ],
    side: shared.Side,
    size: shared.Size,
    symbol: shared.Symbol,
    price: Annotated[str, typer.Argument(metavar="PRICE", help="The price, or net price, in dollars.")],
    contras: Annotated[
        list[str] | None,
        typer.Option(
            "--contra",
            metavar="NAME=VALUE,...",
            help=f"Your order on the other side: {', '.join(_CONTRA)}. Repeatable for a QCC. "
            "Without it, you take the whole other side as a firm, except in a Block Order.",
        ),
    ] = None,
    share: Annotated[
        int | None, typer.Option(metavar="PERCENT", help="What the contra order takes, if less than 40.")
    ] = None,
    auto_match: Annotated[
        bool, typer.Option("--auto-match", help="The contra order also matches better prices.")
    ] = False,
    auto_match_limit: Annotated[
        str | None, typer.Option(metavar="PRICE", help="Auto-match only as far as this.")
    ] = None,
    hide: Annotated[
        list[Hidden] | None,
        typer.Option(case_sensitive=False, help="What a Block Order does not broadcast. Repeatable."),
    ] = None,
    stock: Annotated[
        str | None, typer.Option(metavar="SIDE:SHARES@PRICE", help="The stock of a QCC with Stock.")
    ] = None,
    capacity: shared.Capacity = None,
    iso: shared.Iso = False,
    do_not_trade_through: shared.DoNotTradeThrough = False,
    close: shared.Close = False,
    account: shared.Account = "",
    give_up: shared.GiveUp = "",
    cmta: shared.Cmta = "",
    attributable: shared.Attributable = False,
    client_order_id: shared.OwnId = None,
    traceparent: shared.Traceparent = None,
    follow: shared.Follow = shared.FOLLOW_SECONDS,
    as_json: AsJson = False,
) -> None:
    """Start an auction or enter a cross, and show how it ends. Respond with `exchange order --auction`.

    For example: exchange auction pim buy 100 XYZ350119C00050000 1.06 --capacity priority-customer
    """
    outcome = client.submit_auction(
        mechanism,
        side=side,
        size=size,
        price=price,
        contras=[_contra(text) for text in contras] if contras else None,
        share=share,
        auto_match=auto_match or auto_match_limit is not None,
        auto_match_limit=auto_match_limit,
        hide_side=Hidden.SIDE in (hide or ()),
        hide_price=Hidden.PRICE in (hide or ()),
        hide_size=Hidden.SIZE in (hide or ()),
        stock=None if stock is None else _stock(stock),
        capacity=capacity,
        iso=iso,
        do_not_trade_through=do_not_trade_through,
        attributable=attributable,
        client_order_id=client_order_id,
        traceparent=traceparent,
        **shared.clearing(close, account, give_up, cmta),
        **shared.instrument(symbol),
    )
    tell(client, outcome, follow=follow, as_json=as_json)


def _contra(text: str) -> "Contra":
    from exchange_client import Contra

    details = named_values(text.split(","), _CONTRA)
    size = details.pop("size", None)
    if size is not None and not size.isdecimal():
        fail(f"a contra order's size is a number of contracts; got {size[:40]!r}", MISTAKE)
    return Contra(size=size and int(size), client_order_id=details.pop("id", ""), **details)


def _stock(text: str) -> "StockLeg":
    from exchange_client import StockLeg

    found = _STOCK.fullmatch(text.strip())
    if found is None:
        fail(f"{text[:40]!r} is not a stock leg; write SIDE:SHARES@PRICE, such as sell:50000@49.95", MISTAKE)
    return StockLeg(side=found[1], shares=int(found[2]), price=found[3])

"""`exchange order`, `cancel`, `replace` and `orders`."""

import contextlib
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from exchange.cli import describe, risk
from exchange.cli import order_options as shared
from exchange.cli.allocate import allocate
from exchange.cli.auctions import auction
from exchange.cli.connect import connected
from exchange.cli.output import MISTAKE, AsJson, fail, say, say_json, table
from exchange.cli.story import tell

if TYPE_CHECKING:
    from exchange_client import Client, Order

_MARKET: Final = ("MKT", "MARKET")


class IdKind(StrEnum):
    CLIENT = "client"
    EXCHANGE = "exchange"


Id = Annotated[str, typer.Argument(metavar="ID", help="Your own id for the order, or the exchange's.")]
By = Annotated[
    IdKind | None, typer.Option(case_sensitive=False, help="Whose id it is, if it could be either.")
]
RequestId = Annotated[
    str | None, typer.Option(metavar="ID", help="An id for this request, so that repeating it does nothing.")
]
Stop = Annotated[
    str | None, typer.Option(metavar="PRICE", help="The stop price of a Stop Order or a Stop Limit Order.")
]


def register(app: typer.Typer) -> None:
    for signed in (order, auction):
        app.command(cls=shared.SignedCommand)(connected(signed))
    for command in (cancel, replace, orders, risk.kill, risk.risk, allocate):
        app.command()(connected(command))


def order(
    client: "Client",
    side: shared.Side,
    size: shared.Size,
    symbol: shared.Symbol,
    price: Annotated[
        str,
        typer.Argument(
            metavar="PRICE", help="The limit in dollars, or MKT. A net price may be 0 or negative."
        ),
    ],
    route: Annotated[str, typer.Option(metavar="DNR|FIND|SRCH", help="The routing strategy.")] = "DNR",
    tif: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="DAY, GTC, GTD, IOC, FOK or OPG. It is DAY unless another option calls for one.",
        ),
    ] = None,
    expire: Annotated[str | None, typer.Option(metavar="DATE", help="The last day of a GTD order.")] = None,
    stop: Stop = None,
    capacity: shared.Capacity = None,
    iso: shared.Iso = False,
    all_or_none: Annotated[bool, typer.Option("--all-or-none", help="Fill all, or none.")] = False,
    display: Annotated[int, typer.Option(metavar="SIZE", help="A Reserve Order that shows this much.")] = 0,
    refresh: Annotated[
        str, typer.Option(metavar="WHEN", help="Refill its display when-exhausted, or after any-execution.")
    ] = "when-exhausted",
    refresh_range: Annotated[
        int, typer.Option(metavar="SIZE", help="Refill at random, this near to --display.")
    ] = 0,
    add_liquidity: Annotated[
        str, typer.Option(metavar="cancel|reprice", help="What to do instead of taking liquidity.")
    ] = "off",
    timed_cancel: Annotated[
        bool, typer.Option("--timed-cancel", help="Cancel a Market Order after the class's time-out.")
    ] = False,
    opening_sweep: Annotated[
        bool, typer.Option("--opening-sweep", help="A Market Maker's Opening Sweep.")
    ] = False,
    do_not_trade_through: shared.DoNotTradeThrough = False,
    expose: Annotated[
        bool, typer.Option("--expose", help="Auction a Complex Order that improves its book.")
    ] = False,
    auction_id: Annotated[str, typer.Option("--auction", metavar="ID", help="Respond to this auction.")] = "",
    close: shared.Close = False,
    account: shared.Account = "",
    give_up: shared.GiveUp = "",
    cmta: shared.Cmta = "",
    preferred: Annotated[str, typer.Option(metavar="MEMBER", help="The Preferred Market Maker.")] = "",
    attributable: shared.Attributable = False,
    client_order_id: shared.OwnId = None,
    traceparent: shared.Traceparent = None,
    follow: shared.Follow = shared.FOLLOW_SECONDS,
    as_json: AsJson = False,
) -> None:
    """Enter an order, a Complex Order or a response, and show what happens to it.

    For example: exchange order buy 5 XYZ350119C00050000 1.15 --route FIND
    """
    pricing = _pricing(price)
    if opening_sweep:
        if "price" not in pricing:
            fail("an Opening Sweep needs a limit price", MISTAKE)
        pricing["order_type"] = "OPENING_SWEEP"
    outcome = client.submit(
        side=side,
        size=size,
        routing=route,
        time_in_force=tif or ("IOC" if iso or all_or_none else "GTD" if expire else "DAY"),
        expire_date=expire,
        stop_price=stop,
        capacity=capacity,
        iso=iso,
        all_or_none=all_or_none,
        display_size=display,
        refresh=refresh,
        refresh_range=refresh_range,
        add_liquidity=add_liquidity,
        timed_cancel=timed_cancel,
        do_not_trade_through=do_not_trade_through,
        expose=expose,
        auction_id=auction_id,
        preferred=preferred,
        attributable=attributable,
        client_order_id=client_order_id,
        traceparent=traceparent,
        **pricing,
        **shared.clearing(close, account, give_up, cmta),
        **shared.instrument(symbol),
    )
    tell(client, outcome, follow=follow, as_json=as_json)


def cancel(
    client: "Client",
    given_id: Id,
    by: By = None,
    request_id: RequestId = None,
    follow: shared.Follow = shared.FOLLOW_SECONDS,
    as_json: AsJson = False,
) -> None:
    """Cancel an order. Size that is at an away market may still be filled there."""
    outcome = client.cancel(request_id=request_id, **_which(client, given_id, by))
    tell(client, outcome, follow=follow, as_json=as_json)


def replace(
    client: "Client",
    given_id: Id,
    size: Annotated[int | None, typer.Option(help="The new total, executed contracts included.")] = None,
    price: Annotated[str | None, typer.Option(help="The new limit, or MKT.")] = None,
    display: Annotated[int | None, typer.Option(metavar="SIZE", help="The size to show; 0 for all.")] = None,
    stop: Stop = None,
    by: By = None,
    request_id: RequestId = None,
    follow: shared.Follow = shared.FOLLOW_SECONDS,
    as_json: AsJson = False,
) -> None:
    """Change an order's size, price, display or stop price, or improve a PIM's contra order."""
    if size is None and price is None and display is None and stop is None:
        fail("give a new --size, --price, --display or --stop", MISTAKE)
    changes = _which(client, given_id, by) | ({} if price is None else _pricing(price))
    outcome = client.replace(
        size=size, display_size=display, stop_price=stop, request_id=request_id, **changes
    )
    tell(client, outcome, follow=follow, as_json=as_json)


def orders(
    client: "Client",
    finished: Annotated[bool, typer.Option("--all", help="Include finished orders.")] = False,
    as_json: AsJson = False,
) -> None:
    """List your open orders, oldest first."""
    found = client.orders(include_finished=finished)
    if as_json:
        say_json(found)
    elif found:
        terms = (">ORDER", "ID", "SIDE", ">SIZE", "SERIES", ">LIMIT", ">STOP", "TIF", "ROUTE")
        say(*table((*terms, "STATUS", ">FILLED", ">OPEN", ">AWAY", ">DISPLAYED"), map(_row, found)))
    else:
        say("No orders." if finished else "No open orders.")


def _row(each: "Order") -> tuple[object, ...]:
    terms = each.terms
    limits = (describe.limit(terms.price), terms.stop_price)
    asked = (describe.words(terms.side), terms.size, describe.instrument(terms), *limits)
    lasting = f"{terms.time_in_force} {terms.expire_date or ''}".rstrip()
    status = describe.words(each.status) + (", held" if each.held else "")
    state = (status, each.filled, each.open, each.away, each.displayed_price)
    return (each.order_id, terms.client_order_id, *asked, lasting, terms.routing, *state)


def _pricing(price: str) -> dict[str, Any]:
    if price.strip().upper() in _MARKET:
        return {"order_type": "MARKET"}
    return {"order_type": "LIMIT", "price": price}


def _which(client: "Client", given_id: str, by: IdKind | None) -> dict[str, Any]:
    """An id that is yours for one order and the exchange's for another is never guessed at."""
    from exchange_client import InvalidRequest, NotFound

    if not given_id:
        fail("the order's id is empty", MISTAKE)
    own: dict[str, Any] = {"client_order_id": given_id}
    theirs: dict[str, Any] = {"order_id": given_id}
    if by is not None:
        return own if by is IdKind.CLIENT else theirs
    found = {}
    for which in (theirs, own):
        with contextlib.suppress(NotFound, InvalidRequest):
            found[client.order(**which).order_id] = which
    if len(found) > 1:
        first, second = found
        both = f"{given_id!r} is your id for order {second}, and the exchange's for order {first}"
        fail(f"{both}; add --by client or --by exchange", MISTAKE)
    # With no such order the request is still sent, so that the refusal is the server's own.
    return next(iter(found.values()), own)

"""`exchange order`, `cancel`, `replace` and `orders`."""

import contextlib
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from exchange.cli import describe
from exchange.cli.connect import connected
from exchange.cli.output import MISTAKE, AsJson, fail, say, say_json, table
from exchange.cli.story import tell

if TYPE_CHECKING:
    from exchange_client import Client, Order

_MARKET: Final = ("MKT", "MARKET")
_FOLLOW_SECONDS: Final = 3.0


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
Follow = Annotated[
    float,
    typer.Option(
        metavar="SECONDS",
        min=0,
        max=86_400,
        help="How long to follow a Route Timer and routes; 0 not at all.",
    ),
]


def register(app: typer.Typer) -> None:
    for command in (order, cancel, replace, orders):
        app.command()(connected(command))


def order(
    client: "Client",
    side: Annotated[str, typer.Argument(metavar="SIDE", help="buy or sell.")],
    size: Annotated[int, typer.Argument(metavar="SIZE", help="Contracts.")],
    symbol: Annotated[str, typer.Argument(metavar="SYMBOL", help="An OSI symbol, padded or not.")],
    price: Annotated[str, typer.Argument(metavar="PRICE", help="The limit in dollars, or MKT.")],
    route: Annotated[str, typer.Option(metavar="DNR|FIND|SRCH", help="The routing strategy.")] = "DNR",
    tif: Annotated[
        str | None,
        typer.Option(metavar="DAY|GTC|IOC", help="Time in force: DAY, or IOC with --iso or --all-or-none."),
    ] = None,
    capacity: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="firm, priority-customer, professional, broker-dealer, market-maker or away-market-maker.",
        ),
    ] = "firm",
    iso: Annotated[bool, typer.Option("--iso", help="An Intermarket Sweep Order.")] = False,
    all_or_none: Annotated[bool, typer.Option("--all-or-none", "--aon", help="Fill all, or none.")] = False,
    display: Annotated[int, typer.Option(metavar="SIZE", help="A Reserve Order that shows this much.")] = 0,
    preferred: Annotated[str, typer.Option(metavar="MEMBER", help="The Preferred Market Maker.")] = "",
    attributable: Annotated[bool, typer.Option("--attributable", help="Name you on the Order Feed.")] = False,
    client_order_id: Annotated[
        str | None, typer.Option("--id", metavar="ID", help="Your own id. Repeating it creates nothing.")
    ] = None,
    traceparent: Annotated[str | None, typer.Option(metavar="W3C", help="A trace to continue.")] = None,
    follow: Follow = _FOLLOW_SECONDS,
    as_json: AsJson = False,
) -> None:
    """Enter an order and show what happens to it.

    For example: exchange order buy 5 XYZ350119C00050000 1.15 --route FIND
    """
    outcome = client.submit(
        side=side,
        size=size,
        series=symbol,
        routing=route,
        time_in_force=tif or ("IOC" if iso or all_or_none else "DAY"),
        capacity=capacity,
        iso=iso,
        all_or_none=all_or_none,
        display_size=display,
        preferred=preferred,
        attributable=attributable,
        client_order_id=client_order_id,
        traceparent=traceparent,
        **_pricing(price),
    )
    tell(client, outcome, follow=follow, as_json=as_json)


def cancel(
    client: "Client",
    given_id: Id,
    by: By = None,
    request_id: RequestId = None,
    follow: Follow = _FOLLOW_SECONDS,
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
    by: By = None,
    request_id: RequestId = None,
    follow: Follow = _FOLLOW_SECONDS,
    as_json: AsJson = False,
) -> None:
    """Change an order's size, price or display."""
    if size is None and price is None and display is None:
        fail("give a new --size, --price or --display", MISTAKE)
    changes = _which(client, given_id, by) | ({} if price is None else _pricing(price))
    outcome = client.replace(size=size, display_size=display, request_id=request_id, **changes)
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
        terms = (">ORDER", "ID", "SIDE", ">SIZE", "SERIES", ">LIMIT", "TIF", "ROUTE")
        say(*table((*terms, "STATUS", ">FILLED", ">OPEN", ">AWAY", ">DISPLAYED"), map(_row, found)))
    else:
        say("No orders." if finished else "No open orders.")


def _row(each: "Order") -> tuple[object, ...]:
    terms = each.terms
    asked = (describe.words(terms.side), terms.size, terms.series, terms.price or "MKT")
    state = (describe.words(each.status), each.filled, each.open, each.away, each.displayed_price)
    return (each.order_id, terms.client_order_id, *asked, terms.time_in_force, terms.routing, *state)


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

"""`exchange ops`: stock quotes, and the stock orders at the broker-dealer."""

from typing import TYPE_CHECKING, Annotated

import typer

from exchange.cli.describe import words
from exchange.cli.ops.shared import Stuck, conclude, say_oldest
from exchange.cli.output import MISTAKE, AsJson, fail, say_json

if TYPE_CHECKING:
    from exchange_client import Client, OpenStockOrder


def stock_quote(
    client: "Client",
    underlying: Annotated[str, typer.Argument(metavar="UNDERLYING", help="Such as XYZ.")],
    bid: Annotated[str, typer.Argument(metavar="BID", help="In dollars; 0 for none.")],
    offer: Annotated[str, typer.Argument(metavar="OFFER", help="In dollars; 0 for none.")],
    as_json: AsJson = False,
) -> None:
    """Publish an underlying's NBBO, within which the stock legs of Complex Orders are priced."""
    from exchange_client import OperationResult, StockQuote

    refusals = client.publish_stock_quotes(StockQuote(underlying=underlying, bid=bid, offer=offer))
    result = OperationResult(rejection=refusals[0] if refusals else None)
    conclude(result, f"The NBBO of {underlying.upper()} is {bid} / {offer}.", as_json)


def stock_orders(client: "Client", stuck: Stuck = False, as_json: AsJson = False) -> None:
    """Show the stock orders that the broker-dealer has not answered for."""
    found = client.ops.stock_orders(stuck_only=stuck)
    if as_json:
        say_json(found)
        return
    heads = ("STOCK ORDER", "BROKER'S ID", "SIDE", ">SHARES", "UNDERLYING", ">PRICE", "ORDERS", "STUCK")
    rows = [_row(each) for each in found.stock_orders]
    say_oldest(heads, rows, found.total, f"No {'stuck' if stuck else 'open'} stock orders.")


def resolve_stock(
    client: "Client",
    stock_id: Annotated[str, typer.Argument(metavar="STOCK_ID", help="Our id, or the broker-dealer's.")],
    executed: Annotated[bool, typer.Option("--executed", help="The option trades stand.")] = False,
    not_executed: Annotated[bool, typer.Option("--not-executed", help="They are nullified.")] = False,
    note: Annotated[str, typer.Option(help="For the record, and for the members' reports.")] = "",
    as_json: AsJson = False,
) -> None:
    """Answer for a stuck stock order in the broker-dealer's place."""
    if executed == not_executed:
        fail("say what became of the stock order, with either --executed or --not-executed", MISTAKE)
    result = client.ops.resolve_stock_order(stock_id, executed=executed, note=note)
    conclude(result, f"Stock order {stock_id} is resolved.", as_json)


def _row(each: "OpenStockOrder") -> tuple[object, ...]:
    asked = (words(each.side), each.shares, each.underlying, each.price)
    return (each.stock_id, each.broker_stock_id, *asked, ",".join(each.order_ids), each.stuck)

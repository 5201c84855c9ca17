"""The events of auctions, Complex Orders and stock legs in plain words."""

from collections.abc import Callable
from typing import Any, Final

from exchange.engine.auctions import events
from exchange.engine.complex.events import LegFill, LeggedIn, LeggingChanged, StockQuoted
from exchange.engine.prices import format_price
from exchange.engine.terms import Ending, Mechanism, Side
from exchange.scenario.phrases import joined, lot, plain
from exchange.scenario.values import format_duration

_MECHANISMS: Final = {
    Mechanism.PIM: "PIM",
    Mechanism.FACILITATION: "Facilitation",
    Mechanism.SOLICITATION: "Solicitation",
    Mechanism.BLOCK: "Block auction",
    Mechanism.CUSTOMER_CROSS: "Customer Cross",
    Mechanism.QCC: "QCC",
    Mechanism.EXPOSURE: "exposure",
}
_ENDINGS: Final = {Ending.TIMER: "on time", Ending.EARLY: "early", Ending.HALT: "as trading has stopped"}


def legs(fills: list[LegFill]) -> str:
    """As the strategy's buyer trades them."""
    return "the legs are " + joined(
        *(f"{'+' if leg.side is Side.BUY else '-'}{lot(leg.size, leg.price)}" for leg in fills)
    )


def _started(event: events.AuctionStarted) -> str:
    terms = joined(
        "side hidden" if event.side is None else f"to {plain(event.side)}",
        "size hidden" if event.size is None else f"size {event.size}",
        "no price given" if event.price is None else f"price {format_price(event.price)}",
    )
    period = format_duration(event.due - event.time)
    return f"{event.order_id}'s {_MECHANISMS[event.mechanism]} is broadcast for {period}: {terms}"


def _legging(event: LeggingChanged) -> str:
    if not event.size:
        return f"{event.order_id}'s Legging Order to {plain(event.side)} is gone"
    return f"{event.order_id} has a Legging Order to {plain(event.side)} {lot(event.size, event.price)}"


def _settled(event: events.StockSettled) -> str:
    answer = "is executed" if event.executed else "has failed"
    why = f" ({event.text})" if event.text else ""
    return f"The stock leg for {event.size} of {event.order_id} {answer}{why}"


def _stock_quoted(event: StockQuoted) -> str:
    bid = f"is bid {format_price(event.bid)}" if event.bid else "has no bid"
    offer = f"is offered at {format_price(event.offer)}" if event.offer else "has no offer"
    return f"The stock {event.underlying} {bid} and {offer}"


SENTENCES: Final[dict[type, Callable[[Any], str]]] = {
    events.AuctionStarted: _started,
    events.AuctionEnded: lambda e: f"{e.order_id}'s {_MECHANISMS[e.mechanism]} ends {_ENDINGS[e.ending]}",
    LeggedIn: lambda e: f"{e.order_id} has traded {lot(e.size, e.price)} with the legs",
    LeggingChanged: _legging,
    events.StockSent: lambda e: (
        f"The broker-dealer is asked to {plain(e.side)} {e.shares} {e.stock} at {format_price(e.price)}"
    ),
    events.StockPending: lambda e: f"{e.order_id} has {e.size} waiting for the stock leg",
    events.StockSettled: _settled,
    events.StockStuck: lambda e: f"The broker-dealer is silent about {e.stock_id}, so its trades wait",
    StockQuoted: _stock_quoted,
}

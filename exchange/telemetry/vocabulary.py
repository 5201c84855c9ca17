"""How each kind of event shows in its order's trace. A new kind of event is a new row of `ROWS`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Final

from exchange.engine import events, route_events
from exchange.engine.auctions import events as auction_events
from exchange.engine.commands import NewOrder
from exchange.engine.complex import events as complex_events
from exchange.engine.complex.notation import canonical_legs, is_strategy, orientation, read_legs, write_legs
from exchange.engine.prices import format_price
from exchange.engine.record import Record
from exchange.engine.terms import OrderType, PostOnly, Side
from exchange.telemetry.spans import Attributes, plain

ORDER: Final = "order"
MATCH: Final = "match"
RULE: Final = "exchange.rule"
OUTCOME: Final = "exchange.outcome"
SEQUENCE: Final = "exchange.sequence"
FILLED: Final = "exchange.filled"
SIDE: Final = "exchange.side"

_PRICES: Final = frozenset({"price", "limit", "booked", "displayed", "stop_price"})
_TERMS: Final = ("order_id", "series", "side", "size", "price", "order_type", "time_in_force", "routing")
_OTHER_TERMS: Final = (
    *("capacity", "member", "client_order_id", "display_size", "iso", "all_or_none"),
    *("stop_price", "expire_date", "timed_cancel", "auction_id"),
)


@dataclass(frozen=True)
class Phase:
    """A kind of child span that outlasts a step.

    It takes `fields` from the event that opens it. Where an order can have several at once, the field
    `key` tells them apart; `identity` is what any of its events knows of it.
    """

    name: str
    fields: tuple[str, ...] = ()
    key: str = ""
    identity: tuple[str, ...] = ()


@dataclass(frozen=True)
class Row:
    """What an event does.

    It is noted under `name`, if it has one, with its `fields`. It `opens` a phase, or `closes` one with an
    `outcome`, which is worked out from the event and the outcome so far, and perhaps with an `error`.
    Otherwise it may be noted `within` one.
    """

    name: str = ""
    fields: tuple[str, ...] = ()
    opens: Phase | None = None
    closes: Phase | None = None
    outcome: Callable[[Any, str], str] = lambda event, so_far: "ended"
    error: str = ""
    within: Phase | None = None


def timer_outcome(event: route_events.TimerEnded, so_far: str) -> str:
    return "expired" if event.expired else "stopped"


def route_outcome(event: route_events.RouteEvent, so_far: str) -> str:
    """A reply's fills come before its return."""
    if isinstance(event, route_events.Returned):
        return "partly_filled" if so_far == "filled" else "returned"
    return "stuck" if isinstance(event, route_events.RouteStuck) else "filled"


def stock_outcome(event: auction_events.StockSettled | auction_events.StockStuck, so_far: str) -> str:
    if isinstance(event, auction_events.StockStuck):
        return "stuck"
    return "executed" if event.executed else "failed"


TIMER: Final = Phase("route timer", ("due",))
ROUTE: Final = Phase("route", ("side", "size", "price"), key="route_id", identity=("route_id", "venue"))
# It has none of the auctioned order's terms, which may be hidden from those who respond.
AUCTION: Final = Phase("auction", identity=("mechanism",))
STOCK_LEG: Final = Phase("stock leg", ("size",), key="stock_id", identity=("stock_id",))
LEG: Final = ("series", "side", "size", "price")

ROWS: Final[dict[type[events.Event], Row]] = {
    events.Booked: Row("booked", ("open", "shown", "booked", "displayed")),
    events.Exposed: Row("exposed", ("size", "price")),
    events.Held: Row("held", ("open", "limit")),
    events.Elected: Row("elected"),
    events.Trade: Row("fill", ("size", "price", "number", "mechanism")),
    events.Replaced: Row(
        "replaced", ("size", "limit", "stop_price", "display_size", "open", "kept_priority")
    ),
    events.Cancelled: Row("cancelled", ("size", "reason")),
    events.CancelPending: Row("cancel pending", ("size", "reason")),
    events.Rejected: Row("rejected", ("request", "reason", "text")),
    route_events.TimerStarted: Row(opens=TIMER),
    route_events.TimerEnded: Row(closes=TIMER, outcome=timer_outcome),
    route_events.Routed: Row(opens=ROUTE),
    route_events.FilledAway: Row("filled away", ("size", "price"), closes=ROUTE, outcome=route_outcome),
    route_events.Returned: Row("returned", ("size",), closes=ROUTE, outcome=route_outcome),
    # The span ends here, or it would stay unseen for as long as the route needs attention.
    route_events.RouteStuck: Row(
        "stuck", ("size",), closes=ROUTE, outcome=route_outcome, error="the venue gave no usable answer"
    ),
    auction_events.AuctionEnded: Row(closes=AUCTION, outcome=lambda event, so_far: str(plain(event.ending))),
    auction_events.StockPending: Row(opens=STOCK_LEG),
    auction_events.StockSent: Row("sent", ("stock", "side", "shares", "price"), within=STOCK_LEG),
    auction_events.StockSettled: Row("answered", ("text",), closes=STOCK_LEG, outcome=stock_outcome),
    auction_events.StockStuck: Row(
        closes=STOCK_LEG, outcome=stock_outcome, error="the broker-dealer gave no answer"
    ),
    complex_events.SpreadTrade: Row("fill", ("size", "price", "number", "mechanism")),
    complex_events.LeggedIn: Row("legged in", ("size", "price", "number")),
    complex_events.LeggingChanged: Row("legging order", LEG),
}


def row_of(event: events.Event) -> Row:
    """A kind of event without a row still shows, by its name and rule."""
    return ROWS.get(type(event)) or Row(snake_case(type(event).__name__).replace("_", " "))


@cache
def snake_case(name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", "_", name).lower()


def describe(record: Record, fields: tuple[str, ...], may_be_zero: tuple[str, ...] = ()) -> Attributes:
    """Fields as attributes. Empty ones are left out, and so is a price of 0, which a Market Order has."""
    attributes: Attributes = {}
    for field in fields:
        value = getattr(record, field)
        if field in _PRICES:
            value = format_price(value) if value or field in may_be_zero else ""
        if value not in ("", None):
            attributes[f"exchange.{field}"] = plain(value)
    return attributes


def describe_order(order: NewOrder) -> Attributes:
    """A Complex Order is given in its canonical form, as its events are."""
    given = tuple(field for field in _OTHER_TERMS if getattr(order, field))
    if order.add_liquidity is not PostOnly.OFF:
        given += ("add_liquidity",)
    attributes = describe(order, _TERMS + given)
    if is_strategy(order.series) and (legs := read_legs(order.series)):
        sign = orientation(order.series)
        attributes["exchange.series"] = plain(write_legs(canonical_legs(legs)))
        attributes[SIDE] = side_of(order.side, is_reversed=sign < 0)
        if order.order_type is not OrderType.MARKET:
            attributes["exchange.price"] = format_price(sign * order.price)
    return attributes


def net_prices(terms: Attributes) -> tuple[str, ...]:
    """The fields of an order's events in which 0 is a price like any other."""
    if not is_strategy(str(terms.get("exchange.series", ""))):
        return ()
    return ("price", "booked", "displayed", *(("limit",) if "exchange.price" in terms else ()))


def side_of(side: Side, *, is_reversed: bool) -> str:
    return "buy" if (side is Side.BUY) != is_reversed else "sell"

"""How each kind of event shows in its order's trace. A new kind of event is a new row of `ROWS`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Final

from exchange.engine import events, route_events
from exchange.engine.commands import NewOrder
from exchange.engine.prices import format_price
from exchange.engine.record import Record
from exchange.engine.terms import PostOnly
from exchange.telemetry.spans import Attributes, plain

ORDER: Final = "order"
MATCH: Final = "match"
RULE: Final = "exchange.rule"
OUTCOME: Final = "exchange.outcome"
SEQUENCE: Final = "exchange.sequence"
FILLED: Final = "exchange.filled"

_PRICES: Final = frozenset({"price", "limit", "booked", "displayed", "stop_price"})
_TERMS: Final = ("order_id", "series", "side", "size", "price", "order_type", "time_in_force", "routing")
_OTHER_TERMS: Final = (
    *("capacity", "member", "client_order_id", "display_size", "iso", "all_or_none"),
    *("stop_price", "expire_date", "timed_cancel"),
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
    """

    name: str = ""
    fields: tuple[str, ...] = ()
    opens: Phase | None = None
    closes: Phase | None = None
    outcome: Callable[[Any, str], str] = lambda event, so_far: "ended"
    error: str = ""


def timer_outcome(event: route_events.TimerEnded, so_far: str) -> str:
    return "expired" if event.expired else "stopped"


def route_outcome(event: route_events.RouteEvent, so_far: str) -> str:
    """A reply's fills come before its return."""
    if isinstance(event, route_events.Returned):
        return "partly_filled" if so_far == "filled" else "returned"
    return "stuck" if isinstance(event, route_events.RouteStuck) else "filled"


TIMER: Final = Phase("route timer", ("due",))
ROUTE: Final = Phase("route", ("side", "size", "price"), key="route_id", identity=("route_id", "venue"))

ROWS: Final[dict[type[events.Event], Row]] = {
    events.Booked: Row("booked", ("open", "shown", "booked", "displayed")),
    events.Exposed: Row("exposed", ("size", "price")),
    events.Held: Row("held", ("open", "limit")),
    events.Elected: Row("elected"),
    events.Trade: Row("fill", ("size", "price", "number")),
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
}


def row_of(event: events.Event) -> Row:
    """A kind of event without a row still shows, by its name and rule."""
    return ROWS.get(type(event)) or Row(snake_case(type(event).__name__).replace("_", " "))


@cache
def snake_case(name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", "_", name).lower()


def describe(record: Record, fields: tuple[str, ...]) -> Attributes:
    """Fields as attributes. Empty text is left out, and so is a price of 0, which a Market Order has."""
    attributes: Attributes = {}
    for field in fields:
        value = getattr(record, field)
        if field in _PRICES:
            value = format_price(value) if value else ""
        if value != "":
            attributes[f"exchange.{field}"] = plain(value)
    return attributes


def describe_order(order: NewOrder) -> Attributes:
    given = tuple(field for field in _OTHER_TERMS if getattr(order, field))
    return describe(
        order, _TERMS + given + (() if order.add_liquidity is PostOnly.OFF else ("add_liquidity",))
    )

"""Rebuilds classes from the recorded events alone, for when a replay would not have given those events."""

from collections.abc import Collection
from typing import Final

from exchange.engine.control_events import SeriesListed
from exchange.engine.controls import ListSeries
from exchange.engine.events import Event, Trade
from exchange.engine.prices import UNBOUNDED
from exchange.engine.route_events import Routed, RouteEvent, RouteStuck
from exchange.engine.terms import Side
from exchange.journal.capture import (
    capture_without_orders,
    for_reports,
    write_order,
    write_route,
    write_terms,
)
from exchange.journal.codec import Fields
from exchange.journal.ledger import OrderRecord
from exchange.journal.leftovers import Leftovers
from exchange.journal.restore import restore
from exchange.journal.state import State, root_of
from exchange.v1.snapshot_pb2 import Snapshot


class Recorded:
    """What the events say that the ledger does not keep."""

    def __init__(self, state: State) -> None:
        market = state.market
        self.listed: Final[list[str]] = []
        self.trades: Final = {root: options.trades for root, options in market.classes.items()}
        self.routes: Final[dict[str, Fields]] = {
            key: write_route(each) for key, each in market.routes.items()
        }

    def fold(self, event: Event) -> None:
        if isinstance(event, Trade):
            self.trades[root_of(event.series)] = event.number
        elif isinstance(event, SeriesListed):
            self.listed.append(event.series)
        elif isinstance(event, Routed):
            names = ("route_id", "order_id", "venue", "size", "price")
            self.routes[event.route_id] = {name: getattr(event, name) for name in names}
        elif isinstance(event, RouteStuck):
            self.routes[event.route_id]["stuck"] = True
        elif isinstance(event, RouteEvent):
            self.routes.pop(event.route_id, None)


def rebuild(state: State, recorded: Recorded, leftovers: Leftovers, roots: Collection[str]) -> State:
    """The state with these classes as recorded, and halted. A `Halt` is still due, to end their timers."""
    for series in recorded.listed:
        state.engine.apply(ListSeries(series=series))
    snapshot = capture_without_orders(state)
    _halt(snapshot, recorded, roots)
    for order_id, record in state.ledger.orders.items():
        if root_of(record.series) in roots:
            snapshot.orders.add(**_as_recorded(record), **for_reports(record))
        else:
            snapshot.orders.add(**write_order(state.market.orders[order_id]), **for_reports(record))
    _routing(snapshot, recorded)
    leftovers.put_into(snapshot)
    return restore(snapshot)


def _halt(snapshot: Snapshot, recorded: Recorded, roots: Collection[str]) -> None:
    for options in snapshot.classes:
        if options.root in roots:
            options.halted = True
            options.trades = recorded.trades.get(options.root, 0)


def _routing(snapshot: Snapshot, recorded: Recorded) -> None:
    del snapshot.routes[:]
    for route in recorded.routes.values():
        snapshot.routes.add(**route)


def _as_recorded(record: OrderRecord) -> Fields:
    sign = 1 if record.terms.side is Side.BUY else -1
    interest = {
        "limit": sign * record.limit or UNBOUNDED,
        "total": 0 if record.pending_cancel else record.size,
        "open": record.open,
        "display_size": record.display_size,
        "booked": sign * record.booked,
        "displayed": sign * record.displayed,
        "shown": record.shown,
        "stamp": record.stamp,
    }
    return {
        "terms": write_terms(record.terms),
        "interest": interest,
        "filled": record.filled,
        "away": record.away,
        "routes_sent": record.routes_sent,
        "pending_cancel": record.pending_cancel,
    }

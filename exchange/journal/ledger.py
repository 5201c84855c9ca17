"""Orders as their events tell them.

Reports, look-ups and the Order Feed read this, and not the engine. So members are told what was recorded,
and orders can be rebuilt from the record when a later release's rules would replay it differently.
"""

from collections.abc import Callable
from typing import Any, Final

from mypy_extensions import mypyc_attr

from exchange.engine import events, route_events
from exchange.engine.auctions.events import AuctionEnded, AuctionStarted, StockPending, StockSettled
from exchange.engine.commands import NewOrder
from exchange.engine.complex.events import LeggedIn, SpreadTrade
from exchange.engine.complex.notation import is_strategy, orientation
from exchange.engine.terms import CancelReason, OrderType, Side


@mypyc_attr(acyclic=True)
class OrderRecord:
    """Prices are real, not signed. An order that is held has a `stamp`, but no prices and nothing shown.

    A Complex Order's `series`, `side` and net prices are those of its strategy's canonical form. A price
    times `orientation` is as the member wrote it.
    """

    __slots__ = (  # noqa: RUF023 - in the order of __init__
        "terms",
        "series",
        "orientation",
        "side",
        "size",
        "limit",
        "display_size",
        "stop_price",
        "awaits_election",
        "open",
        "away",
        "filled",
        "cancelled",
        "filled_value",
        "routes_sent",
        "away_fills",
        "pending_cancel",
        "booked",
        "displayed",
        "shown",
        "stamp",
        "held",
        "auction_id",
        "settling",
    )

    def __init__(self, terms: NewOrder, series: str) -> None:
        self.terms: Final = terms
        self.series: Final = series
        self.orientation: Final = orientation(terms.series)
        self.side: Final = Side.BUY if (terms.side is Side.BUY) == (self.orientation > 0) else Side.SELL
        self.size = terms.size
        self.limit = self.orientation * terms.price
        self.display_size = terms.display_size
        self.stop_price = terms.stop_price
        self.awaits_election = terms.stop_price != 0
        self.open = terms.size
        self.away = 0
        self.filled = 0
        self.cancelled = 0
        self.filled_value = 0
        self.routes_sent = 0
        self.away_fills = 0
        self.pending_cancel: CancelReason | None = None
        self.booked = 0
        self.displayed = 0
        self.shown = 0
        self.stamp = 0
        self.held = False
        self.auction_id = terms.auction_id  # of the auction in progress that it is part of
        self.settling = 0  # size away whose stock leg is answered, until its trades or its cancel follow

    def is_finished(self) -> bool:
        return not (self.open or self.away)

    def is_held(self) -> bool:
        return self.held

    def is_booked(self) -> bool:
        return self.stamp != 0 and not self.held

    def is_complex(self) -> bool:
        return is_strategy(self.series)

    def is_market(self) -> bool:
        """A net price may be zero. Only a single-leg order can change its type."""
        return self.terms.order_type is OrderType.MARKET if self.is_complex() else self.limit == 0

    def total(self) -> int:
        """The size that a replace starts from. Only a Complex Order can go on after a part is nullified."""
        return max(0, self.size - self.cancelled) if self.is_complex() else self.size

    def set_open(self, size: int) -> None:
        self.open = size
        if size == 0:
            self.leave_book()
            self.auction_id = ""
        elif size < self.shown:
            self.shown = size

    def leave_book(self) -> None:
        self.booked = self.displayed = self.shown = self.stamp = 0
        self.held = False

    def settle(self, size: int) -> None:
        self.settling -= size
        self.away -= size

    def fill(self, size: int, price: int) -> None:
        self.filled += size
        self.filled_value += size * price


class Ledger:
    def __init__(self) -> None:
        self.orders: Final[dict[str, OrderRecord]] = {}
        self.by_member: Final[dict[str, dict[str, OrderRecord]]] = {}
        self._emptied: Final[list[OrderRecord]] = []

    def add(self, record: OrderRecord) -> None:
        terms = record.terms
        self.orders[terms.order_id] = record
        self.by_member.setdefault(terms.member, {})[terms.order_id] = record

    def fold(self, event: events.Event) -> None:
        change = _CHANGES.get(type(event))
        if change is not None:
            record = self.orders.get(event.order_id)  # type: ignore[attr-defined]
            if record is not None:  # a side of a quote has none
                change(record, event)
                self._note_if_finished(record)
        elif isinstance(event, events.Accepted):
            self.add(OrderRecord(event.order, event.series))
        elif isinstance(event, events.Trade | SpreadTrade):
            self._trade(event, event.buyer)
            self._trade(event, event.seller)
        elif isinstance(event, AuctionStarted):
            for order_id in filter(None, (event.order_id, event.contra_id)):
                self.orders[order_id].auction_id = event.order_id

    def take_finished(self) -> list[OrderRecord]:
        """Call this after a command's last event, since an order is still spoken of after its last fill."""
        finished = []
        for record in self._emptied:
            if record.is_finished() and self.orders.pop(record.terms.order_id, None) is not None:
                del self.by_member[record.terms.member][record.terms.order_id]
                finished.append(record)
        self._emptied.clear()
        return finished

    def _trade(self, trade: events.Trade | SpreadTrade, party: events.Party) -> None:
        record = self.orders.get(party.order_id)
        if record is not None and record.series == trade.series:  # a leg's trade waits for its `LeggedIn`
            record.fill(trade.size, trade.price)
            if record.settling:
                record.settle(trade.size)
            record.shown = party.shown if record.is_booked() else 0
            record.set_open(party.open)
            self._note_if_finished(record)

    def _note_if_finished(self, record: OrderRecord) -> None:
        if not record.open:
            self._emptied.append(record)


def _booked(record: OrderRecord, event: events.Booked) -> None:
    record.limit = event.limit
    record.open = event.open
    record.booked = event.booked
    record.displayed = event.displayed
    record.shown = event.shown
    record.stamp = event.stamp
    record.held = False


def _held(record: OrderRecord, event: events.Held) -> None:
    record.leave_book()
    record.limit = event.limit
    record.open = event.open
    record.stamp = event.stamp
    record.held = True


def _elected(record: OrderRecord, event: events.Elected) -> None:
    record.leave_book()
    record.awaits_election = False


def _cancelled(record: OrderRecord, event: events.Cancelled) -> None:
    record.cancelled += event.size
    if record.settling:
        record.settle(event.size)
    else:
        record.set_open(record.open - event.size)


def _cancel_pending(record: OrderRecord, event: events.CancelPending) -> None:
    record.pending_cancel = event.reason


def _replaced(record: OrderRecord, event: events.Replaced) -> None:
    record.size = event.size
    if record.is_complex():
        record.cancelled = 0  # the new size leaves out what was nullified
    record.limit = event.limit
    record.display_size = event.display_size
    record.stop_price = event.stop_price or record.stop_price
    record.set_open(event.open)
    if not event.kept_priority:
        record.leave_book()


def _routed(record: OrderRecord, event: route_events.Routed) -> None:
    record.routes_sent += 1
    _sent_away(record, event)


def _sent_away(record: OrderRecord, event: route_events.Routed | StockPending) -> None:
    record.away += event.size
    record.set_open(record.open - event.size)


def _filled_away(record: OrderRecord, event: route_events.FilledAway) -> None:
    record.away_fills += 1
    record.away -= event.size
    record.fill(event.size, event.price)


def _returned(record: OrderRecord, event: route_events.Returned) -> None:
    record.away -= event.size
    record.open += event.size


def _stock_settled(record: OrderRecord, event: StockSettled) -> None:
    record.settling = event.size


def _legged_in(record: OrderRecord, event: LeggedIn) -> None:
    record.fill(event.size, event.price)
    record.set_open(event.open)


def _auction_ended(record: OrderRecord, event: AuctionEnded) -> None:
    record.auction_id = ""


_CHANGES: Final[dict[type, Callable[[OrderRecord, Any], None]]] = {
    events.Booked: _booked,
    events.Held: _held,
    events.Elected: _elected,
    events.Cancelled: _cancelled,
    events.CancelPending: _cancel_pending,
    events.Replaced: _replaced,
    route_events.Routed: _routed,
    route_events.FilledAway: _filled_away,
    route_events.Returned: _returned,
    AuctionEnded: _auction_ended,
    LeggedIn: _legged_in,
    StockPending: _sent_away,
    StockSettled: _stock_settled,
}

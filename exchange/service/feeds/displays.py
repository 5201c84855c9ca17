"""What orders and quotes display, and how the events of a step change that.

Only a step's net change is told. So the Order Feed does not show a Reserve Order run out and come back, nor
leave and return because its hidden size was replaced, and a change of hidden size in place shows nowhere.
"""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.commands import NewOrder
from exchange.engine.complex.events import LeggingChanged, SpreadTrade
from exchange.engine.complex.notation import is_strategy
from exchange.engine.events import Booked, Event, Held, OrderEvent, Party, Trade, Withdrawn
from exchange.engine.interest import Interest, Order
from exchange.engine.prices import UNBOUNDED
from exchange.engine.series import Series
from exchange.engine.terms import Side
from exchange.journal.ledger import OrderRecord
from exchange.journal.state import State
from exchange.service.feeds.items import Display, Item, depth_entry, public_order

_QuoteKey = tuple[str, str | None, Side]
"""A series, a member and a side. The Legging Order, of which a side has at most one, has no member."""


@mypyc_attr(acyclic=True)
class _Change:
    """A side of a quote, or a Legging Order, has no `terms`."""

    def __init__(self, series: str, terms: NewOrder | None, is_quote: bool, before: Display | None) -> None:
        self.series: Final = series
        self.terms: Final = terms
        self.is_quote: Final = is_quote
        self.before: Final = before
        self.after: Display | None = None

    def stays_in_line(self) -> bool:
        return self.before is not None and self.after is not None and self.before.stamp == self.after.stamp

    def looks_the_same(self) -> bool:
        before, after = self.before, self.after
        if before is None or after is None:
            return before is after
        return before.size == after.size and before.price == after.price

    def add_departures(self, items: list[Item], time: int) -> None:
        series, terms, before = self.series, self.terms, self.before
        if before is None:
            return
        if not self.stays_in_line() and not is_strategy(series):
            items.append(Item(time, series, "entry", depth_entry(before, 0, self.is_quote)))
        if terms is not None and self.after is None:
            items.append(Item(time, series, "displayed", public_order(terms, before.side, 0, before.price)))

    def add_arrivals(self, items: list[Item], time: int) -> None:
        series, terms, after = self.series, self.terms, self.after
        if after is None or (self.stays_in_line() and self.looks_the_same()):
            return
        if not is_strategy(series):
            items.append(Item(time, series, "entry", depth_entry(after, after.size, self.is_quote)))
        if terms is not None and not self.looks_the_same():
            items.append(
                Item(time, series, "displayed", public_order(terms, after.side, after.size, after.price))
            )


def displayed_in(series: Series) -> list[tuple[Display, Interest]]:
    """From the engine, oldest first. A Market Complex Order has no price to show."""
    found = [
        (display, each)
        for book in (series.bids, series.offers)
        if series.is_open()
        for each in (*book.resting(), book.legging)
        if each is not None and each.booked != UNBOUNDED
        if (display := _display(series.symbol, each.stamp, book.side, book.sign * each.displayed, each.shown))
    ]
    return sorted(found, key=lambda pair: pair[0].stamp)


class Displays:
    """The ledger follows the orders already, so only quotes and Legging Orders are kept here."""

    def __init__(self, state: State) -> None:
        self._orders: Final = state.ledger.orders
        self._quotes: Final[dict[_QuoteKey, Display]] = {
            (series.symbol, None if each.order_id else each.member, display.side): display
            for series in state.market.series.values()
            if series.bids.quotes or series.offers.quotes or series.strategies
            for display, each in displayed_in(series)
            if not isinstance(each, Order)
        }
        self._changes: Final[dict[OrderRecord | _QuoteKey, _Change]] = {}

    def fold(self, event: Event) -> None:
        """Call this before the ledger takes the event in."""
        if isinstance(event, LeggingChanged):
            display = _display(event.series, event.stamp, event.side, event.price, event.size)
            self._set_quote((event.series, None, event.side), display)
        elif isinstance(event, OrderEvent) and event.order_id:
            self._note_order(event.order_id)
        elif isinstance(event, Trade | SpreadTrade):
            self._trade(event.series, event.buyer, Side.BUY)
            self._trade(event.series, event.seller, Side.SELL)
        elif isinstance(event, Booked):
            display = _display(event.series, event.stamp, event.side, event.displayed, event.shown)
            self._set_quote((event.series, event.member, event.side), display)
        elif isinstance(event, Held | Withdrawn):
            self._set_quote((event.series, event.member, event.side), None)

    def take_items(self, time: int) -> list[Item]:
        """The changes since the last call. What leaves comes first, so that no reader sees a false cross."""
        items: list[Item] = []
        if not self._changes:
            return items
        for key, change in self._changes.items():
            change.after = _order_display(key) if isinstance(key, OrderRecord) else self._quotes.get(key)
        changes = list(self._changes.values())
        self._changes.clear()
        if len(changes) > 1:
            changes.sort(key=_arrival)
        for change in changes:
            change.add_departures(items, time)
        for change in changes:
            change.add_arrivals(items, time)
        return items

    def _note_order(self, order_id: str) -> None:
        record = self._orders.get(order_id)
        if record is not None and record not in self._changes:
            self._changes[record] = _Change(record.series, record.terms, False, _order_display(record))

    def _trade(self, series: str, party: Party, side: Side) -> None:
        key = (series, party.member, side)
        if party.order_id:
            self._note_order(party.order_id)
        elif old := self._quotes.get(key):
            self._set_quote(key, _display(series, old.stamp, side, old.price, party.shown))

    def _set_quote(self, key: _QuoteKey, display: Display | None) -> None:
        series, member, _ = key
        before = self._quotes.pop(key, None)
        if key not in self._changes:
            self._changes[key] = _Change(series, None, member is not None, before)
        if display is not None:
            self._quotes[key] = display


def _arrival(change: _Change) -> int:
    return 0 if change.after is None else change.after.stamp


def _order_display(record: OrderRecord) -> Display | None:
    return _display(record.series, record.stamp, record.side, record.displayed, record.shown)


def _display(series: str, stamp: int, side: Side, price: int, size: int) -> Display | None:
    """A bid that is re-priced below the lowest increment has no price to show. Any net price will do."""
    return Display(stamp, side, price, size) if size and (price > 0 or is_strategy(series)) else None

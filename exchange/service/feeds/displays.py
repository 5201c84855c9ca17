"""What orders and quotes display, and how the events of a step change that.

Only a step's net change is told. So the Order Feed does not show a Reserve Order run out and come back, nor
leave and return because its hidden size was replaced, and a change of hidden size in place shows nowhere.
"""

from collections.abc import Iterator
from typing import Final, NamedTuple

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


class _QuoteKey(NamedTuple):
    series: str
    member: str | None
    """None for the Legging Order, of which a side has at most one."""
    side: Side


class _Change(NamedTuple):
    series: str
    terms: NewOrder | None
    """None for a side of a quote, or a Legging Order."""
    is_quote: bool
    before: Display | None
    after: Display | None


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
        self._quotes: Final[dict[_QuoteKey, Display | None]] = {
            _QuoteKey(series.symbol, None if each.order_id else each.member, display.side): display
            for series in state.market.series.values()
            if series.bids.quotes or series.offers.quotes or series.strategies
            for display, each in displayed_in(series)
            if not isinstance(each, Order)
        }
        self._before: Final[dict[OrderRecord | _QuoteKey, Display | None]] = {}

    def fold(self, event: Event) -> None:
        """Call this before the ledger takes the event in."""
        if isinstance(event, LeggingChanged):
            display = _display(event.series, event.stamp, event.side, event.price, event.size)
            self._set_quote(_QuoteKey(event.series, None, event.side), display)
        elif isinstance(event, OrderEvent) and event.order_id:
            self._note_order(event.order_id)
        elif isinstance(event, Trade | SpreadTrade):
            self._trade(event.series, event.buyer, Side.BUY)
            self._trade(event.series, event.seller, Side.SELL)
        elif isinstance(event, Booked):
            display = _display(event.series, event.stamp, event.side, event.displayed, event.shown)
            self._set_quote(_QuoteKey(event.series, event.member, event.side), display)
        elif isinstance(event, Held | Withdrawn):
            self._set_quote(_QuoteKey(event.series, event.member, event.side), None)

    def take_items(self, time: int) -> list[Item]:
        """The changes since the last call. What leaves comes first, so that no reader sees a false cross."""
        if not self._before:
            return []
        changes = [self._change(key, before) for key, before in self._before.items()]
        self._before.clear()
        changes = [change for change in changes if change.before != change.after]
        changes.sort(key=lambda change: change.after.stamp if change.after else 0)
        return [*_departures(time, changes), *_arrivals(time, changes)]

    def _note_order(self, order_id: str) -> None:
        record = self._orders.get(order_id)
        if record is not None and record not in self._before:
            self._before[record] = _order_display(record)

    def _trade(self, series: str, party: Party, side: Side) -> None:
        key = _QuoteKey(series, party.member, side)
        if party.order_id:
            self._note_order(party.order_id)
        elif old := self._quotes.get(key):
            self._set_quote(key, _display(series, old.stamp, side, old.price, party.shown))

    def _set_quote(self, key: _QuoteKey, display: Display | None) -> None:
        self._before.setdefault(key, self._quotes.pop(key, None))
        if display:
            self._quotes[key] = display

    def _change(self, key: OrderRecord | _QuoteKey, before: Display | None) -> _Change:
        if isinstance(key, OrderRecord):
            return _Change(key.series, key.terms, False, before, _order_display(key))
        return _Change(key.series, None, key.member is not None, before, self._quotes.get(key))


def _departures(time: int, changes: list[_Change]) -> Iterator[Item]:
    for series, terms, is_quote, before, after in changes:
        if before and not (after and after.stamp == before.stamp) and not is_strategy(series):
            yield Item(time, series, "entry", depth_entry(before._replace(size=0), is_quote))
        if before and terms and not after:
            yield Item(time, series, "displayed", public_order(terms, before.side, 0, before.price))


def _arrivals(time: int, changes: list[_Change]) -> Iterator[Item]:
    for series, terms, is_quote, before, after in changes:
        if after and not is_strategy(series):
            yield Item(time, series, "entry", depth_entry(after, is_quote))
        if after and terms and not (before and (before.size, before.price) == (after.size, after.price)):
            yield Item(time, series, "displayed", public_order(terms, after.side, after.size, after.price))


def _order_display(record: OrderRecord) -> Display | None:
    return _display(record.series, record.stamp, record.side, record.displayed, record.shown)


def _display(series: str, stamp: int, side: Side, price: int, size: int) -> Display | None:
    """A bid that is re-priced below the lowest increment has no price to show. Any net price will do."""
    return Display(stamp, side, price, size) if size and (price > 0 or is_strategy(series)) else None

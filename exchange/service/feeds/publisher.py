"""Turns events into the items of the stored feeds.

What it remembers is in no snapshot: it is taken from the engine at the start, and follows the events after.
"""

from collections.abc import Callable, Iterable
from typing import Any, Final

from exchange.engine.control_events import SeriesListed, StateChanged, TradingChanged
from exchange.engine.events import Event, Exposed, Trade
from exchange.engine.opening.events import Imbalance
from exchange.engine.terms import TradingState
from exchange.journal.codec import Fields
from exchange.journal.state import State
from exchange.service.feeds import items
from exchange.service.feeds.displays import Displays
from exchange.service.feeds.items import Item, Status


class Publisher:
    def __init__(self, state: State, depth_newest_first: Iterable[Any]) -> None:
        self.state: Final = state
        self.statuses: Final = {name: items.status_of(each) for name, each in state.market.series.items()}
        self.imbalances: Final = _last_imbalances(self.statuses, depth_newest_first)
        self._displays: Final = Displays(state)
        self._time = 0

    def fold(self, event: Event) -> list[Item]:
        """Has the state take the event in, and gives the items that are due."""
        tell = _TELLERS.get(type(event))
        # A step ends with its instant. A notice ends it too, but a trade does not: a refresh may follow.
        ends_step = event.time != self._time or not (tell is None or isinstance(event, Trade))
        found = self.end_step() if ends_step else []
        self._time = event.time
        self._displays.fold(event)
        self.state.fold(event)
        if tell is not None:
            found += tell(self, event)
        return found

    def end_step(self) -> list[Item]:
        """Call this after a command's last event."""
        return self._displays.take_items(self._time)

    def set_status(self, time: int, series: str, status: Status) -> list[Item]:
        if status == self.statuses.get(series):
            return []
        self.statuses[series] = status
        if status.state is not TradingState.OPENING:
            self.imbalances.pop(series, None)
        return [Item(time, series, "status", status._asdict())]


def _last_imbalances(statuses: dict[str, Status], depth_newest_first: Iterable[Any]) -> dict[str, Item]:
    """The engine does not keep its messages. Price discovery is short, so they are near the feed's end."""
    missing = {series for series, status in statuses.items() if status.state is TradingState.OPENING}
    found = {}
    for item in depth_newest_first if missing else ():
        if item.series in missing and item.HasField("imbalance"):
            found[item.series] = Item(item.time, item.series, "imbalance", items.imbalance(item.imbalance))
            missing.remove(item.series)
            if not missing:
                break
    return found


def _item(event: Event, kind: str, body: Fields) -> Item:
    return Item(event.time, event.series, kind, body)


def _trade(publisher: Publisher, event: Trade) -> list[Item]:
    return [_item(event, "trade", items.sale(publisher.state.last_trades[event.series]))]


def _exposed(publisher: Publisher, event: Exposed) -> list[Item]:
    terms = publisher.state.ledger.orders[event.order_id].terms
    return [_item(event, "exposed", items.public_order(terms, event.size, event.price))]


def _imbalance(publisher: Publisher, event: Imbalance) -> list[Item]:
    item = publisher.imbalances[event.series] = _item(event, "imbalance", items.imbalance(event))
    return [item]


def _listed(publisher: Publisher, event: SeriesListed) -> list[Item]:
    """The engine has finished the command, so a series that starts out halted is never said to be open."""
    status = items.status_of(publisher.state.market.series[event.series])
    return publisher.set_status(event.time, event.series, status)


def _state_changed(publisher: Publisher, event: StateChanged) -> list[Item]:
    status = publisher.statuses[event.series]._replace(state=event.state, closing_only=event.closing_only)
    return publisher.set_status(event.time, event.series, status)


def _trading_changed(publisher: Publisher, event: TradingChanged) -> list[Item]:
    found = []
    for series in publisher.state.market.classes[event.root].series:
        status = publisher.statuses[series.symbol]._replace(limit_state=event.limit_state, fast=event.fast)
        found += publisher.set_status(event.time, series.symbol, status)
    return found


_TELLERS: Final[dict[type, Callable[[Publisher, Any], list[Item]]]] = {
    Exposed: _exposed,
    Imbalance: _imbalance,
    SeriesListed: _listed,
    StateChanged: _state_changed,
    Trade: _trade,
    TradingChanged: _trading_changed,
}

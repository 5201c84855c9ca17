"""Turns events into the items of the stored feeds.

What it remembers is in no snapshot: it is taken from the engine at the start, and follows the events after.
"""

from collections.abc import Callable, Iterable
from typing import Any, Final

from exchange.engine.auctions.events import AuctionEnded, AuctionStarted
from exchange.engine.complex.events import LeggedIn, SpreadTrade
from exchange.engine.complex.notation import is_strategy
from exchange.engine.control_events import SeriesListed, StateChanged, TradingChanged
from exchange.engine.events import Event, Exposed, Trade
from exchange.engine.market import Market
from exchange.engine.opening.events import Imbalance
from exchange.engine.terms import TradingState
from exchange.journal.codec import Fields
from exchange.journal.state import State
from exchange.service.feeds import items, lookback
from exchange.service.feeds.displays import Displays
from exchange.service.feeds.items import Item, Status
from exchange.service.feeds.strategies import Strategies

_Reading = Callable[[str], Iterable[Any]]
"""Gives the items of a stored feed, newest first."""
_TRADES: Final = frozenset({Trade, SpreadTrade, LeggedIn})


class Publisher:
    def __init__(self, state: State, newest_first: _Reading) -> None:
        self.state: Final = state
        self.statuses: Final = {name: items.status_of(each) for name, each in state.market.series.items()}
        opening = (name for name, status in self.statuses.items() if status.state is TradingState.OPENING)
        self.imbalances: Final = lookback.imbalances(newest_first(items.DEPTH), opening)
        self.auctions: Final = _notices(state.market, newest_first)  # by series and id, oldest first
        self.strategies: Final = Strategies(state.market, newest_first(items.SPREAD_FEED))
        self._displays: Final = Displays(state)
        self._time = 0

    def fold(self, event: Event) -> list[Item]:
        """Has the state take the event in, and gives the items that are due."""
        tell = _TELLERS.get(type(event))
        # A step ends with its instant. A notice ends it too, but a trade does not: a refresh may follow.
        ends_step = event.time != self._time or not (tell is None or type(event) in _TRADES)
        found = self._displays.take_items(self._time) if ends_step else []
        self._time = event.time
        if is_strategy(event.series):
            found += self.strategies.fold(event)
        self._displays.fold(event)
        self.state.fold(event)
        if tell is not None:
            found += tell(self, event)
        return found

    def end_command(self) -> list[Item]:
        """Call this after a command's last event."""
        return self._displays.take_items(self._time) + self.strategies.end_command(self._time)

    def set_status(self, time: int, series: str, status: Status) -> list[Item]:
        if status == self.statuses.get(series):
            return []
        self.statuses[series] = status
        if status.state is not TradingState.OPENING:
            self.imbalances.pop(series, None)
        return [Item(time, series, "status", status._asdict())]


def _notices(market: Market, newest_first: _Reading) -> dict[str, dict[str, Item]]:
    found: dict[str, dict[str, Item]] = {}
    for feed, instruments in ((items.ORDER_FEED, market.series), (items.SPREAD_FEED, market.strategies)):
        auctions = (auction for each in instruments.values() for auction in each.auctions)
        for item in lookback.notices(newest_first(feed), auctions):
            found.setdefault(item.series, {})[item.body["auction_id"]] = item
    return found


def _item(event: Event, kind: str, body: Fields) -> Item:
    return Item(event.time, event.series, kind, body)


def _trade(publisher: Publisher, event: Trade) -> list[Item]:
    return [_item(event, "trade", items.sale(publisher.state.last_trades[event.series]))]


def _spread_trade(publisher: Publisher, event: SpreadTrade | LeggedIn) -> list[Item]:
    item = publisher.strategies.last_trades[event.series] = _item(event, "trade", items.spread_sale(event))
    return [item]


def _auction_started(publisher: Publisher, event: AuctionStarted) -> list[Item]:
    terms = publisher.state.ledger.orders[event.order_id].terms
    item = _item(event, "auction", items.auction_notice(event, terms))
    publisher.auctions.setdefault(event.series, {})[event.order_id] = item
    return [item]


def _auction_ended(publisher: Publisher, event: AuctionEnded) -> list[Item]:
    notices = publisher.auctions.get(event.series, {})
    notices.pop(event.order_id, None)
    if not notices:
        publisher.auctions.pop(event.series, None)
    return [_item(event, "auction_end", items.auction_end(event))]


def _exposed(publisher: Publisher, event: Exposed) -> list[Item]:
    terms = publisher.state.ledger.orders[event.order_id].terms
    return [_item(event, "exposed", items.public_order(terms, event.side, event.size, event.price))]


def _imbalance(publisher: Publisher, event: Imbalance) -> list[Item]:
    item = publisher.imbalances[event.series] = _item(event, "imbalance", items.imbalance(event))
    return [item]


def _listed(publisher: Publisher, event: SeriesListed) -> list[Item]:
    """The engine has finished the command, so a series that starts out halted is never said to be open."""
    status = items.status_of(publisher.state.market.series[event.series])
    return publisher.set_status(event.time, event.series, status)


def _state_changed(publisher: Publisher, event: StateChanged) -> list[Item]:
    strategies = publisher.strategies
    if is_strategy(event.series):
        before = strategies.statuses.get(event.series)
        return (
            strategies.set_status(event.time, event.series, before._replace(state=event.state))
            if before
            else []
        )
    strategies.touch(publisher.state.market.series[event.series].strategies)
    status = publisher.statuses[event.series]._replace(state=event.state, closing_only=event.closing_only)
    return publisher.set_status(event.time, event.series, status)


def _trading_changed(publisher: Publisher, event: TradingChanged) -> list[Item]:
    found = []
    for series in publisher.state.market.classes[event.root].series:
        publisher.strategies.touch(series.strategies)
        status = publisher.statuses[series.symbol]._replace(limit_state=event.limit_state, fast=event.fast)
        found += publisher.set_status(event.time, series.symbol, status)
    return found


_TELLERS: Final[dict[type, Callable[[Publisher, Any], list[Item]]]] = {
    AuctionEnded: _auction_ended,
    AuctionStarted: _auction_started,
    Exposed: _exposed,
    Imbalance: _imbalance,
    LeggedIn: _spread_trade,
    SeriesListed: _listed,
    SpreadTrade: _spread_trade,
    StateChanged: _state_changed,
    Trade: _trade,
    TradingChanged: _trading_changed,
}

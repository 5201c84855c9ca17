"""The strategies on the Spread Feed (Options 3 §23(a)(5)).

A strategy is on it while it has orders on its book or an auction, and for the command in which it trades. So
an order that comes and goes unseen, or a cross that waits for its stock leg, does not give its strategy away.
"""

from collections.abc import Iterable, Iterator
from typing import Any, Final

from exchange.engine.auctions.events import AuctionStarted
from exchange.engine.complex.events import LeggedIn, SpreadTrade
from exchange.engine.complex.notation import is_stock, read_legs
from exchange.engine.complex.strategy import OptionLeg, Strategy
from exchange.engine.events import Booked, Event, Held
from exchange.engine.market import Market
from exchange.engine.terms import TradingState
from exchange.engine.views import Lot, Top
from exchange.journal.codec import Fields
from exchange.service.feeds import items, lookback
from exchange.service.feeds.items import Item, Status
from exchange.service.legs import written

_REVEALING: Final = frozenset({AuctionStarted, Booked, Held, LeggedIn, SpreadTrade})
_EMPTY: Final[Fields] = {"bid": items.our_lot(Lot(0, 0)), "offer": items.our_lot(Lot(0, 0))}


class Strategies:
    def __init__(self, market: Market, newest_first: Iterable[Any]) -> None:
        public = {symbol: each for symbol, each in market.strategies.items() if _is_public(each)}
        self.statuses: Final = {symbol: items.status_of(each) for symbol, each in public.items()}
        self.tops: Final = {symbol: _top(each) for symbol, each in public.items()}
        self.last_trades: Final = lookback.spread_trades(newest_first, public)
        self._market: Final = market
        self._touched: Final[dict[str, None]] = {}

    def fold(self, event: Event) -> list[Item]:
        """Takes an event about a strategy, and gives the items that must come before any other of it."""
        symbol, found = event.series, []
        if symbol not in self.statuses and type(event) in _REVEALING:
            strategy = self._strategy(symbol)
            self.tops[symbol] = _EMPTY
            found = [Item(event.time, symbol, "added", definition(strategy))]
            found += self.set_status(event.time, symbol, items.status_of(strategy))
        if symbol in self.statuses:
            self._touched[symbol] = None
        return found

    def touch(self, strategies: Iterable[Strategy]) -> None:
        """Their status may have changed with a leg's."""
        self._touched.update((each.symbol, None) for each in strategies if each.symbol in self.statuses)

    def set_status(self, time: int, symbol: str, status: Status) -> list[Item]:
        if status == self.statuses.get(symbol):
            return []
        self.statuses[symbol] = status
        if status.state is TradingState.CLOSED:
            self.last_trades.pop(symbol, None)
        return [Item(time, symbol, "status", status._asdict())]

    def end_command(self, time: int) -> list[Item]:
        """Only now is the engine where its events are, so that it can be asked."""
        if not self._touched:
            return []
        found = [item for symbol in self._touched for item in self._review(time, symbol)]
        self._touched.clear()
        return found

    def _review(self, time: int, symbol: str) -> Iterator[Item]:
        strategy = self._market.strategies.get(symbol)
        top = _EMPTY if strategy is None else _top(strategy)
        if top != self.tops[symbol]:
            self.tops[symbol] = top
            yield Item(time, symbol, "top", top)
        if strategy is not None and _is_public(strategy):
            yield from self.set_status(time, symbol, items.status_of(strategy))
        else:
            del self.statuses[symbol], self.tops[symbol]
            self.last_trades.pop(symbol, None)
            yield Item(time, symbol, "removed", {})

    def _strategy(self, symbol: str) -> Strategy:
        """The engine has finished the command, and may have dropped it already."""
        if symbol in self._market.strategies:
            return self._market.strategies[symbol]
        legs = read_legs(symbol) or []
        options = [OptionLeg(self._market.series[name], ratio) for ratio, name in legs if not is_stock(name)]
        return Strategy(symbol, options, sum(ratio for ratio, name in legs if is_stock(name)))


def definition(strategy: Strategy) -> Fields:
    legs = written(strategy.symbol)
    assert legs is not None
    return {"legs": legs.leg_fields(), "underlying": strategy.options.underlying}


def _is_public(strategy: Strategy) -> bool:
    return bool(strategy.bids.levels or strategy.offers.levels or strategy.auctions)


def _top(strategy: Strategy) -> Fields:
    top = Top(strategy)
    return {"bid": items.our_lot(top.bid), "offer": items.our_lot(top.offer)}

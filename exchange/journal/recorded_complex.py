"""Strategies, auctions and stock legs as their events tell them, in their stored form."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Final

from exchange.engine.auctions.events import (
    AuctionEnded,
    AuctionStarted,
    PendingTrade,
    StockSent,
    StockSettled,
    StockStuck,
)
from exchange.engine.complex.events import StockQuoted
from exchange.engine.complex.notation import is_strategy
from exchange.engine.events import Accepted, Event
from exchange.journal.codec import pick
from exchange.journal.ledger import OrderRecord
from exchange.journal.saved_timers import as_started
from exchange.v1.commands_pb2 import Command
from exchange.v1.snapshot_pb2 import Snapshot


class Strategies:
    """Each lasts as long as it has orders. Its state is left out, since it follows from its legs'."""

    def __init__(self, start: Snapshot, orders: Iterable[OrderRecord]) -> None:
        self.by_symbol: Final = {
            each.symbol: Snapshot.Strategy(symbol=each.symbol, stamps=each.stamps)
            for each in start.strategies
        }
        self._orders: Final = Counter(record.series for record in orders if record.is_complex())

    def fold(self, event: Event) -> None:
        if isinstance(event, Accepted) and is_strategy(event.series):
            self.by_symbol.setdefault(event.series, Snapshot.Strategy(symbol=event.series))
            self._orders[event.series] += 1

    def finish(self, record: OrderRecord) -> None:
        if record.is_complex():
            self._orders[record.series] -= 1
            if not self._orders[record.series]:
                del self._orders[record.series], self.by_symbol[record.series]


class Auctions:
    """No event gives a contra order's share or its auto-match, and a halt has no use for them."""

    def __init__(self, start: Snapshot) -> None:
        running = as_started(each for each in start.timers if each.HasField("auction"))
        self._timers: Final = {each.auction.agency: each for each in running}

    def fold(self, event: Event) -> None:
        if isinstance(event, AuctionStarted):
            auction = Snapshot.Auction(
                **pick(event, "mechanism"), agency=event.order_id, contra=event.contra_id
            )
            self._timers[event.order_id] = Snapshot.Timer(**pick(event, "due", "series"), auction=auction)
        elif isinstance(event, AuctionEnded):
            self._timers.pop(event.order_id, None)

    def has_contra(self, order_id: str) -> bool:
        return any(each.auction.contra == order_id for each in self._timers.values())

    def timers(self) -> Iterator[Snapshot.Timer]:
        for place, timer in enumerate(self._timers.values()):
            timer.place = place
            yield timer


class Stock:
    def __init__(self, start: Snapshot) -> None:
        self.orders: Final = {each.stock_id: each for each in start.stock_orders}
        self.quotes: Final = {each.underlying: each for each in start.stock_quotes}

    def fold(self, event: Event) -> None:
        if isinstance(event, StockSent):
            terms = pick(event, "stock_id", "stock", "side", "shares", "price")
            self.orders[event.stock_id] = Snapshot.StockOrder(**terms, matches=map(_match, event.trades))
        elif isinstance(event, StockStuck):
            self.orders[event.stock_id].stuck = True
        elif isinstance(event, StockSettled):
            self.orders.pop(event.stock_id, None)
        elif isinstance(event, StockQuoted):
            self.quotes[event.underlying] = Command.StockQuote(**pick(event, "underlying", "bid", "offer"))


def _match(trade: PendingTrade) -> Snapshot.Match:
    roles = {"first": trade.first_liquidity, "second": trade.second_liquidity, **pick(trade, "mechanism")}
    return Snapshot.Match(
        **pick(trade, "first", "second", "size", "price", "legs"), roles=Snapshot.Roles(**roles)
    )

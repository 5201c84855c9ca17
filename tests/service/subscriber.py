"""What a client knows that has only the items of one stored feed."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from exchange.engine.complex.notation import is_strategy
from exchange.v1 import types_pb2
from exchange.v1.market_data_pb2 import ComplexTop, OpeningImbalance, Sale, SeriesStatus, StrategyAdded

BUY, SELL = types_pb2.SIDE_BUY, types_pb2.SIDE_SELL


@dataclass
class Picture:
    """One series or strategy. `book` has Depth entries by reference, or orders by id."""

    status: SeriesStatus = field(default_factory=SeriesStatus)
    imbalance: OpeningImbalance = field(default_factory=OpeningImbalance)
    trade: Sale = field(default_factory=Sale)
    book: dict = field(default_factory=dict)
    auctions: list = field(default_factory=list)
    added: StrategyAdded = field(default_factory=StrategyAdded)
    top: ComplexTop = field(default_factory=lambda: ComplexTop(bid={}, offer={}))

    def take(self, kind, body, is_news):
        if kind in ("entry", "displayed"):
            self._display(body.reference if kind == "entry" else body.order_id, body)
        elif kind == "auction":
            self.auctions.append(body)
        elif kind == "auction_end":
            (ended,) = (each for each in self.auctions if each.auction_id == body.auction_id)
            assert ended.mechanism == body.mechanism
            self.auctions.remove(ended)
        elif kind != "exposed":
            assert body != getattr(self, kind) or kind == "imbalance" or not is_news, "it says nothing new"
            setattr(self, kind, body)
        if self.added.legs and kind == "status" and body.state == types_pb2.TRADING_STATE_CLOSED:
            self.trade = Sale()
        if self.status.state != types_pb2.TRADING_STATE_OPENING:
            self.imbalance = OpeningImbalance()

    def best(self, side):
        """The size and price."""
        levels = Counter()
        for each in self.book.values():
            levels[each.price] += each.size * (each.side == side)
        price = (max if side == BUY else min)(+levels, default=0)
        return levels[price], price

    def _display(self, key, body):
        if body.size:
            assert self.status.state == types_pb2.TRADING_STATE_OPEN
            assert body != self.book.get(key), "it says nothing new"
            self.book[key] = body
        else:
            del self.book[key]


class Subscriber:
    def __init__(self, items=()):
        self.series = defaultdict(Picture)
        self.take(items)

    def take(self, items):
        for item in items:
            kind = item.WhichOneof("kind")
            assert item.series in self.series or kind == ("added" if is_strategy(item.series) else "status")
            if kind == "removed":
                gone = self.series.pop(item.series)
                assert not any((gone.book, gone.auctions, gone.top.bid.size, gone.top.offer.size))
            else:
                self.series[item.series].take(kind, getattr(item, kind), is_news=item.sequence > 0)

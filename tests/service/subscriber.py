"""What a client knows that has only the items of one stored feed."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from exchange.v1 import types_pb2
from exchange.v1.market_data_pb2 import OpeningImbalance, Sale, SeriesStatus

BUY, SELL = types_pb2.SIDE_BUY, types_pb2.SIDE_SELL


@dataclass
class Picture:
    """One series. `book` has Depth entries by reference, or the Order Feed's orders by id."""

    status: SeriesStatus = field(default_factory=SeriesStatus)
    imbalance: OpeningImbalance = field(default_factory=OpeningImbalance)
    trade: Sale = field(default_factory=Sale)
    book: dict = field(default_factory=dict)

    def take(self, kind, body):
        if kind in ("entry", "displayed"):
            self._display(body.reference if kind == "entry" else body.order_id, body)
        elif kind != "exposed":
            assert body != getattr(self, kind) or kind == "imbalance", "it says nothing new"
            setattr(self, kind, body)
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
            assert item.series in self.series or kind == "status"
            self.series[item.series].take(kind, getattr(item, kind))

"""The stored feeds, the kinds of item that each carries, and all that an item may say."""

from typing import Any, Final, NamedTuple

from exchange.engine.commands import NewOrder
from exchange.engine.opening.events import Imbalance
from exchange.engine.series import Series
from exchange.engine.terms import LimitState, Side, TradingState
from exchange.journal.codec import Fields
from exchange.v1 import journal_pb2

DEPTH: Final = "depth"
ORDER_FEED: Final = "orders"
TRADES: Final = "trades"

PAGES: Final[dict[str, Any]] = {
    DEPTH: journal_pb2.DepthPage,
    ORDER_FEED: journal_pb2.OrderFeedPage,
    TRADES: journal_pb2.TradePage,
}
CARRIERS: Final[dict[str, tuple[str, ...]]] = {
    "displayed": (ORDER_FEED,),
    "entry": (DEPTH,),
    "exposed": (ORDER_FEED,),
    "imbalance": (DEPTH, ORDER_FEED),
    "status": (DEPTH, ORDER_FEED, TRADES),
    "trade": (DEPTH, TRADES),
}
"""A kind is named as its case of `kind` is, in the item of every feed that carries it."""

_ATTRIBUTION: Final = ("member", "account", "give_up", "cmta")


class Item(NamedTuple):
    time: int
    series: str
    kind: str
    body: Fields

    def fields(self) -> Fields:
        return {"time": self.time, "series": self.series, self.kind: self.body}


class Display(NamedTuple):
    """What is shown of an order, or of one side of a quote."""

    stamp: int
    side: Side
    price: int
    size: int


class Status(NamedTuple):
    state: TradingState
    closing_only: bool
    limit_state: LimitState
    fast: bool


def status_of(series: Series) -> Status:
    return Status(series.state, series.closing_only, series.options.limit_state, series.options.fast)


def depth_entry(display: Display, is_quote: bool) -> Fields:
    stamp, side, price, size = display
    return {"reference": stamp, "side": side, "size": size, "price": price, "is_quote": is_quote}


def public_order(terms: NewOrder, size: int, price: int) -> Fields:
    fields: Fields = {
        "order_id": terms.order_id,
        "side": terms.side,
        "size": size,
        "price": price,
        "capacity": terms.capacity,
    }
    if terms.attributable:
        fields.update((name, getattr(terms, name)) for name in _ATTRIBUTION)
    return fields


def sale(last_trade: Fields) -> Fields:
    return {name: last_trade[name] for name in ("trade_id", "size", "price", "opening")}


def imbalance(message: Imbalance) -> Fields:
    return {"price": message.price, "matched": message.matched, "size": message.size, "side": message.side}

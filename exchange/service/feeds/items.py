"""The stored feeds, the kinds of item that each carries, and all that an item may say."""

from typing import Any, Final, NamedTuple

from librt.strings import BytesWriter
from mypy_extensions import mypyc_attr

from exchange.engine.auctions.events import AuctionEnded, AuctionStarted
from exchange.engine.commands import NewOrder
from exchange.engine.complex.events import LeggedIn, SpreadTrade
from exchange.engine.complex.notation import is_strategy
from exchange.engine.complex.strategy import Strategy
from exchange.engine.opening.events import Imbalance
from exchange.engine.series import Series
from exchange.engine.terms import LimitState, Liquidity, Side, TradingState
from exchange.engine.views import Lot
from exchange.journal.codec import Fields, Writer
from exchange.journal.state import trade_id
from exchange.journal.wire import Encoder
from exchange.v1 import journal_pb2, market_data_pb2

DEPTH: Final = "depth"
ORDER_FEED: Final = "orders"
SPREAD_FEED: Final = "spreads"
TRADES: Final = "trades"

PAGES: Final[dict[str, Any]] = {
    DEPTH: journal_pb2.DepthPage,
    ORDER_FEED: journal_pb2.OrderFeedPage,
    SPREAD_FEED: journal_pb2.SpreadPage,
    TRADES: journal_pb2.TradePage,
}
CARRIERS: Final[dict[str, tuple[str, ...]]] = {
    "auction": (ORDER_FEED,),
    "auction_end": (ORDER_FEED,),
    "displayed": (ORDER_FEED,),
    "entry": (DEPTH,),
    "exposed": (ORDER_FEED,),
    "imbalance": (DEPTH, ORDER_FEED),
    "status": (DEPTH, ORDER_FEED, TRADES),
    "trade": (DEPTH, TRADES),
}
"""For a series. A kind is named as its case of `kind` is, in the item of every feed that carries it."""

_ENCODERS: Final = {
    feed: Encoder(page.DESCRIPTOR.fields_by_name["items"].message_type) for feed, page in PAGES.items()
}
_ATTRIBUTION: Final = ("member", "account", "give_up", "cmta")
_write_leg: Final = Writer(market_data_pb2.LegSale.DESCRIPTOR)


@mypyc_attr(acyclic=True)
class Item:
    def __init__(self, time: int, series: str, kind: str, body: Fields) -> None:
        self.time: Final = time
        self.series: Final = series
        self.kind: Final = kind
        self.body: Final = body

    def fields(self) -> Fields:
        return {"time": self.time, "series": self.series, self.kind: self.body}

    def encode(self, feed: str) -> bytes:
        out, encoder = BytesWriter(), _ENCODERS[feed]
        encoder["time"].put_number(out, self.time)
        encoder["series"].put_text(out, self.series)
        encoder[self.kind].put(out, self.body)
        return out.getvalue()

    def feeds(self) -> tuple[str, ...]:
        return (SPREAD_FEED,) if is_strategy(self.series) else CARRIERS[self.kind]


@mypyc_attr(acyclic=True)
class Display:
    """What is shown of an order, or of one side of a quote."""

    def __init__(self, stamp: int, side: Side, price: int, size: int) -> None:
        self.stamp: Final = stamp
        self.side: Final = side
        self.price: Final = price
        self.size: Final = size


class Status(NamedTuple):
    state: TradingState
    closing_only: bool
    limit_state: LimitState
    fast: bool


def status_of(series: Series) -> Status:
    """A strategy is closing-only if any leg is."""
    closing_only = series.closing_only
    if isinstance(series, Strategy):
        closing_only = any(leg.series.closing_only for leg in series.legs)
    return Status(series.state, closing_only, series.options.limit_state, series.options.fast)


def depth_entry(display: Display, size: int, is_quote: bool) -> Fields:
    stamp, side, price = display.stamp, display.side, display.price
    return {"reference": stamp, "side": side, "size": size, "price": price, "is_quote": is_quote}


def our_lot(lot: Lot) -> Fields:
    parts = {"customer_size": lot.customer_size, "professional_size": lot.professional_size}
    return {"size": lot.size, "price": lot.price, **parts}


def public_order(terms: NewOrder, side: Side, size: int, price: int) -> Fields:
    """The side is not that of the terms if they write a strategy in reverse."""
    return _with_owner({"order_id": terms.order_id, "side": side, "size": size, "price": price}, terms)


def auction_notice(event: AuctionStarted, terms: NewOrder) -> Fields:
    """The event leaves out what is hidden, so the side, size and price must not come from the terms."""
    lot = {"side": event.side, "size": event.size, "price": event.price}
    notice = {"auction_id": event.order_id, "mechanism": event.mechanism, "due": event.due, **lot}
    return _with_owner(notice, terms)


def auction_end(event: AuctionEnded) -> Fields:
    return {"auction_id": event.order_id, "mechanism": event.mechanism, "ending": event.ending}


def sale(last_trade: Fields) -> Fields:
    return {name: last_trade[name] for name in ("trade_id", "size", "price", "opening", "mechanism")}


def spread_sale(event: SpreadTrade | LeggedIn) -> Fields:
    legs = [_write_leg(leg) for leg in event.legs]
    fields: Fields = {"trade_id": trade_id(event), "size": event.size, "price": event.price, "legs": legs}
    if isinstance(event, LeggedIn):
        return {**fields, "legged_in": True}
    return {**fields, "opening": event.buyer.liquidity is Liquidity.OPENING, "mechanism": event.mechanism}


def imbalance(message: Imbalance) -> Fields:
    return {"price": message.price, "matched": message.matched, "size": message.size, "side": message.side}


def _with_owner(fields: Fields, terms: NewOrder) -> Fields:
    fields["capacity"] = terms.capacity
    if terms.attributable:
        fields.update((name, getattr(terms, name)) for name in _ATTRIBUTION)
    return fields

"""What market data gives back. The fields are those of `market_data.proto` and `away_quote.proto`.

An item with `snapshot` set tells how things stood when its stream connected, and is not news.
"""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from exchange_client._enums import Capacity, Ending, LimitState, Mechanism, Right, Side, TradingState
from exchange_client._legs import Leg, LegFill


@dataclass(frozen=True, slots=True, kw_only=True)
class SeriesStatus:
    """Whether and how a series trades."""

    state: TradingState
    closing_only: bool
    limit_state: LimitState = LimitState.NORMAL
    fast: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Series:
    """An entry of the directory. `series` is its OSI symbol."""

    series: str
    root: str
    underlying: str
    expiry: date
    right: Right
    strike: Decimal
    increments: str
    status: SeriesStatus


@dataclass(frozen=True, slots=True, kw_only=True)
class Lot:
    """A size at a price. The last two fields are parts of our own displayed size."""

    size: int
    price: Decimal
    customer_size: int = 0
    professional_size: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Trade:
    """A trade on the Exchange. Only one in a strategy has `legs`, which are as its buyer trades them."""

    trade_id: str
    size: int
    price: Decimal
    opening: bool
    mechanism: Mechanism | None
    legs: tuple[LegFill, ...]
    legged_in: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class OpeningImbalance:
    """At `price`, `matched` contracts would trade, and `size` be left on `side`."""

    price: Decimal
    matched: int
    size: int
    side: Side | None


@dataclass(frozen=True, slots=True, kw_only=True)
class TopOfBook:
    """A series' best prices: displayed here, away, and national. An empty side is None."""

    series: str
    time: datetime
    status: SeriesStatus
    bid: Lot | None
    offer: Lot | None
    away_bid: Lot | None
    away_offer: Lot | None
    national_bid: Lot | None
    national_offer: Lot | None
    last_trade: Trade | None
    imbalance: OpeningImbalance | None
    snapshot: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class _FeedItem:
    """One of the fields that may be None is set, unless only a newer server knows the item's kind."""

    sequence: int
    time: datetime
    series: str
    status: SeriesStatus | None
    snapshot: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class TradeFeedItem(_FeedItem):
    """A `trade` or a `status`."""

    trade: Trade | None


@dataclass(frozen=True, slots=True, kw_only=True)
class PublicOrder:
    """What anyone may know of an order. The last four fields are empty unless it is Attributable."""

    order_id: str
    side: Side
    size: int
    price: Decimal
    capacity: Capacity
    member: str
    account: str
    give_up: str
    cmta: str


@dataclass(frozen=True, slots=True, kw_only=True)
class AuctionNotice:
    """An auction's broadcast. What a Block Order hides is None, as is a Market Complex Order's price."""

    auction_id: str
    mechanism: Mechanism
    side: Side | None
    size: int | None
    price: Decimal | None
    capacity: Capacity
    due: datetime
    member: str
    account: str
    give_up: str
    cmta: str


@dataclass(frozen=True, slots=True, kw_only=True)
class AuctionEnd:
    """An auction is over. Its trades follow."""

    auction_id: str
    mechanism: Mechanism
    ending: Ending


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderFeedItem(_FeedItem):
    """An order's new display, where size 0 removes it; or news of an exposure, an auction or the series."""

    displayed: PublicOrder | None
    exposed: PublicOrder | None
    imbalance: OpeningImbalance | None
    auction: AuctionNotice | None
    auction_end: AuctionEnd | None


@dataclass(frozen=True, slots=True, kw_only=True)
class StrategyAdded:
    """A strategy comes onto the Spread Feed. An order with these `legs` has the feed's sides and prices."""

    legs: tuple[Leg, ...]
    underlying: str


@dataclass(frozen=True, slots=True, kw_only=True)
class ComplexTop:
    """The best displayed net prices of a strategy's Complex Orders. An empty side is None."""

    bid: Lot | None
    offer: Lot | None


@dataclass(frozen=True, slots=True, kw_only=True)
class SpreadFeedItem(_FeedItem):
    """News of the strategy `series`, in its canonical form. Once it is `removed`, it may be forgotten."""

    added: StrategyAdded | None
    removed: bool
    displayed: PublicOrder | None
    top: ComplexTop | None
    trade: Trade | None
    auction: AuctionNotice | None
    auction_end: AuctionEnd | None


@dataclass(frozen=True, slots=True, kw_only=True)
class DepthEntry:
    """A displayed order, Legging Order or side of a quote. Within a series, a lower `reference` is older."""

    reference: int
    side: Side
    size: int
    price: Decimal
    is_quote: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class DepthItem(_FeedItem):
    """An `entry`, where size 0 removes it; or a `trade`, a `status` or an `imbalance`."""

    entry: DepthEntry | None
    trade: Trade | None
    imbalance: OpeningImbalance | None


@dataclass(frozen=True, slots=True, kw_only=True)
class AwayMarket:
    """A venue's quote as the Exchange sees it: less the size routed to it. An empty side is None."""

    venue: str
    time: datetime
    series: str
    bid: Lot | None
    offer: Lot | None
    firm: bool
    snapshot: bool = False

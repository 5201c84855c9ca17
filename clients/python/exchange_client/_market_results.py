"""What market data gives back. The fields are those of `market_data.proto` and `away_quote.proto`.

An item with `snapshot` set tells how things stood when its stream connected, and is not news.
"""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from exchange_client._enums import Capacity, LimitState, Right, Side, TradingState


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
    """A trade on the Exchange."""

    trade_id: str
    size: int
    price: Decimal
    opening: bool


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
class OrderFeedItem(_FeedItem):
    """An order's new display, where size 0 removes it; or an exposure, a `status` or an `imbalance`."""

    displayed: PublicOrder | None
    exposed: PublicOrder | None
    imbalance: OpeningImbalance | None


@dataclass(frozen=True, slots=True, kw_only=True)
class DepthEntry:
    """One displayed order, or side of a quote. Within a series, a lower `reference` is older."""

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

"""What market data gives back. The fields are those of `market_data.proto` and `away_quote.proto`.

An item with `snapshot` set tells how things stood when its stream connected, and is not news.
"""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from exchange_client._enums import Capacity, Right, Side, TradingState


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
    state: TradingState


@dataclass(frozen=True, slots=True, kw_only=True)
class Lot:
    """A size at a price."""

    size: int
    price: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class TopOfBook:
    """A series' best prices: displayed here, away, and national. An empty side is None."""

    series: str
    time: datetime
    state: TradingState
    bid: Lot | None
    offer: Lot | None
    away_bid: Lot | None
    away_offer: Lot | None
    national_bid: Lot | None
    national_offer: Lot | None
    snapshot: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Trade:
    """A trade on the Exchange."""

    sequence: int
    time: datetime
    series: str
    trade_id: str
    size: int
    price: Decimal
    snapshot: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class PublicOrder:
    """What anyone may know of an order. `member` is empty unless it is Attributable."""

    order_id: str
    side: Side
    size: int
    price: Decimal
    capacity: Capacity
    member: str


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderFeedItem:
    """An order's new display, where size 0 removes it, or an exposure. A newer kind has neither."""

    sequence: int
    time: datetime
    series: str
    displayed: PublicOrder | None
    exposed: PublicOrder | None
    snapshot: bool = False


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

"""What Market Operations gives back. The fields are those of `operations.proto`, which explains each."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from exchange_client._enums import LimitState, Port, ProRata, Role, Side, TradingSession
from exchange_client._limits import FeeSchedule, FirmLimits, MarketWideLimits
from exchange_client._order_results import MemberRestriction, Rejection


@dataclass(frozen=True, slots=True, kw_only=True)
class OperationResult:
    """`added` counts the series that `add_series` listed, and `token` is one that `put_member` made."""

    rejection: Rejection | None
    added: int = 0
    token: str = ""

    @property
    def accepted(self) -> bool:
        return self.rejection is None


@dataclass(frozen=True, slots=True, kw_only=True)
class VenueStatus:
    venue: str
    firm: bool
    routable: bool
    self_help: bool
    silent: bool
    open_routes: int
    stuck_routes: int
    adapter: str


@dataclass(frozen=True, slots=True, kw_only=True)
class ClassSettings:
    underlying: str
    increments: str
    pmm: str
    route_timer: timedelta
    pro_rata: ProRata
    max_size: int
    min_quote_size: int
    market_order_timeout: timedelta
    price_protection: bool
    price_protection_amount: Decimal
    max_market_spread: Decimal
    trade_range: bool
    trade_range_low: Decimal
    trade_range_middle: Decimal
    trade_range_percent: int
    posting_period: timedelta
    max_trade_ranges: int
    imbalance_timer: timedelta
    extra_imbalances: int
    opening_range: Decimal
    quality_width: Decimal
    seed: int
    auction_period: timedelta
    legging_orders: bool
    max_legging_legs: int
    leg_trade_through: Decimal
    complex_protection_amount: Decimal
    complex_protection_percent: int
    strategy_margin: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class ClassStatus:
    root: str
    settings: ClassSettings
    session: TradingSession
    halted: bool
    halt_cause: str
    limit_state: LimitState = LimitState.NORMAL
    fast: bool
    series: int
    open_series: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Status:
    """The state of the server. If `failure` is set, only the fields up to `durable` mean anything."""

    failure: str
    version: str
    compiled: bool
    journal_id: str
    position: int
    durable: bool
    time: datetime | None
    virtual_clock: bool
    business_date: date | None
    routing_on: bool
    open_orders: int
    classes: tuple[ClassStatus, ...]
    venues: tuple[VenueStatus, ...]
    notices: tuple[str, ...]
    next_transition: datetime | None
    broker: str


@dataclass(frozen=True, slots=True, kw_only=True)
class OpenRoute:
    """Size at an away market."""

    route_id: str
    venue_route_id: str
    venue: str
    order_id: str
    member: str
    series: str
    side: Side
    size: int
    price: Decimal
    stuck: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class OpenRoutes:
    """The oldest 10,000 routes, and how many there are in all."""

    routes: tuple[OpenRoute, ...]
    total: int


@dataclass(frozen=True, slots=True, kw_only=True)
class OpenStockOrder:
    """A stock leg at the broker-dealer. `side` is that of the first of `order_ids`."""

    stock_id: str
    broker_stock_id: str
    underlying: str
    side: Side
    shares: int
    price: Decimal
    order_ids: tuple[str, ...]
    stuck: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class OpenStockOrders:
    """The oldest 10,000 stock orders, and how many there are in all."""

    stock_orders: tuple[OpenStockOrder, ...]
    total: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Member:
    name: str
    roles: tuple[Role, ...]
    firm: str
    classes: tuple[str, ...]
    max_route_size: int
    max_route_value: Decimal
    port: Port | None
    limits: MarketWideLimits
    has_token: bool = False
    from_settings: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Snapshot:
    position: int
    state_hash: str


@dataclass(frozen=True, slots=True, kw_only=True)
class FirmStatus:
    """A firm's limits, and what it has entered today."""

    limits: FirmLimits
    value_today: Decimal
    size_today: int


@dataclass(frozen=True, slots=True, kw_only=True)
class RestrictedMember:
    name: str
    restrictions: tuple[MemberRestriction, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """The firms' limits, the members' restrictions and the fee schedule."""

    firms: tuple[FirmStatus, ...]
    restricted: tuple[RestrictedMember, ...]
    fees: FeeSchedule

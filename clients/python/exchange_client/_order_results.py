"""What order entry gives back. The fields are those of `reports.proto`, which explains each."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Final

from exchange_client._enums import (
    Capacity,
    Ending,
    Liquidity,
    Mechanism,
    OrderStatus,
    OrderType,
    Port,
    PositionEffect,
    PostOnly,
    Refresh,
    ReportKind,
    Routing,
    Side,
    TimeInForce,
)
from exchange_client._legs import Leg, LegFill
from exchange_client._limits import QuoteLimits
from exchange_client._reasons import CancelReason, RejectReason, RequestKind, Restriction
from exchange_client._values import OrText, Value

_OPEN: Final[Any] = PositionEffect.OPEN


@dataclass(frozen=True, slots=True, kw_only=True)
class Rejection:
    """A business refusal. Test `reason`; the wording of `text` may change."""

    reason: RejectReason
    text: str
    request: RequestKind
    rule: str
    series: str


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderTerms:
    """What the member asked for. `price` is None for a Market Order.

    A Complex Order's side and prices are for its `legs` as written. Its `series` is the canonical symbol,
    which may have them the other way round.
    """

    client_order_id: str
    series: str
    side: Side
    size: int
    price: Decimal | None
    capacity: Capacity = Capacity.FIRM
    order_type: OrderType = OrderType.LIMIT
    time_in_force: TimeInForce = TimeInForce.DAY
    routing: Routing = Routing.DNR
    iso: bool
    all_or_none: bool
    display_size: int
    preferred: str
    attributable: bool
    stop_price: Decimal | None
    expire_date: date | None
    add_liquidity: PostOnly = PostOnly.OFF
    refresh: Refresh = Refresh.WHEN_EXHAUSTED
    refresh_range: int
    timed_cancel: bool
    position_effect: PositionEffect = PositionEffect.OPEN
    account: str
    give_up: str
    cmta: str
    legs: tuple[Leg, ...]
    do_not_trade_through: bool
    expose: bool
    auction_id: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Order:
    """An order's state at one moment. `open` is on the Exchange; `away` is routed, or awaits its stock."""

    order_id: str
    member: str
    terms: OrderTerms
    status: OrderStatus
    filled: int
    open: int
    away: int
    cancelled: int
    filled_value: Decimal
    booked_price: Decimal | None
    displayed_price: Decimal | None
    shown: int
    held: bool
    awaits_election: bool
    port: Port = Port.FIX

    @property
    def finished(self) -> bool:
        """Nothing more can happen to it."""
        if self.status is OrderStatus.UNRECOGNIZED:
            return not (self.open or self.away)
        return self.status in (OrderStatus.FILLED, OrderStatus.CANCELLED, OrderStatus.REJECTED)

    @property
    def average_price(self) -> Decimal | None:
        return self.filled_value / self.filled if self.filled else None


@dataclass(frozen=True, slots=True, kw_only=True)
class AccountShare(Value):
    """The part of an execution that is to clear in one account."""

    size: int
    account: str
    give_up: str = ""
    cmta: str = ""
    position_effect: OrText[PositionEffect] = _OPEN


@dataclass(frozen=True, slots=True, kw_only=True)
class Execution:
    """The details of a fill. `trade_id` is empty for one at an away market. A negative fee is a rebate."""

    execution_id: str
    trade_id: str
    liquidity: Liquidity
    fee: Decimal
    marketing_fee: Decimal
    shares: tuple[AccountShare, ...]
    legs: tuple[LegFill, ...]
    mechanism: Mechanism | None


@dataclass(frozen=True, slots=True, kw_only=True)
class MemberRestriction:
    """Something that a member may not do for now. `root` is empty unless it concerns only one class."""

    restriction: Restriction
    root: str
    text: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Risk:
    """What is in force for one member."""

    restrictions: tuple[MemberRestriction, ...]
    quote_limits: tuple[QuoteLimits, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """One thing that happened to an order, or to a side of a quote. `order` is its state just afterwards."""

    sequence: int
    time: datetime
    kind: ReportKind
    member: str
    series: str
    side: Side | None
    rule: str
    order: Order | None
    size: int
    price: Decimal | None
    venue: str
    route_id: str
    execution: Execution | None
    rejection: Rejection | None
    cancel_reason: CancelReason | None
    due: datetime | None
    restriction: MemberRestriction | None
    mechanism: Mechanism | None
    ending: Ending | None
    stock_id: str
    text: str
    request_id: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Outcome:
    """What a request led to at once. If `repeated`, its id had been seen, and this is the first outcome."""

    rejection: Rejection | None
    order: Order | None
    reports: tuple[Report, ...]
    repeated: bool
    contras: tuple[Order, ...]

    @property
    def accepted(self) -> bool:
        return self.rejection is None

    @property
    def order_id(self) -> str:
        """The exchange's id of the order; empty if the request concerned none."""
        return self.order.order_id if self.order else ""

    @property
    def fills(self) -> tuple[Report, ...]:
        """Those of `order`, if there is one. The caller's other side of a cross is only in `reports`."""
        return tuple(
            report
            for report in self.reports
            if report.kind is ReportKind.FILL
            and (self.order is None or (report.order and report.order.order_id == self.order_id))
        )

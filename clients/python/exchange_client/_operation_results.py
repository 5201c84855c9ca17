"""What Market Operations gives back. The fields are those of `operations.proto`, which explains each."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from exchange_client._enums import ProRata, Role, Side
from exchange_client._order_results import Rejection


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
class ClassStatus:
    root: str
    underlying: str
    increments: str
    pmm: str
    route_timer: timedelta
    pro_rata: ProRata
    halted: bool
    halt_cause: str
    series: int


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
class Member:
    name: str
    roles: tuple[Role, ...]
    firm: str
    classes: tuple[str, ...]
    max_route_size: int
    max_route_value: Decimal
    has_token: bool = False
    from_settings: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Snapshot:
    position: int
    state_hash: str

"""The common form of what a scenario expects and what the engine did."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Final

from exchange.engine.auctions.events import (
    AuctionEnded,
    AuctionStarted,
    StockPending,
    StockSent,
    StockSettled,
    StockStuck,
)
from exchange.engine.complex.events import LeggedIn, LeggingChanged, SpreadTrade
from exchange.engine.complex.notation import is_stock, is_strategy
from exchange.engine.events import (
    Allocated,
    Cancelled,
    CancelPending,
    Elected,
    Event,
    Exposed,
    Held,
    Rejected,
    Replaced,
    Trade,
    Withdrawn,
)
from exchange.engine.opening.events import Imbalance, Opened
from exchange.engine.prices import format_price
from exchange.engine.risk.events import Reentered, Restricted
from exchange.engine.route_events import FilledAway, Returned, Routed, RouteStuck, TimerStarted
from exchange.engine.terms import CancelReason, Side
from exchange.scenario.session import Session
from exchange.scenario.values import EMPTY, Lot, format_duration, keyword

_UNLABELLED: Final = ("reason", "duration", "restriction", "liquidity", "mechanism", "ending")
HIDDEN: Final = "hidden"


@dataclass(frozen=True)
class Fact:
    """An expectation must give all the `values`, and may leave out any of the `details`."""

    kind: str
    values: tuple[object, ...]
    details: Mapping[str, object] = field(default_factory=dict)
    series: str = ""
    line: int = 0

    def describes(self, actual: "Fact") -> bool:
        # The refusal of an unknown order belongs to no series.
        same_series = self.series == actual.series or "" in (self.series, actual.series)
        same_details = self.details.items() <= actual.details.items()
        return (self.kind, self.values) == (actual.kind, actual.values) and same_series and same_details

    def spell(self, names: Mapping[str, str]) -> str:
        """As a scenario would write it. `names` gives each series' name by its symbol."""
        details = [value if key in _UNLABELLED else f"{key}={value}" for key, value in self.details.items()]
        on = [f"on={names[self.series]}"] if self.series and len(names) > 1 else []
        return " ".join(str(word) for word in (self.kind, *self.values, *details, *on))


def series_of(symbol: str) -> str:
    """A fact about a strategy belongs to no series, so that it needs no `on=`."""
    return "" if is_strategy(symbol) else symbol


def facts_of(event: Event, session: Session, subject: str) -> list[Fact]:
    """`subject` is the name on the input line, for a refusal that carries none."""
    if isinstance(event, SpreadTrade):
        return _spread(event, session)
    if isinstance(event, Rejected):
        parts: _Parts = "rejected", (event.order_id or event.member or subject,), _reason(event)
    elif isinstance(event, AuctionStarted):
        parts = _broadcast(event, session.written_sign(event.order_id))
    elif isinstance(event, LeggedIn):
        lot = Lot(event.size, session.written_sign(event.order_id) * event.price)
        parts = "legged", (event.order_id, lot), {}
    elif type(event) in _FACTS:
        parts = _FACTS[type(event)](event)
    else:
        return []
    return [Fact(*parts, series_of(event.series))]


_Parts = tuple[str, tuple[object, ...], Mapping[str, object]]


def _reason(event: Rejected | Cancelled | Withdrawn) -> Mapping[str, object]:
    return {"reason": keyword(event.reason.name)}


def _trade(event: Trade) -> _Parts:
    buyer, seller = (party.order_id or party.member for party in (event.buyer, event.seller))
    return "trade", (Lot(event.size, event.price), buyer, seller), {}


def _spread(event: SpreadTrade, session: Session) -> list[Fact]:
    """The trade as its older order wrote the strategy, and each option leg of it."""
    parties = event.buyer.order_id, event.seller.order_id
    sign = session.written_sign(*parties)
    legs = [
        Fact("leg", (Lot(leg.size, leg.price), *parties[:: _sign(leg.side)]), series=leg.series)
        for leg in event.legs
        if not is_stock(leg.series)
    ]
    return [Fact("spread", (Lot(event.size, sign * event.price), *parties[::sign])), *legs]


def _sign(side: Side) -> int:
    return 1 if side is Side.BUY else -1


def _broadcast(event: AuctionStarted, sign: int) -> _Parts:
    details = {
        "mechanism": keyword(event.mechanism.name),
        "side": HIDDEN if event.side is None else "buy" if _sign(event.side) == sign else "sell",
        "price": HIDDEN if event.price is None else format_price(sign * event.price),
        "size": HIDDEN if event.size is None else event.size,
    }
    return "auction", (event.order_id,), details


def _cancelled(event: Cancelled) -> _Parts:
    if event.reason is CancelReason.UNUSED:
        return "unused", (event.order_id, event.size), {}
    return "cancelled", (event.order_id, event.size), _reason(event)


def _withdrawn(event: Withdrawn) -> _Parts:
    side = "bid" if event.side is Side.BUY else "offer"
    return "withdrawn", (event.member, side, event.size), _reason(event)


def _imbalance(event: Imbalance) -> _Parts:
    left = {keyword(side.name): event.size if side is event.side else 0 for side in Side}
    return "imbalance", (format_price(event.price), event.matched), left


def _restriction(event: Restricted | Reentered) -> Mapping[str, object]:
    return {"restriction": keyword(event.restriction.name)}


_FACTS: Final[dict[type, Callable[[Any], _Parts]]] = {
    Trade: _trade,
    Exposed: lambda e: ("exposed", (e.order_id, Lot(e.size, e.price)), {}),
    Routed: lambda e: ("route", (e.order_id, e.venue, Lot(e.size, e.price)), {}),
    FilledAway: lambda e: ("filled", (e.order_id, e.venue, Lot(e.size, e.price)), {}),
    Cancelled: _cancelled,
    Returned: lambda e: ("returned", (e.order_id, e.venue, Lot(e.size, e.price)), {}),
    RouteStuck: lambda e: ("stuck", (e.order_id, e.venue, Lot(e.size, e.price)), {}),
    CancelPending: lambda e: ("pending", (e.order_id, e.size), {}),
    Replaced: lambda e: ("replaced", (e.order_id, "kept" if e.kept_priority else "lost"), {}),
    TimerStarted: lambda e: ("timer", (e.order_id,), {"duration": format_duration(e.due - e.time)}),
    Withdrawn: _withdrawn,
    Held: lambda e: ("held", (e.order_id or e.member, e.open), {}),
    Elected: lambda e: ("elected", (e.order_id,), {}),
    Imbalance: _imbalance,
    Opened: lambda e: ("opened", (Lot(e.size, e.price) if e.size else EMPTY,), {}),
    Restricted: lambda e: ("restricted", (e.member,), _restriction(e)),
    Reentered: lambda e: ("reentered", (e.member,), _restriction(e)),
    Allocated: lambda e: ("allocated", (e.member, e.allocation.size), {}),
    AuctionEnded: lambda e: ("ended", (e.order_id,), {"ending": keyword(e.ending.name)}),
    LeggingChanged: lambda e: ("legging", (e.order_id, Lot(e.size, e.price) if e.size else EMPTY), {}),
    StockSent: lambda e: ("stock-sent", (keyword(e.side.name), Lot(e.shares, e.price)), {}),
    StockPending: lambda e: ("stock-pending", (e.order_id, e.size), {}),
    StockSettled: lambda e: ("stock-settled", (e.order_id, "executed" if e.executed else "failed"), {}),
    StockStuck: lambda e: ("stock-stuck", (), {}),
}

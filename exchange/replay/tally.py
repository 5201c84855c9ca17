"""How a run's orders fared."""

from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import Final

from exchange.engine.commands import NewOrder
from exchange.engine.controls import MILLISECOND
from exchange.engine.events import Event, Exposed, Rejected, Trade
from exchange.engine.prices import CENT
from exchange.engine.route_events import FilledAway, TimerEnded, TimerStarted
from exchange.engine.terms import Routing, Side
from exchange.engine.views import Top


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The shares are of contracts, from 0 to 1. A figure that has nothing to measure is None."""

    routing: str
    route_timer_ms: float
    orders: int
    fill_rate: float | None
    filled_during_timer: float | None
    """Of the contracts filled: here, while a Route Timer ran. For DNR, within that time of an exposure."""
    filled_away: float | None
    price_improvement_cents: float | None
    """For each contract filled, against the far side of the NBBO on arrival. Below zero is worse."""
    time_to_fill_ms: float | None
    """The median, over the orders that filled in full."""


@dataclass(slots=True)
class _Working:
    sign: int
    arrived: int
    far_side: int
    left: int
    is_routable: bool
    timer_due: int = 0


class Tally:
    def __init__(self, route_timer: int) -> None:
        self._route_timer: Final = route_timer
        self._working: Final[dict[str, _Working]] = {}
        self._sums: Final[Counter[str]] = Counter()
        self._times: Final[list[int]] = []

    def expect(self, order: NewOrder, now: int, top: Top | None) -> None:
        """Call it just before the order arrives. A series that is not listed has no `top`."""
        sign = 1 if order.side is Side.BUY else -1
        far_side = 0 if top is None else (top.national_offer if sign > 0 else top.national_bid).price
        is_routable = order.routing is not Routing.DNR
        self._working[order.order_id] = _Working(sign, now, far_side, order.size, is_routable)
        self._sums.update(orders=1, ordered=order.size)

    def see(self, event: Event) -> None:
        if isinstance(event, Trade):
            for party in (event.buyer, event.seller):
                self._fill(party.order_id, event, False)
        elif isinstance(event, FilledAway):
            self._fill(event.order_id, event, True)
        elif isinstance(event, Exposed | TimerStarted | TimerEnded) and event.order_id in self._working:
            self._follow_timer(self._working[event.order_id], event)
        elif isinstance(event, Rejected) and event.order_id in self._working:
            self._sums.subtract({"orders": 1, "ordered": self._working.pop(event.order_id).left})

    def figures(self, routing: str) -> Figures:
        sums = self._sums
        return Figures(
            routing=routing,
            route_timer_ms=self._route_timer / MILLISECOND,
            orders=sums["orders"],
            fill_rate=_ratio(sums["filled"], sums["ordered"]),
            filled_during_timer=_ratio(sums["during_timer"], sums["filled"]),
            filled_away=_ratio(sums["away"], sums["filled"]),
            price_improvement_cents=_ratio(sums["improvement"], sums["compared"] * CENT),
            time_to_fill_ms=round(median(self._times) / MILLISECOND, 1) if self._times else None,
        )

    def _follow_timer(self, order: _Working, event: Exposed | TimerStarted | TimerEnded) -> None:
        if isinstance(event, TimerEnded):  # what stops a timer early may trade in that same instant
            order.timer_due = min(order.timer_due, event.time + 1)
        elif isinstance(event, TimerStarted) or not order.is_routable:
            order.timer_due = event.time + self._route_timer

    def _fill(self, order_id: str, fill: Trade | FilledAway, is_away: bool) -> None:
        order, size = self._working.get(order_id), fill.size
        if order is None:
            return
        self._sums["filled"] += size
        self._sums["away"] += size if is_away else 0
        self._sums["during_timer"] += size if not is_away and fill.time < order.timer_due else 0
        if order.far_side:
            self._sums.update(compared=size, improvement=size * order.sign * (order.far_side - fill.price))
        order.left -= size
        if order.left == 0:
            self._times.append(fill.time - order.arrived)
            del self._working[order_id]


def _ratio(part: int, whole: int) -> float | None:
    return round(part / whole, 4) if whole else None

"""How a run's orders fared."""

from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import Final

from exchange.engine.commands import NewOrder
from exchange.engine.controls import MILLISECOND
from exchange.engine.engine import Engine
from exchange.engine.events import Event, Rejected, Trade
from exchange.engine.prices import CENT
from exchange.engine.route_events import FilledAway
from exchange.engine.terms import Side


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The shares are of contracts, from 0 to 1. A figure that has nothing to measure is None."""

    routing: str
    route_timer_ms: float
    orders: int
    fill_rate: float | None
    filled_during_timer: float | None
    """Of the contracts filled: here, after arrival and within one Route Timer of it."""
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


class Tally:
    def __init__(self, route_timer: int) -> None:
        self.rejections: Final[Counter[str]] = Counter()
        self._route_timer: Final = route_timer
        self._working: Final[dict[str, _Working]] = {}
        self._sums: Final[Counter[str]] = Counter()
        self._times: Final[list[int]] = []

    def expect(self, order: NewOrder, engine: Engine) -> None:
        """Call it just before the order arrives."""
        try:
            top = engine.top(order.series)
            far_side = (top.national_offer if order.side is Side.BUY else top.national_bid).price
        except KeyError:  # the engine will reject it
            far_side = 0
        self._working[order.order_id] = _Working(
            1 if order.side is Side.BUY else -1, engine.now, far_side, order.size
        )
        self._sums.update(orders=1, ordered=order.size)

    def see(self, event: Event) -> None:
        if isinstance(event, Trade):
            for party in (event.buyer, event.seller):
                self._fill(party.order_id, event, False)
        elif isinstance(event, FilledAway):
            self._fill(event.order_id, event, True)
        elif isinstance(event, Rejected) and event.order_id in self._working:
            self.rejections[event.reason.name] += 1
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

    def _fill(self, order_id: str, fill: Trade | FilledAway, is_away: bool) -> None:
        order, size = self._working.get(order_id), fill.size
        if order is None:
            return
        waited = fill.time - order.arrived
        self._sums["filled"] += size
        self._sums["away"] += size if is_away else 0
        self._sums["during_timer"] += size if not is_away and 0 < waited < self._route_timer else 0
        if order.far_side:
            self._sums.update(compared=size, improvement=size * order.sign * (order.far_side - fill.price))
        order.left -= size
        if order.left == 0:
            self._times.append(waited)
            del self._working[order_id]


def _ratio(part: int, whole: int) -> float | None:
    return round(part / whole, 4) if whole else None

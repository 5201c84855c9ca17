"""One pass through the day: the recorded quotes, the orders, and the simulated Market Makers and venues."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import partial
from heapq import heappop, heappush
from itertools import count
from random import Random
from typing import Final

from exchange.engine.class_controls import DefineClass
from exchange.engine.commands import CancelOrder, Command, NewOrder, Quote
from exchange.engine.controls import (
    MILLISECOND,
    SECOND,
    AdvanceClock,
    AwayQuote,
    Fill,
    ListSeries,
    RouteReply,
    SetBusinessDate,
)
from exchange.engine.engine import Engine
from exchange.engine.events import Event, Exposed, Rejected
from exchange.engine.increments import INCREMENTS
from exchange.engine.route_events import Routed
from exchange.engine.terms import Capacity, OrderType, Routing, Side, TimeInForce
from exchange.journal.state import root_of
from exchange.replay.tally import Tally
from venues.recorded import RecordedDay, RecordedOrder, Tick
from venues.recorded.times import EASTERN

CUSTOMER: Final = "REPLAY"
MARKET_MAKER: Final = "SIMULATED-MM"
VENUE_LATENCY: Final = 2 * MILLISECOND
PATIENCE: Final = 300 * SECOND
RESPONSE_CHANCE: Final = 0.4
MEAN_REACTION: Final = 150 * MILLISECOND
_INPUTS: Final = {ListSeries: "series", AwayQuote: "quote", NewOrder: "order"}

Apply = Callable[[Command], list[Event]]


@dataclass(frozen=True, kw_only=True)
class Plan:
    day: RecordedDay
    ticks: Sequence[Tick]
    """Each venue's."""
    orders: Sequence[RecordedOrder]
    routings: Sequence[Routing]
    """One for each order."""
    route_timer: int
    seed: int


class Run:
    """What is drawn at random depends only on the order or quote concerned, so runs differ as planned."""

    def __init__(self, plan: Plan, engine: Engine) -> None:
        self.tally: Final = Tally(plan.route_timer)
        self.rejections: Final[Counter[tuple[str, str]]] = Counter()
        """By the kind of input and the reason."""
        self.first_rejections: Final[dict[tuple[str, str], Rejected]] = {}
        self.orders_numbered = 0
        self.ticks_done = 0
        self.apply: Apply = engine.apply
        self._plan: Final = plan
        self._engine: Final = engine
        # Noon, because the clocks change only in the night.
        noon = datetime.combine(plan.day.date, time(12), EASTERN)
        self._midnight: Final = (int(noon.timestamp()) - 12 * 3600) * SECOND
        self._traded: Final = {order.series for order in plan.orders}
        self._listed: Final[set[str]] = set()
        self._shown: Final[dict[tuple[str, str], Tick]] = {}
        self._unexposed: Final[dict[str, int]] = {}
        self._agenda: Final[list[tuple[int, int, Callable[[], None]]]] = []
        self._numbers: Final = count()
        for number, order in enumerate(plan.orders):
            self._at(self._midnight + order.time, partial(self._enter, number))

    def begin(self) -> None:
        plan = self._plan
        self.apply(AdvanceClock(to=self._midnight))
        self.apply(SetBusinessDate(date=plan.day.date.isoformat()))
        for root, increments in plan.day.increments.items():
            self.apply(DefineClass(root=root, increments=increments, route_timer=plan.route_timer))
        for series in sorted({tick.series for tick in plan.ticks}):
            if self._send(ListSeries(series=series)):
                self._listed.add(series)

    def advance(self, steps: int) -> bool:
        """Take up to this many steps. False once the day is over."""
        ticks = self._plan.ticks
        for _ in range(steps):
            next_tick = self._midnight + ticks[self.ticks_done].time if self.ticks_done < len(ticks) else None
            timer, planned = self._engine.next_timer(), self._agenda[0][0] if self._agenda else None
            due = min((each for each in (next_tick, planned, timer) if each is not None), default=None)
            if due is None:
                return False
            if due > self._engine.now or due == timer:
                self._send(AdvanceClock(to=due))
            elif due == next_tick:
                self._publish(ticks[self.ticks_done])
                self.ticks_done += 1
                self._quote(ticks[self.ticks_done - 1])
            else:
                heappop(self._agenda)[2]()
        return True

    def _at(self, when: int, action: Callable[[], None]) -> None:
        heappush(self._agenda, (when, next(self._numbers), action))

    def _send(self, command: Command) -> bool:
        """False if it is rejected."""
        for event in self.apply(command):
            self.tally.see(event)
            if isinstance(event, Rejected):
                self._count(command, event)
                return False
            if isinstance(event, Routed):
                self._at(event.time + VENUE_LATENCY, partial(self._answer, event))
            elif isinstance(event, Exposed) and event.order_id in self._unexposed:
                self._consider(event, Random(f"{self._plan.seed}/{self._unexposed.pop(event.order_id)}"))
        return True

    def _count(self, command: Command, rejected: Rejected) -> None:
        if rejected.member != MARKET_MAKER and type(command) in _INPUTS:
            key = (_INPUTS[type(command)], rejected.reason.name)
            self.rejections[key] += 1
            self.first_rejections.setdefault(key, rejected)

    def _publish(self, tick: Tick) -> None:
        _, series, venue, bid, bid_size, offer, offer_size = tick
        if series in self._listed and self._send(
            AwayQuote(
                venue=venue, series=series, bid=bid, bid_size=bid_size, offer=offer, offer_size=offer_size
            )
        ):
            self._shown[series, venue] = tick

    def _quote(self, tick: Tick) -> None:
        """Where there are orders, a Market Maker joins each side of the away market or stands behind it."""
        following = self._plan.ticks[self.ticks_done : self.ticks_done + 1]
        if tick.series not in self._traded or tick.series not in self._listed:
            return
        if any(each[:2] == tick[:2] for each in following):
            return
        top, random = self._engine.top(tick.series), Random(f"{self._plan.seed}/{tick.series}/{tick.time}")
        grid = INCREMENTS[self._plan.day.increments[root_of(tick.series)]]
        bid, offer = grid.floor(top.away_bid.price), -grid.floor(-top.away_offer.price)
        size = random.choice((5, 10, 20)) if 0 < bid < offer else 0
        bid = bid if random.random() < 0.25 else max(0, grid.below(bid))
        offer = offer if random.random() < 0.25 else grid.above(offer)
        self._send(
            Quote(
                member=MARKET_MAKER,
                series=tick.series,
                bid=bid,
                bid_size=size,
                offer=offer,
                offer_size=size,
                cancel_if_repriced=True,
            )
        )

    def _enter(self, number: int) -> None:
        order, order_id = self._plan.orders[number], self._new_id()
        terms = NewOrder(
            order_id=order_id,
            client_order_id=order.id,
            member=CUSTOMER,
            series=order.series,
            side=Side.BUY if order.is_buy else Side.SELL,
            size=order.size,
            price=order.price or 0,
            order_type=OrderType.MARKET if order.price is None else OrderType.LIMIT,
            capacity=Capacity.PRIORITY_CUSTOMER if order.is_customer else Capacity.FIRM,
            routing=self._plan.routings[number],
        )
        top = self._engine.top(order.series) if order.series in self._listed else None
        self.tally.expect(terms, self._engine.now, top)
        self._unexposed[order_id] = number
        self._send(terms)
        self._at(self._engine.now + PATIENCE, partial(self._give_up, order_id))

    def _give_up(self, order_id: str) -> None:
        self._unexposed.pop(order_id, None)
        if self._engine.order(order_id) is not None:
            self._send(CancelOrder(order_id=order_id))

    def _consider(self, exposed: Exposed, random: Random) -> None:
        if random.random() < RESPONSE_CHANCE:
            self._at(
                exposed.time + 1 + int(random.expovariate(1 / MEAN_REACTION)), partial(self._respond, exposed)
            )

    def _respond(self, exposed: Exposed) -> None:
        self._send(
            NewOrder(
                order_id=self._new_id(),
                member=MARKET_MAKER,
                series=exposed.series,
                side=Side.SELL if exposed.side is Side.BUY else Side.BUY,
                size=exposed.size,
                price=exposed.price,
                capacity=Capacity.MARKET_MAKER,
                time_in_force=TimeInForce.IOC,
            )
        )

    def _answer(self, route: Routed) -> None:
        """The venue fills what it shows, and shows that much less until its next recorded quote."""
        shown = self._shown[route.series, route.venue]
        name, sign = ("offer", 1) if route.side is Side.BUY else ("bid", -1)
        price, available = getattr(shown, name), getattr(shown, f"{name}_size")
        size = min(route.size, available) if sign * price <= sign * route.price else 0
        self._publish(shown._replace(**{f"{name}_size": available - size}))
        self._send(
            RouteReply(
                route_id=route.route_id,
                venue=route.venue,
                fills=[Fill(size=size, price=price)] if size else [],
            )
        )

    def _new_id(self) -> str:
        self.orders_numbered += 1
        return str(self.orders_numbered)

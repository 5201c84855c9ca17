"""One pass through the day: the recorded quotes, the orders and the simulated parties, in time order."""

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
from exchange.engine.commands import CancelOrder, Command, NewOrder
from exchange.engine.complex.notation import root_of
from exchange.engine.controls import (
    SECOND,
    AdvanceClock,
    AwayQuote,
    ListSeries,
    SetBusinessDate,
)
from exchange.engine.engine import Engine
from exchange.engine.events import Event, Exposed, Rejected
from exchange.engine.increments import INCREMENTS
from exchange.engine.route_events import Routed
from exchange.engine.terms import Capacity, OrderType, Routing, Side
from exchange.replay import market_maker, venue
from exchange.replay.tally import Tally
from exchange.service.clock import EASTERN
from venues.recorded import RecordedDay, RecordedOrder, Tick

CUSTOMER: Final = "REPLAY"
PATIENCE: Final = 300 * SECOND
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
                tick = ticks[self.ticks_done]
                self.ticks_done += 1
                self._publish(tick)
                self._quote(tick)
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
                self._at(event.time + venue.LATENCY, partial(self._answer, event))
            elif isinstance(event, Exposed) and event.order_id in self._unexposed:
                self._consider(event, Random(f"{self._plan.seed}/{self._unexposed.pop(event.order_id)}"))
        return True

    def _count(self, command: Command, rejected: Rejected) -> None:
        if rejected.member != market_maker.NAME and type(command) in _INPUTS:
            key = (_INPUTS[type(command)], rejected.reason.name)
            self.rejections[key] += 1
            self.first_rejections.setdefault(key, rejected)

    def _publish(self, tick: Tick) -> None:
        if tick.series in self._listed and self._send(venue.quote(tick)):
            self._shown[tick.series, tick.venue] = tick

    def _quote(self, tick: Tick) -> None:
        """The Market Maker quotes where there are orders, once every venue has spoken for this instant."""
        following = self._plan.ticks[self.ticks_done : self.ticks_done + 1]
        if tick.series not in self._traded or tick.series not in self._listed:
            return
        if any(each[:2] == tick[:2] for each in following):
            return
        grid = INCREMENTS[self._plan.day.increments[root_of(tick.series)]]
        random = Random(f"{self._plan.seed}/{tick.series}/{tick.time}")
        self._send(market_maker.quote(self._engine.top(tick.series), grid, random))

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
        if (delay := market_maker.reaction(random)) is not None:
            self._at(exposed.time + delay, partial(self._respond, exposed))

    def _respond(self, exposed: Exposed) -> None:
        self._send(market_maker.response(self._new_id(), exposed))

    def _answer(self, route: Routed) -> None:
        left, reply = venue.answer(route, self._shown[route.series, route.venue])
        self._publish(left)
        self._send(reply)

    def _new_id(self) -> str:
        self.orders_numbered += 1
        return str(self.orders_numbered)

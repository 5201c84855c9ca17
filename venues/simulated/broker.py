"""A simulated broker-dealer. It reaches no stock market, and remembers its orders only while it runs."""

import asyncio
import random
from dataclasses import dataclass
from typing import Final

from venues.broker import BrokerLink, BrokerSetup, StockAnswer, StockOrder
from venues.simulated.options import read_broker_options

MAX_REMEMBERED: Final = 100_000


@dataclass(slots=True)
class _Outcome:
    answer: StockAnswer
    is_told: bool = False


class SimulatedBroker:
    """Simulated broker-dealer: by default it executes every stock leg in 5 ms."""

    kind: Final = "broker"

    def __init__(self, setup: BrokerSetup) -> None:
        self._options: Final = read_broker_options(setup.options)
        self._random: Final = random.Random(f"{setup.seed}:{setup.name}")
        self._outcomes: Final[dict[str, _Outcome]] = {}

    async def run(self, link: BrokerLink) -> None:
        await asyncio.Event().wait()

    async def execute(self, order: StockOrder, link: BrokerLink) -> None:
        if order.id in self._outcomes:
            await self.reconcile(order, link)
            return
        options, draw = self._options, self._random.random
        fails, is_silent, delay = draw() < options.failure, draw() < options.silence, draw() * options.jitter
        outcome = self._remember(order, "the simulated broker-dealer failed it" if fails else "")
        await link.sleep(options.latency + delay)
        if not is_silent:
            outcome.is_told = True
            link.answer(outcome.answer)

    async def reconcile(self, order: StockOrder, link: BrokerLink) -> None:
        outcome = self._outcomes.get(order.id)
        if outcome is None:
            outcome = self._remember(order, "the simulated broker-dealer has no such order")
            outcome.is_told = True
        if outcome.is_told:  # otherwise it is still on its way, or is to stay unanswered
            link.answer(outcome.answer)

    def _remember(self, order: StockOrder, fault: str) -> _Outcome:
        if len(self._outcomes) >= MAX_REMEMBERED:
            del self._outcomes[next(iter(self._outcomes))]
        answer = StockAnswer(order_id=order.id, executed=not fault, reason=fault)
        return self._outcomes.setdefault(order.id, _Outcome(answer))

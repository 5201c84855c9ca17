"""Running timers, in the order that they end: by due time, then by when they started."""

from heapq import heappop, heappush
from typing import Final

from exchange.engine.interest import Interest, Order
from exchange.engine.series import Series


class Timer:
    def __init__(self, due: int) -> None:
        self.due: Final = due
        self.number = 0
        self.running = True


class RouteTimer(Timer):
    def __init__(self, due: int, order: Order, routing_rule: str) -> None:
        super().__init__(due)
        self.order: Final = order
        self.routing_rule: Final = routing_rule


class PostingTimer(Timer):
    """Interest is posted at the edge of its Acceptable Trade Range."""

    def __init__(self, due: int, interest: Interest) -> None:
        super().__init__(due)
        self.interest: Final = interest


class MarketOrderTimer(Timer):
    def __init__(self, due: int, order: Order) -> None:
        super().__init__(due)
        self.order: Final = order


class OpeningTimer(Timer):
    """The wait after an imbalance message, of which there have been `messages`."""

    def __init__(self, due: int, series: Series, messages: int) -> None:
        super().__init__(due)
        self.series: Final = series
        self.messages: Final = messages


class Timers:
    """A stopped timer stays in the heap until its time comes, which is within a minute."""

    def __init__(self) -> None:
        self.started = 0
        self._heap: Final[list[tuple[int, int, Timer]]] = []

    def start(self, timer: Timer) -> None:
        self.started += 1
        timer.number = self.started
        heappush(self._heap, (timer.due, timer.number, timer))

    def first(self) -> Timer | None:
        while self._heap:
            timer = self._heap[0][2]
            if timer.running:
                return timer
            heappop(self._heap)
        return None

    def running(self) -> list[Timer]:
        return [entry[2] for entry in sorted(self._heap) if entry[2].running]

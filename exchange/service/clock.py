"""The exchange's time, in nanoseconds since 1970: real, or virtual for tests."""

import asyncio
import datetime as dt
import time
from collections.abc import Callable
from datetime import date
from heapq import heappop, heappush
from itertools import count
from typing import Final, Protocol
from zoneinfo import ZoneInfo

from exchange.engine.controls import SECOND

EASTERN: Final = ZoneInfo("America/New_York")
_LONGEST_WAIT: Final = 10 * SECOND


class Clock(Protocol):
    def now(self) -> int: ...

    def call_at(self, when: int, callback: Callable[[], None]) -> None:
        """Call it on the event loop. There is no cancelling: a callback checks whether it is still wanted."""


class RealClock:
    """It runs on from `not_before` if the system's clock is behind that, or is set back."""

    def __init__(self, not_before: int) -> None:
        self._last = not_before
        self._ahead = 0

    def now(self) -> int:
        now = time.time_ns() + self._ahead
        if now < self._last:
            self._ahead += self._last - now
        self._last = max(now, self._last)
        return self._last

    def call_at(self, when: int, callback: Callable[[], None]) -> None:
        # The loop's own time misses a suspended machine and a clock that is set forward, so look often.
        wait = min(when - self.now(), _LONGEST_WAIT)
        asyncio.get_running_loop().call_later(wait / SECOND, self._ring, when, callback)

    def _ring(self, when: int, callback: Callable[[], None]) -> None:
        if self.now() >= when:
            callback()
        else:
            self.call_at(when, callback)


class VirtualClock:
    def __init__(self, now: int) -> None:
        self._now = now
        self._numbers: Final = count()
        self._waiting: Final[list[tuple[int, int, Callable[[], None]]]] = []

    def now(self) -> int:
        return self._now

    def call_at(self, when: int, callback: Callable[[], None]) -> None:
        heappush(self._waiting, (when, next(self._numbers), callback))

    def step(self, until: int) -> bool:
        """Go to the next time that anything waits for, and call it; or else go to `until` and say False."""
        if not self._waiting or self._waiting[0][0] > until:
            self._now = max(self._now, until)
            return False
        self._now = max(self._now, self._waiting[0][0])
        while self._waiting and self._waiting[0][0] <= self._now:
            heappop(self._waiting)[2]()
        return True


def eastern_date(now: int) -> date:
    return dt.datetime.fromtimestamp(now // SECOND, EASTERN).date()


def eastern_time(day: date, time_of_day: dt.time) -> int:
    return int(dt.datetime.combine(day, time_of_day, EASTERN).timestamp()) * SECOND

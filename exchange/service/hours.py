"""The hours of trading in Eastern time, on the days that the New York Stock Exchange is open."""

from collections.abc import Iterator
from datetime import date, time, timedelta
from enum import StrEnum
from typing import Final, NamedTuple

from exchange.engine.controls import SECOND
from exchange.service.clock import eastern_date, eastern_time
from exchange.service.market_settings import ScheduleSettings


class Part(StrEnum):
    PREOPEN = "preopen"
    OPEN = "open"
    LATE = "late"  # only the classes that close late still trade
    CLOSED = "closed"


class Phase(NamedTuple):
    """A trading day lasts until the next one's pre-open, so nights and weekends belong to the day before."""

    start: int
    day: date
    part: Part


class Hours:
    def __init__(self, settings: ScheduleSettings) -> None:
        from holidays import financial_holidays  # a server without a schedule need not wait for it

        self._settings: Final = settings
        self._holidays: Final = financial_holidays("XNYS")
        self._half_days: Final = financial_holidays("XNYS", categories=("half_day",))
        self._extra_holidays: Final = frozenset(settings.extra_holidays)

    def phase_at(self, now: int) -> Phase:
        days = self._trading_days(eastern_date(now), -1)
        return next(phase for day in days for phase in reversed(self._phases(day)) if phase.start <= now)

    def phase_after(self, now: int) -> Phase:
        days = self._trading_days(eastern_date(now), 1)
        return next(phase for day in days for phase in self._phases(day) if phase.start > now)

    def just_before_open(self, first: date) -> int:
        """The last minute of the pre-open, on this day or the next trading day."""
        preopen, opening, *_ = self._phases(next(self._trading_days(first, 1)))
        return max(preopen.start, opening.start - 60 * SECOND)

    def _trading_days(self, day: date, step: int) -> Iterator[date]:
        while True:
            if day.weekday() < 5 and day not in self._holidays and day not in self._extra_holidays:
                yield day
            day += timedelta(days=step)

    def _phases(self, day: date) -> list[Phase]:
        settings = self._settings
        close: time = min(settings.close, settings.early_close) if day in self._half_days else settings.close
        starts = {
            Part.PREOPEN: eastern_time(day, settings.preopen),
            Part.OPEN: eastern_time(day, settings.open),
            Part.LATE if settings.late_classes else Part.CLOSED: eastern_time(day, close),
        }
        if settings.late_classes:
            starts[Part.CLOSED] = starts[Part.LATE] + settings.late_by
        return [Phase(start, day, part) for part, start in starts.items()]

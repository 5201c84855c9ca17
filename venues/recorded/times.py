"""Cells to times of day, with or without a date, however a program or a spreadsheet wrote them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Final

from venues.recorded.model import DAY, MILLISECOND
from venues.tables.dates import EASTERN, SERIAL_ZERO, Dates
from venues.tables.table import quoted

_SECOND: Final = 1_000 * MILLISECOND
_CLOCK: Final = re.compile(
    r"(?P<day>.*?)(?:[ ,t_]+|^)(?P<hour>\d{1,2}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<part>\d{1,9})\d*)?)?"
    r" *(?P<half>[ap])?(?:\.? ?m\.?)? *(?:(?P<utc>z|utc|gmt)|e[sd]?t)? *(?P<offset>[+-]\d\d(?::?\d\d)?)?"
)
_NUMBER: Final = re.compile(r"\d{1,19}(?:[.,]\d{1,20})?")
_WITHOUT_HOUR: Final = re.compile(r"\d\d:\d\d[.,]\d")  # as Excel saves a time that has milliseconds
_LONGEST: Final = 100


class Times:
    """Reads one file's times. They are Eastern unless they give a zone."""

    def __init__(self, cells: Iterable[str], day_cells: Iterable[str], day: date | None) -> None:
        self._clocks = {cell: _CLOCK.fullmatch(cell.lower()[:_LONGEST]) for cell in set(cells)}
        days = {*day_cells, *(found["day"] for found in self._clocks.values() if found and found["day"])}
        self.dates = Dates(days)
        if day is not None:
            for cell in sorted(days):
                self.dates.confirm(cell, day)

    def read(self, cell: str, day: date | None) -> tuple[date | None, int]:
        """The date, if the cell or `day` gives one, and the time. Raises `ValueError`."""
        found = self._clocks[cell]
        if found is not None:
            return _from_clock(found, self.dates.day(found["day"]) if found["day"] else day, cell)
        if _WITHOUT_HOUR.fullmatch(cell):
            raise ValueError(
                f"{quoted(cell)} has lost its hour; in the spreadsheet, format it as hh:mm:ss.000"
            )
        if _NUMBER.fullmatch(cell) is None:
            raise ValueError(f"{quoted(cell)} is not a time, such as 09:30:00.250 or 2026-01-05 09:30:00")
        return _from_number(Decimal(cell.replace(",", ".")), day, cell)


def _from_clock(found: re.Match[str], day: date | None, cell: str) -> tuple[date | None, int]:
    hour, minute, second = (int(found[name] or 0) for name in ("hour", "minute", "second"))
    if hour > (12 if found["half"] else 23) or minute > 59 or second > 59:
        raise ValueError(f"{quoted(cell)} is not a time of day")
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    part = int((found["part"] or "").ljust(9, "0"))
    if not (found["utc"] or found["offset"]):
        return day, ((hour * 60 + minute) * 60 + second) * _SECOND + part
    if day is None:
        raise ValueError(f"{quoted(cell)} has a zone, so it needs a date too")
    digits = (found["offset"] or "+00").replace(":", "")
    offset = timedelta(hours=int(digits[:3]), minutes=int(digits[0] + (digits[3:] or "0")))
    return _in_new_york(datetime.combine(day, time(hour, minute, second), UTC) - offset, part)


def _from_number(number: Decimal, day: date | None, cell: str) -> tuple[date | None, int]:
    """A spreadsheet's part of a day, with or without its day; milliseconds after midnight; or Unix time."""
    if number < 1 or (36_526 < number < 73_050 and number % 1):
        whole = SERIAL_ZERO + timedelta(days=int(number)) if number > 1 else day
        return whole, min(round(number % 1 * (DAY // MILLISECOND)) * MILLISECOND, DAY - 1)
    if 3_600_000 <= number < DAY // MILLISECOND:
        return day, int(number * MILLISECOND)
    for unit in (_SECOND, MILLISECOND, 1_000, 1):
        seconds, part = divmod(int(number * unit), _SECOND)
        if 946_684_800 <= seconds < 4_102_444_800:  # this century
            return _in_new_york(datetime.fromtimestamp(seconds, UTC), part)
    raise ValueError(f"{quoted(cell)} could be several times; write it as 09:30:00")


def _in_new_york(moment: datetime, part: int) -> tuple[date, int]:
    local = moment.astimezone(EASTERN)
    return local.date(), ((local.hour * 60 + local.minute) * 60 + local.second) * _SECOND + part

"""Cells to dates, in any spelling that fixes the year, month and day."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import Final
from zoneinfo import ZoneInfo

from venues.tables.months import full_year, worded_date
from venues.tables.table import quoted

EASTERN: Final = ZoneInfo("America/New_York")
SERIAL_ZERO: Final = date(1899, 12, 30)
"""The day from which a spreadsheet counts."""
_ORDERS: Final = ("mdy", "dmy", "ymd")
_TIME: Final = re.compile(
    r"(?:(?<=\d)t|(?<![\d:+]))(?P<hour>\d{1,2})(?::| h )(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"(?:\s*(?P<half>[ap])\.? ?m\b\.?)?(?:\s*(?P<offset>[+-]\d\d(?::?\d\d)?)\b)?"
)
_UNIVERSAL: Final = re.compile(r"(?:\b(?:gmt|utc)|(?<![a-z])z)(?P<offset>[+-]\d{1,2}(?::?\d\d)?)?\b")
# The Nordic countries write a time as 20.47, which only its place after the year tells from a date.
_DOTTED_TIME: Final = re.compile(r"(\d{4},? (?:[a-z.]+ )?\d{1,2})\.(\d\d)(?:\.\d\d)?\b")
_ASIDE: Final = re.compile(r"\([^)]*\)")
# The words around a date are its weekday, its zone, or what joined it to its time.
_NUMERIC: Final = re.compile(r"\D*(\d{1,4}) ?([-/. 年년] ?)(\d{1,2}) ?[-/. 月월] ?(\d{1,4})\D*")
_COUNT: Final = re.compile(r"(\d{5,19})(?:[.,]\d+)?")
_LONGEST: Final = 100


class Dates:
    """Reads one file's dates. Cells such as `20/06/2025` decide the order in those such as `05/06/2025`.

    The methods raise `ValueError` with a cause that reads well after the column's name.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        self._readings = {cell: _readings(cell) for cell in set(cells)}
        self._orders = set(_ORDERS)
        for readings in self._readings.values():
            self._orders &= readings.keys() or self._orders

    def confirm(self, cell: str, day: date) -> bool:
        """Whether the cell can mean `day`, which is known by other means. If so, learn the order from it."""
        orders = {order for order, moment in self._of(cell).items() if moment.date() == day}
        self._orders &= orders or self._orders
        return bool(orders)

    def is_date(self, cell: str) -> bool:
        return bool(self._of(cell))

    def day(self, cell: str) -> date:
        """The date as written, whatever the time and zone."""
        return self._moment(cell).date()

    def eastern_day(self, cell: str) -> date:
        """The date in New York at that moment."""
        moment = self._moment(cell)
        # Midnight is how programs write a date that has no time.
        if moment.tzinfo is None or moment.time() == time():
            return moment.date()
        return moment.astimezone(EASTERN).date()

    def _of(self, cell: str) -> dict[str, datetime]:
        if cell not in self._readings:
            self._readings[cell] = _readings(cell)
        return self._readings[cell]

    def _moment(self, cell: str) -> datetime:
        readings = self._of(cell)
        if not readings:
            raise ValueError(f"{quoted(cell)} is not a date with a year, month and day, such as 2025-06-20")
        moments = {readings[order] for order in self._orders & readings.keys()} or set(readings.values())
        if len(moments) > 1:
            choices = " or ".join(str(moment.date()) for moment in sorted(moments))
            raise ValueError(
                f"{quoted(cell)} is ambiguous: it may be {choices}, and the other dates do not settle "
                "the order of day and month; write dates as YYYY-MM-DD"
            )
        return moments.pop()


def _readings(cell: str) -> dict[str, datetime]:
    """The cell's meaning under each order of day, month and year that makes a date of it."""
    if len(cell) > _LONGEST:
        return {}
    try:
        text, clock = _split_time(_DOTTED_TIME.sub(r"\1:\2", cell.lower()))
        count = _COUNT.fullmatch(text)
        if count and len(count[1]) in (10, 13, 16, 19):  # Unix time, in seconds down to nanoseconds
            return dict.fromkeys(_ORDERS, datetime.fromtimestamp(int(count[1][:10]), UTC))
        days = _counted_days(count[1]) if count else _spelled_days(text)
    except ValueError:
        return {}
    # Yahoo gives 1970 as the last trade of a series that never traded.
    return {order: datetime.combine(day, clock) for order, day in days.items() if 1970 <= day.year <= 2099}


def _split_time(text: str) -> tuple[str, time]:
    zone = None
    if universal := _UNIVERSAL.search(text):
        zone = _zone(universal["offset"] or "+0")
        text = text.replace(universal.group(), " ")
    clock = time()
    if found := _TIME.search(text):
        hour = int(found["hour"])
        if found["half"]:
            hour = hour % 12 + (12 if found["half"] == "p" else 0)
        zone = _zone(found["offset"]) if found["offset"] else zone
        clock = time(hour, int(found["minute"]), int(found["second"] or 0), tzinfo=zone)
        text = text.replace(found.group(), " ")
    return _ASIDE.sub(" ", text).strip(), clock


def _zone(offset: str) -> timezone:
    digits = offset[1:].replace(":", "")
    hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
    return timezone(timedelta(hours=int(hours), minutes=int(minutes)) * (-1 if offset[0] == "-" else 1))


def _counted_days(digits: str) -> dict[str, date]:
    """A spreadsheet's serial date, or a date without separators."""
    if len(digits) == 5:
        return dict.fromkeys(_ORDERS, SERIAL_ZERO + timedelta(days=int(digits)))
    if len(digits) == 6:  # as in an OSI symbol
        return dict.fromkeys(_ORDERS, date(2000 + int(digits[:2]), int(digits[2:4]), int(digits[4:])))
    if len(digits) != 8:
        return {}
    with suppress(ValueError):
        if digits.startswith("20"):
            return _numeric_days(digits[:4], "", digits[4:6], digits[6:])
    return _numeric_days(digits[:2], "", digits[2:4], digits[4:])


def _spelled_days(text: str) -> dict[str, date]:
    if day := worded_date(text):
        return dict.fromkeys(_ORDERS, day)
    numeric = _NUMERIC.fullmatch(text)
    return _numeric_days(*numeric.groups()) if numeric else {}


def _numeric_days(first: str, separator: str, second: str, third: str) -> dict[str, date]:
    if len(first) == 4:
        return dict.fromkeys(_ORDERS, date(int(first), int(second), int(third)))
    terms = {"mdy": (third, first, second), "dmy": (third, second, first)}
    # With bare slashes or points a short year comes last; otherwise both habits are common.
    if separator not in ("/", ".") and len(third) <= 2:
        terms["ymd"] = (first, second, third)
    days = {}
    for order, (year, month, day) in terms.items():
        with suppress(ValueError):
            days[order] = date(full_year(year), int(month), int(day))
    # No country that writes dates with points puts the month first.
    if separator.startswith(".") and "dmy" in days:
        days.pop("mdy", None)
    return days

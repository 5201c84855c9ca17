"""Users' values into wire values. A wrong type raises `TypeError`, and a wrong value `ValueError`."""

import operator
import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from typing import Any, Final, TypeAlias, TypeVar

from exchange.engine import prices
from exchange.v1.types_pb2 import SeriesFilter

T = TypeVar("T")
Price: TypeAlias = Decimal | str
Names: TypeAlias = str | Iterable[str]
Duration: TypeAlias = timedelta | str

_NANOSECONDS: Final = {"us": 10**3, "ms": 10**6, "s": 10**9, "m": 60 * 10**9, "h": 3600 * 10**9}
_NANOSECONDS["d"] = 24 * _NANOSECONDS["h"]
_DURATION: Final = re.compile(r"([0-9]{1,15}(?:\.[0-9]{1,9})?) ?([a-z]+)")


def units(amount: Price, name: str = "price") -> int:
    if not isinstance(amount, str | Decimal):
        kind = type(amount).__name__
        raise TypeError(f"{name} must be a str or Decimal such as '1.15', which is exact; got {kind}")
    return prices.price(amount)


def contracts(size: int, name: str = "size", bits: int = 32) -> int:
    if isinstance(size, bool) or not hasattr(size, "__index__"):
        raise TypeError(f"{name} must be a whole number; got {type(size).__name__}")
    if not -(2 ** (bits - 1)) <= size < 2 ** (bits - 1):
        raise ValueError(f"{name} is out of range")
    return operator.index(size)


def choice(descriptor: Any, value: str, name: str) -> Any:
    """The wire number of an enum member or its name."""
    return pick(enum_numbers(descriptor), value, name)


def pick(known: Mapping[str, T], value: str, name: str) -> T:
    """`value` is one of the `known` names in any case, with `-` or a space for `_`."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be an enum member or its name; got {type(value).__name__}")
    found = known.get(re.sub("[- ]", "_", value.strip().upper()))
    if found is None:
        raise ValueError(f"{name} cannot be {value[:40]!r}; choose from {', '.join(known)}")
    return found


@cache
def enum_numbers(descriptor: Any) -> dict[str, int]:
    """A wire enum's numbers, by their names without the prefix. It leaves out UNSPECIFIED."""
    prefix = descriptor.values_by_number[0].name.removesuffix("UNSPECIFIED")
    return {value.name.removeprefix(prefix): value.number for value in descriptor.values if value.number}


def nanoseconds(duration: Duration) -> int:
    if isinstance(duration, timedelta):
        total = duration // timedelta(microseconds=1) * 1000
    elif not isinstance(duration, str):
        raise TypeError(f"a duration is a timedelta, or a str such as '250ms'; got {type(duration).__name__}")
    elif (found := _DURATION.fullmatch(duration.strip().lower())) and found[2] in _NANOSECONDS:
        total = int(Decimal(found[1]) * _NANOSECONDS[found[2]])
    else:
        raise ValueError(f"{duration[:40]!r} is not a duration; write a number and us, ms, s, m, h or d")
    if abs(total) >= 2**63:
        raise ValueError(f"the duration {duration} is out of range")
    return total


def day(given: date | str, name: str = "date") -> str:
    if not isinstance(given, date | str):
        raise TypeError(f"{name} must be a date, or a str such as '2026-01-05'; got {type(given).__name__}")
    try:
        return f"{date.fromisoformat(given.strip()) if isinstance(given, str) else given:%Y-%m-%d}"
    except ValueError:
        raise ValueError(f"{str(given)[:40]!r} is not a date; write it as 2026-01-05") from None


def names(given: Names) -> list[str]:
    """One name stands for a list of one, and not for its letters."""
    return [given] if isinstance(given, str) else list(given)


def series_filter(series: Names, underlyings: Names) -> SeriesFilter:
    return SeriesFilter(series=names(series), underlyings=names(underlyings))

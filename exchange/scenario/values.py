"""Sizes, prices, lots, durations and the other values that a line holds."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from enum import Enum
from fractions import Fraction
from typing import Final, NamedTuple, TypeVar

from exchange.engine import prices
from exchange.engine.controls import MILLISECOND, SECOND
from exchange.scenario.errors import Mistake, quoted
from exchange.text import suggest

T = TypeVar("T")
E = TypeVar("E", bound=Enum)

LONGEST_NAME: Final = 64
UNITS: Final = {
    "ns": 1,
    "us": 1000,
    "µs": 1000,
    "μs": 1000,
    "ms": MILLISECOND,
    "s": SECOND,
    "m": 60 * SECOND,
    "min": 60 * SECOND,
    "h": 3600 * SECOND,
}
_SIZE: Final = re.compile(r"[+-]?(?:[0-9]{1,18}|[1-9][0-9]{0,2}(?:,[0-9]{3}){1,5})")
_DURATION: Final = re.compile(r"([0-9]{1,18}\.?[0-9]{0,18}|\.[0-9]{1,18})([^0-9.,]*)")
_DATE: Final = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")


class Lot(NamedTuple):
    size: int
    price: int

    def __str__(self) -> str:
        return f"{self.size}@{prices.format_price(self.price)}" if self.size else "-"


EMPTY: Final = Lot(0, 0)


def keyword(word: str) -> str:
    """The one spelling of a keyword, which may be written in any case, with hyphens or underscores."""
    return word.lower().replace("_", "-")


def name(word: str) -> str:
    if "@" in word or "=" in word:
        raise Mistake(f"{quoted(word)} is not a name, which has no '@' or '='")
    if len(word) > LONGEST_NAME:
        raise Mistake(f"the name {quoted(word)} is longer than {LONGEST_NAME} characters")
    return word


def number(word: str, what: str = "a whole number") -> int:
    """Whether it is in range is for the engine to say."""
    if not _SIZE.fullmatch(word):
        raise Mistake(f"{quoted(word)} is not {what}, such as 5")
    return int(word.replace(",", ""))


def size(word: str) -> int:
    return number(word, "a size; write a whole number of contracts")


def price(word: str) -> int:
    try:
        return prices.price(word)
    except ValueError as error:
        raise Mistake(str(error)) from None


def lot(word: str) -> Lot:
    contracts, at, amount = word.partition("@")
    if not (contracts and at and amount):
        raise Mistake(f"{quoted(word)} is not a lot; write SIZE@PRICE, such as 5@1.15")
    return Lot(size(contracts), price(amount))


def side(word: str) -> Lot:
    """One side of a quote."""
    return EMPTY if word == "-" else lot(word)


def duration(word: str) -> int:
    """Nanoseconds."""
    found = _DURATION.fullmatch(word.lower())
    if found is None or found.group(2) not in UNITS:
        raise Mistake(f"{quoted(word)} is not a duration; write a number and us, ms or s, such as 200ms")
    nanoseconds = Fraction(found.group(1)) * UNITS[found.group(2)]
    if nanoseconds.denominator != 1:
        raise Mistake(f"{quoted(word)} is finer than the clock, which counts nanoseconds")
    return int(nanoseconds)


def format_duration(nanoseconds: int) -> str:
    unit = next(unit for unit in ("s", "ms", "us", "ns") if nanoseconds % UNITS[unit] == 0)
    return f"{nanoseconds // UNITS[unit]}{unit}"


def day(word: str) -> date:
    found = _DATE.fullmatch(word)
    try:
        year, month, day_of_month = [int(part) for part in found.groups() if part] if found else (0, 0, 0)
        return date(year, month, day_of_month)
    except ValueError:
        raise Mistake(f"{quoted(word)} is not a date; write year-month-day, such as 2027-01-15") from None


def one_of(what: str, choices: Mapping[str, T]) -> Callable[[str], T]:
    """A reader of one of these keywords."""
    by_keyword = {keyword(choice): value for choice, value in choices.items()}

    def read(word: str) -> T:
        if keyword(word) not in by_keyword:
            raise Mistake(f"{quoted(word)} is not {what}{suggest(word, list(choices))}")
        return by_keyword[keyword(word)]

    return read


def member_of(what: str, members: type[E]) -> Callable[[str], E]:
    """A reader of the name of one of an enum's members."""
    return one_of(what, {keyword(member.name): member for member in members})


switch: Final = one_of("on or off", {"on": True, "off": False})

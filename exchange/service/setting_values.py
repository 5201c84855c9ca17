"""The kinds of value in the settings file. Operators' calls share the checks of names."""

import re
from datetime import date, time
from decimal import Decimal
from typing import Annotated, Final, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from exchange.engine.controls import MILLISECOND, SECOND
from exchange.engine.prices import price
from exchange.engine.symbols import canonical, is_root

_NAME: Final = re.compile(r"[A-Za-z0-9._-]{1,32}")
_DURATION: Final = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) *(us|ms|s|m|h)")
_UNITS: Final = {"us": 1_000, "ms": MILLISECOND, "s": SECOND, "m": 60 * SECOND, "h": 3600 * SECOND}
_T = TypeVar("_T")


def member_name(name: str) -> str:
    """Names are kept in upper case, so that no two differ by case alone."""
    if _NAME.fullmatch(name) is None:
        raise ValueError(
            f"{name[:40]!r} is not a name: 1 to 32 letters, digits, dots, hyphens or underscores"
        )
    return name.upper()


def appointment(root: str) -> str:
    return root if root == "*" else option_root(root)


def option_root(root: str) -> str:
    if not is_root(canonical(root)):
        raise ValueError(f"{root[:40]!r} is not an option root: 1 to 6 letters or digits")
    return canonical(root)


def _duration(value: object) -> int:
    found = _DURATION.fullmatch(value.strip().lower()) if isinstance(value, str) else None
    if found is None or (nanoseconds := int(Decimal(found[1]) * _UNITS[found[2]])) == 0:
        raise ValueError(f'{value!r:.40} is not a duration above zero with its unit, such as "200ms" or "5s"')
    return nanoseconds


def _duration_or_off(value: object) -> int:
    return 0 if _word(value) == "off" else _duration(value)


def _word(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _term(value: object) -> object:
    """The command line spells roles and capacities with hyphens."""
    return _word(value.replace("-", "_")) if isinstance(value, str) else value


def _day(value: object) -> object:
    try:
        return date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError(f"{value!r:.40} is not a date, such as 2026-01-05") from None


def _time_of_day(value: object) -> time:
    found = re.fullmatch("([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?", str(value).strip())
    if found is None:
        raise ValueError(f'{value!r:.40} is not a time of day in Eastern time, such as "09:30" or "16:00"')
    return time(int(found[1]), int(found[2]), int(found[3] or 0))


def checked_day(day: date) -> date:
    if not 2000 <= day.year <= 2099:
        raise ValueError(f"{day} is not from 2000 to 2099, the years that an OSI symbol can name")
    return day


def checked_hash(text: str) -> str:
    if re.fullmatch("[0-9a-fA-F]{64}", text) is None:
        raise ValueError(
            "this is not a SHA-256 in hexadecimal; `exchange ops token` makes a token and its hash"
        )
    return text.lower()


Name = Annotated[str, AfterValidator(member_name)]
Word = Annotated[_T, BeforeValidator(_word)]
Duration = Annotated[int, BeforeValidator(_duration)]
Count = Annotated[int, Field(ge=1, lt=2**31)]
Term = Annotated[_T, BeforeValidator(_term)]
Root = Annotated[str, AfterValidator(option_root)]
DurationOrOff = Annotated[int, BeforeValidator(_duration_or_off)]
Day = Annotated[date, BeforeValidator(_day), AfterValidator(checked_day)]
TimeOfDay = Annotated[time, BeforeValidator(_time_of_day)]
Dollars = Annotated[int, BeforeValidator(lambda value: price(str(value)))]
TokenHash = Annotated[str, AfterValidator(checked_hash)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)

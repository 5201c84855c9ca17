"""The simulators' options, and how they are read from their tables in the settings."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Final

from exchange.engine.prices import MAX_SIZE
from exchange.text import suggest

OUTAGE_KINDS: Final = ("silent", "disconnected")
_DURATION: Final = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) *(us|ms|s|m|h)")
_SECONDS: Final = {"us": 1e-6, "ms": 1e-3, "s": 1.0, "m": 60.0, "h": 3600.0}
_Readers = Mapping[str, Callable[[object], Any]]


@dataclass(frozen=True, kw_only=True, slots=True)
class Outage:
    after: float
    """Seconds of service before it, since the start or the end of the outage before."""
    lasts: float
    kind: str = "silent"


@dataclass(frozen=True, kw_only=True, slots=True)
class Options:
    """Durations are seconds on the exchange's clock, and `None` is "off"."""

    size: int
    latency: float
    jitter: float = 0.0
    fade: float = 0.0
    partial_fill: float = 0.0
    reject: float = 0.0
    replenish: float | None = 1.0
    move_every: float | None = None
    move_count: int = 20
    outages: tuple[Outage, ...] = ()
    outage_every: float | None = None
    outage_lasts: float = 5.0
    outage_kind: str = "silent"


@dataclass(frozen=True, kw_only=True, slots=True)
class BrokerOptions:
    latency: float = 0.005
    jitter: float = 0.0
    failure: float = 0.0
    silence: float = 0.0


def read_broker_options(table: Mapping[str, object]) -> BrokerOptions:
    """Raises `ValueError`, naming the key at fault."""
    readers = {"latency": _duration, "jitter": _duration, "failure": _chance, "silence": _chance}
    return BrokerOptions(**_read(table, readers))


def read_options(table: Mapping[str, object], defaults: Options) -> Options:
    """Raises `ValueError`, naming the key at fault."""
    return replace(defaults, **_read(table, _OPTIONS))


def _read(table: Mapping[str, object], readers: _Readers) -> dict[str, Any]:
    values = {}
    for key, value in table.items():
        if key not in readers:
            raise ValueError(f"unknown option {key!r}{suggest(str(key), list(readers))}")
        try:
            values[key] = readers[key](value)
        except ValueError as error:
            raise ValueError(f"option {key}: {error}") from None
    return values


def _count(value: object) -> int:
    if type(value) is not int or not 1 <= value <= MAX_SIZE:
        raise ValueError(f"{value!r} is not a whole number from 1 to {MAX_SIZE:,}")
    return value


def _chance(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
        raise ValueError(f"{value!r} is not a chance from 0 to 1, such as 0.25")
    return float(value)


def _duration(value: object) -> float:
    if str(value).strip() in ("0", "0.0"):  # the one duration that needs no unit
        return 0.0
    found = _DURATION.fullmatch(str(value).strip().lower())
    if found is None:
        raise ValueError(f'{value!r} is not a duration, such as "5ms" or "1.5s"')
    return float(found.group(1)) * _SECONDS[found.group(2)]


def _period(value: object) -> float:
    # A shorter period would keep the venue, and the exchange's timers, permanently busy.
    if (seconds := _duration(value)) < _SECONDS["ms"]:
        raise ValueError(f'{value!r} is shorter than the minimum, "1ms"')
    return seconds


def _period_or_off(value: object) -> float | None:
    if str(value).strip().lower() == "off":
        return None
    try:
        return _period(value)
    except ValueError as error:
        raise ValueError(f'{error}; "off" turns it off') from None


def _kind(value: object) -> str:
    if (kind := str(value).strip().lower()) not in OUTAGE_KINDS:
        raise ValueError(f"{value!r} is not a kind of outage{suggest(kind, OUTAGE_KINDS)}")
    return kind


def _outages(value: object) -> tuple[Outage, ...]:
    example = '[{after = "10s", lasts = "5s"}]'
    if not isinstance(value, list | tuple) or not all(isinstance(table, Mapping) for table in value):
        raise ValueError(f"{value!r} is not a list of tables, such as {example}")
    tables = [_read(table, {"after": _duration, "lasts": _period, "kind": _kind}) for table in value]
    if not all("after" in table and "lasts" in table for table in tables):
        raise ValueError(f"each outage needs `after` and `lasts`, as in {example}")
    return tuple(Outage(**table) for table in tables)


_OPTIONS: Final[_Readers] = {
    "size": _count,
    "latency": _duration,
    "jitter": _duration,
    "fade": _chance,
    "partial_fill": _chance,
    "reject": _chance,
    "replenish": _period_or_off,
    "move_every": _period_or_off,
    "move_count": _count,
    "outages": _outages,
    "outage_every": _period_or_off,
    "outage_lasts": _period,
    "outage_kind": _kind,
}

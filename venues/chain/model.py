"""What a chain file holds."""

import datetime
from dataclasses import dataclass

from venues.adapter import Quote


class ChainError(ValueError):
    """A chain that cannot be read. The message names the file, the line where there is one, and the cause."""


@dataclass(frozen=True, kw_only=True, slots=True)
class ChainClass:
    """The series that share one root."""

    root: str
    underlying: str
    increments: str
    """A name in `exchange.engine.increments.INCREMENTS`."""
    quotes: tuple[Quote, ...]
    """One for every series, sorted by symbol. An empty side has price 0 and size 0."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Chain:
    date: datetime.date | None
    """The business date, if the file or the caller gave one."""
    format: str
    """One of "cboe", "yahoo" and "plain"."""
    classes: tuple[ChainClass, ...]
    """Sorted by root."""
    notes: tuple[str, ...] = ()
    """Sentences for the user about what was assumed, skipped or looks odd."""

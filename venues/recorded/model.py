"""What a recorded day holds. A time is in nanoseconds after midnight, on the clock in New York."""

import datetime
from dataclasses import dataclass
from typing import Final, NamedTuple

MAX_TICKS: Final = 2_000_000
MILLISECOND: Final = 1_000_000
DAY: Final = 86_400_000 * MILLISECOND


class Tick(NamedTuple):
    """A quote from `time` on. An empty side has price 0 and size 0. `venue` is empty if the file has none."""

    time: int
    series: str
    venue: str
    bid: int
    bid_size: int
    offer: int
    offer_size: int


@dataclass(frozen=True, kw_only=True, slots=True)
class RecordedDay:
    date: datetime.date
    ticks: list[Tick]
    """In time order."""
    increments: dict[str, str]
    """For each class's root."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, slots=True)
class RecordedOrder:
    time: int
    series: str
    is_buy: bool
    size: int
    price: int | None
    """None for a Market Order."""
    routing: str = ""
    """DNR, FIND or SRCH, or empty."""
    is_customer: bool = True
    id: str = ""

"""Recorded days: LEAN minute-quote archives, plain tables of quotes, and tables of a user's own orders."""

from venues.recorded.errors import RecordingError
from venues.recorded.model import RecordedDay, RecordedOrder, Tick
from venues.recorded.orders import read_orders
from venues.recorded.reader import read_day

__all__ = ["RecordedDay", "RecordedOrder", "RecordingError", "Tick", "read_day", "read_orders"]

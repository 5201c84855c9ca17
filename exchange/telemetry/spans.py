"""A span as plain data. It becomes an SDK object only on the thread that exports it."""

from collections import deque
from enum import Enum
from typing import Final, NamedTuple

from exchange.telemetry.sampling import new_span_id

MAX_EVENTS_PER_SPAN: Final = 64
MAX_TEXT: Final = 256

Attributes = dict[str, str | int | bool]


class Note(NamedTuple):
    """A span event."""

    name: str
    time: int
    attributes: Attributes


class Span:
    """`parent_id` is 0 for none. One that is not `sampled` is made only for an exporter that takes all."""

    def __init__(
        self, name: str, trace_id: int, parent_id: int, sampled: bool, start: int, attributes: Attributes
    ) -> None:
        self.name: Final = name
        self.trace_id: Final = trace_id
        self.span_id: Final = new_span_id()
        self.parent_id: Final = parent_id
        self.sampled: Final = sampled
        self.start: Final = start
        self.attributes: Final = attributes
        self.end: int | None = None
        self.error = ""
        self.notes: Final[deque[Note]] = deque(maxlen=MAX_EVENTS_PER_SPAN)
        self.dropped_notes = 0

    def note(self, note: Note) -> None:
        """The oldest gives way, since the last events say how things ended."""
        if len(self.notes) == MAX_EVENTS_PER_SPAN:
            self.dropped_notes += 1
        self.notes.append(note)


def plain(value: object) -> str | int | bool:
    """A field of a command or event as an attribute's value."""
    if isinstance(value, Enum):
        return value.name.lower()
    return value if isinstance(value, int) else str(value)[:MAX_TEXT]

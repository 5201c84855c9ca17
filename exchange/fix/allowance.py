"""A limit on the messages that no member's rate covers, since the journal keeps a trace of each."""

from typing import Final

from exchange.engine.controls import SECOND
from exchange.service.clock import Clock

PER_SECOND: Final = 20
AT_ONCE: Final = 5_000
TO_LOG_ON: Final = 100
"""Enough to be left for a session to recover."""
SPENT: Final = f"over {PER_SECOND} session messages or refused messages a second; wait 10 s"


class Allowance:
    """It is a session's, and outlasts its connections."""

    def __init__(self, clock: Clock) -> None:
        self._clock: Final = clock
        self._whole_at = 0

    def left(self) -> int:
        """Below zero once it is overdrawn."""
        return AT_ONCE - max(0, self._whole_at - self._clock.now()) * PER_SECOND // SECOND

    def spend(self, messages: int) -> None:
        self._whole_at = max(self._whole_at, self._clock.now()) + messages * SECOND // PER_SECOND

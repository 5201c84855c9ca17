"""Whether a session's peer is still there: heartbeats, test requests and the wait for a Logout's answer."""

from typing import Final

from exchange.engine.controls import SECOND
from exchange.fix.dictionary import HEARTBEAT, LOGOUT, TEST_REQUEST
from exchange.fix.sender import Sender
from exchange.fix.tags import Tag
from exchange.service.clock import Clock

LOGOUT_TIMEOUT: Final = 2 * SECOND


class Pulse:
    def __init__(self, clock: Clock, sender: Sender, interval: int) -> None:
        self.interval: Final = interval
        self.heard = clock.now()
        self._clock: Final = clock
        self._sender: Final = sender
        self._is_tested = False
        self._leaves_at: int | None = None

    @property
    def is_leaving(self) -> bool:
        return self._leaves_at is not None

    def hear(self) -> None:
        self.heard, self._is_tested = self._clock.now(), False

    def log_out(self, text: str) -> None:
        if self._leaves_at is None:
            self._sender.send(LOGOUT, [(Tag.Text, text)])
            self._leaves_at = self._clock.now() + LOGOUT_TIMEOUT

    def keep_time(self) -> int | None:
        """When to look again, or None if an answer is overdue. A fifth is allowed for transmission."""
        now, patience = self._clock.now(), self.interval * 6 // 5
        if self._leaves_at is not None or self._is_tested:
            deadline = self._leaves_at or self.heard + 2 * patience
            return None if now >= deadline else deadline
        if now >= self.heard + patience:
            self._is_tested = True
            self._sender.send(TEST_REQUEST, [(Tag.TestReqID, "TEST")])
            return self.heard + 2 * patience
        if now >= self._sender.last_sent + self.interval:
            self._sender.send(HEARTBEAT)
        return min(self.heard + patience, self._sender.last_sent + self.interval)

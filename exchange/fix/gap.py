"""Messages that came before their turn, while those before them are asked for."""

from typing import Final

from exchange.fix.wire import Frame

MAX_EARLY_BYTES: Final = 256 << 10


class Gap:
    def __init__(self, patience: int) -> None:
        self._patience: Final = patience
        self._early: Final[dict[int, Frame]] = {}
        self._bytes = 0
        self._ends_at = 0
        self._last_seen = (0, 0)

    def hold(self, number: int, frame: Frame) -> None:
        """What does not fit is dropped. It comes again, since a resend is asked for without an end."""
        if self._bytes + frame.size > MAX_EARLY_BYTES:
            self._drop_below(self._last_seen[0])
        if number not in self._early and self._bytes + frame.size <= MAX_EARLY_BYTES:
            self._early[number] = frame
            self._bytes += frame.size

    def take(self, number: int) -> Frame | None:
        frame = self._early.pop(number, None)
        self._bytes -= 0 if frame is None else frame.size
        return frame

    def should_ask(self, expected: int, received: int, now: int) -> bool:
        """Once for each gap, and again if its filling has stalled."""
        was_expected, since = self._last_seen
        asks = expected > self._ends_at or (expected == was_expected and now - since >= self._patience)
        if asks or expected != was_expected:
            self._last_seen = (expected, now)
        if asks:
            self._ends_at = received - 1
        return asks

    def _drop_below(self, number: int) -> None:
        for skipped in [each for each in self._early if each < number]:
            self.take(skipped)

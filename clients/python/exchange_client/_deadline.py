"""The time that is left for a call."""

import time


class Deadline:
    def __init__(self, seconds: float | None) -> None:
        self._end = None if seconds is None else time.monotonic() + seconds

    def left(self) -> float | None:
        return None if self._end is None else max(0.0, self._end - time.monotonic())

    def within(self, seconds: float) -> bool:
        left = self.left()
        return left is not None and left <= seconds

    def at_most(self, seconds: float) -> "Deadline":
        return self if self.within(seconds) else Deadline(seconds)

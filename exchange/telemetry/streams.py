"""Writing to a standard stream from a daemon thread."""

import os
import select
from typing import Final, TextIO


class Unbuffered:
    """Writes straight to a stream's descriptor.

    A thread that is blocked inside `sys.stderr.write` holds the stream's lock, which hangs or aborts the
    interpreter when it flushes the stream at exit.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream: Final = stream
        self._descriptor: int | None
        try:
            self._descriptor = stream.fileno()
        except (AttributeError, OSError, ValueError):
            self._descriptor = None

    def write(self, text: str) -> None:
        if self._descriptor is None:
            self._stream.write(text)
            self._stream.flush()
            return
        data = memoryview(text.encode(self._stream.encoding or "utf-8", "backslashreplace"))
        while data:
            try:
                data = data[os.write(self._descriptor, data) :]
            except BlockingIOError:  # whoever shares the pipe has made it non-blocking
                select.select([], [self._descriptor], [])

    def flush(self) -> None:
        """Nothing is held back."""

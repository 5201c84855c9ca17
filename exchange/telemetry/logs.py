"""Structured logs on stderr, through the standard `logging` module."""

import logging
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Final, TextIO

from exchange.telemetry.log_formats import JsonFormatter, TextFormatter
from exchange.telemetry.settings import TelemetryError
from exchange.telemetry.streams import Unbuffered

LEVELS: Final = ("debug", "info", "warning", "error", "critical")
STYLES: Final = ("auto", "json", "text")
MAX_QUEUED_RECORDS: Final = 10_000
FLUSH_SECONDS: Final = 1.0
QUIET_SECONDS: Final = 60.0

_REPETITIVE: Final = ("opentelemetry", "urllib3", "exchange.telemetry")


def configure(level: str = "info", style: str = "auto") -> None:
    """Send the process's log records to stderr. A second call takes the place of the first."""
    level, style = level.lower(), style.lower()
    for name, word, choices in (("level", level, LEVELS), ("style", style, STYLES)):
        if word not in choices:
            raise TelemetryError(f"the log {name} cannot be {word[:40]!r}; choose from {', '.join(choices)}")
    readable = style == "text" or (style == "auto" and sys.stderr is not None and sys.stderr.isatty())
    handler = BackgroundHandler(sys.stderr)
    handler.setFormatter(TextFormatter() if readable else JsonFormatter())
    handler.addFilter(Repeats())
    root = logging.getLogger()
    for earlier in [each for each in root.handlers if isinstance(each, BackgroundHandler)]:
        root.removeHandler(earlier)
        earlier.flush()
        earlier.close()
    root.addHandler(handler)
    root.setLevel(level.upper())
    logging.captureWarnings(True)


class Repeats(logging.Filter):
    """Each line of code that logs about exporting is heard once in `QUIET_SECONDS`."""

    def __init__(self) -> None:
        super().__init__()
        self._heard: Final[dict[tuple[str, int], tuple[float, int]]] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.name.startswith(_REPETITIVE):
            return True
        place, now = (record.pathname, record.lineno), time.monotonic()
        quiet_until, suppressed = self._heard.get(place, (now, 0))
        if now < quiet_until:
            self._heard[place] = (quiet_until, suppressed + 1)
            return False
        self._heard[place] = (now + QUIET_SECONDS, 0)
        if suppressed:
            record.suppressed = suppressed
        return True


class BackgroundHandler(logging.Handler):
    """A thread does the writing, so that a reader who stops reading stalls only that thread."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream: Final = Unbuffered(stream)
        self._lines: Final[deque[str]] = deque()
        self._changed: Final = threading.Condition()
        self._dropped = 0
        self._writing = False
        self._stopped = False
        threading.Thread(target=self._run, name="telemetry-logs", daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        line = self._line(record)
        with self._changed:
            # The oldest gives way, since the last records say why a process ended.
            if len(self._lines) >= MAX_QUEUED_RECORDS:
                self._lines.popleft()
                self._dropped += 1
            self._lines.append(line)
            self._changed.notify_all()

    def flush(self) -> None:
        """`logging` calls this at exit."""
        with self._changed:
            self._changed.wait_for(lambda: self._stopped or not (self._lines or self._writing), FLUSH_SECONDS)

    def close(self) -> None:
        with self._changed:
            self._stopped = True
            self._changed.notify_all()
        super().close()

    def _line(self, record: logging.LogRecord) -> str:
        try:
            return f"{self.format(record)}\n"
        except Exception as error:  # `handleError` would write to stderr from the caller's thread
            place = f"{record.pathname}:{record.lineno}"
            return self._notice("a log record could not be formatted", at=place, error=type(error).__name__)

    def _notice(self, message: str, **extra: object) -> str:
        fields = {"name": __name__, "levelname": "WARNING", "msg": message, **extra}
        return f"{self.format(logging.makeLogRecord(fields))}\n"

    def _run(self) -> None:
        while text := self._next_text():
            with suppress(OSError, ValueError, AttributeError):  # stderr is closed: nobody is left to tell
                self._stream.write(text)

    def _next_text(self) -> str:
        """Empty only once the handler is closed."""
        with self._changed:
            self._writing = False
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._lines or self._stopped)
            lines, dropped = list(self._lines), self._dropped
            self._lines.clear()
            self._dropped, self._writing = 0, bool(lines)
        notice = self._notice("log records were dropped", records=dropped) if dropped else ""
        return notice + "".join(lines)

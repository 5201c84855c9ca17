"""A log record as one line, whatever its text holds."""

import json
import logging
import math
import re
from datetime import UTC, datetime
from enum import Enum
from typing import Final

from exchange.text import printable

MAX_TEXT: Final = 2_000
MAX_TRACEBACK: Final = 8_000

Value = str | int | float | bool | None

_STANDARD: Final = frozenset(vars(logging.makeLogRecord({}))) | {"message", "asctime", "taskName"}
_BARE: Final = re.compile(r'[^\s"=\\]+')


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        # The output is ASCII, so no control character or line separator gets through unescaped.
        return json.dumps(_fields(self, record))


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = _fields(self, record)
        time, level, message = (str(fields.pop(key)) for key in ("time", "level", "message"))
        fields["logger"] = fields.pop("logger")  # last, being the least interesting
        pairs = " ".join(f"{_word(key)}={_word(value)}" for key, value in fields.items())
        return f"{time} {level.upper():<7} {printable(message)}  {pairs}"


def _fields(formatter: logging.Formatter, record: logging.LogRecord) -> dict[str, Value]:
    time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
    fields: dict[str, Value] = {
        "time": time.replace("+00:00", "Z"),
        "level": record.levelname.lower(),
        "logger": record.name,
        "message": _value(record.getMessage()),
    }
    if record.exc_info and record.exc_info[0] is not None:
        fields["exception"] = formatter.formatException(record.exc_info)[-MAX_TRACEBACK:]
    for key, value in vars(record).items():
        if key not in _STANDARD:
            fields[f"extra_{key}" if key in fields else str(key)] = _value(value)
    return fields


def _value(value: object) -> Value:
    if isinstance(value, Enum):
        return value.name.lower()
    if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    text = str(value)
    return text if len(text) <= MAX_TEXT else f"{text[:MAX_TEXT]}..."


def _word(value: Value) -> str:
    if not isinstance(value, str):
        return json.dumps(value)
    if _BARE.fullmatch(value) and value.isprintable():
        return value
    return '"' + printable(value.replace("\\", "\\\\").replace('"', '\\"')) + '"'

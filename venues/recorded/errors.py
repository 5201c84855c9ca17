"""Why a recording, or a table of orders, cannot be read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from exchange.text import UnreadableFile


class RecordingError(ValueError):
    """A file that cannot be read. The message names the file, the line where there is one, and the cause."""


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Gives every fault in a file as a `RecordingError` that names it."""
    try:
        yield
    except UnreadableFile as error:
        raise RecordingError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None
    except OSError as error:
        raise RecordingError(f"{path}: cannot be read: {error.strerror or error}") from None
    except ValueError as error:
        raise RecordingError(f"{path}: {error}") from None

"""Copies SQLite's write-ahead log into its main file between commits, on a thread.

Left to itself, SQLite does that within one commit in every few dozen, which then takes ten times as long and
makes timers late. It still does, if the log gets ahead of this.
"""

import sqlite3
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

from exchange.journal import database
from exchange.journal.errors import JournalError

SHORTEST_REST: Final = 0.02
REST_PER_WORK: Final = 4
"""So that a slow disk is left to the commits for most of the time."""


class Checkpoints:
    def __init__(self, folder: Path) -> None:
        self._folder: Final = folder
        self._thread: Final = ThreadPoolExecutor(1, "checkpoints")
        self._db: sqlite3.Connection | None = None
        self._latest: Future[None] | None = None
        self._due = time.monotonic() + SHORTEST_REST

    @contextmanager
    def held_off(self) -> Iterator[None]:
        """Around each write. Older releases of SQLite can lose a commit that races with a checkpoint."""
        if self._latest is not None:
            self._latest.result()
        yield
        if time.monotonic() >= self._due:
            self._latest = self._thread.submit(self._copy)

    def close(self) -> None:
        if self._latest is not None:
            self._thread.submit(self._disconnect)
            self._latest = None
        self._thread.shutdown()

    def _copy(self) -> None:
        if not (self._folder / database.FILE).is_file():  # connecting would start a new journal in its place
            return
        began = time.monotonic()
        with suppress(sqlite3.Error, JournalError):  # the log keeps it all, and a commit will meet the fault
            self._db = self._db or database.connect(self._folder)
            self._db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
        ended = time.monotonic()
        self._due = ended + max(SHORTEST_REST, REST_PER_WORK * (ended - began))

    def _disconnect(self) -> None:
        if self._db is not None:
            self._db.close()

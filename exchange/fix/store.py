"""What FIX sessions keep across restarts, in a SQLite file beside the journal."""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final, NamedTuple
from zlib import crc32

from exchange.fix.wire import Field
from exchange.journal.database import READ_ERRORS
from exchange.journal.errors import JournalError

FORMAT: Final = 1
FILE: Final = "fix.sqlite"
MAX_SESSIONS: Final = 20_000
_APPLICATION_ID: Final = int.from_bytes(b"OPTF")
_SCHEMA: Final = f"""
BEGIN;
CREATE TABLE meta (journal_id TEXT NOT NULL);
CREATE TABLE sessions (
    key TEXT PRIMARY KEY, next_in INTEGER NOT NULL, next_out INTEGER NOT NULL, position INTEGER NOT NULL,
    turn INTEGER NOT NULL
) WITHOUT ROWID;
CREATE TABLE sent (
    key TEXT, number INTEGER, type TEXT NOT NULL, time TEXT NOT NULL, body BLOB NOT NULL,
    checksum INTEGER NOT NULL, PRIMARY KEY (key, number)
) WITHOUT ROWID;
CREATE TABLE replies (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL, after INTEGER NOT NULL, type TEXT NOT NULL,
    fields TEXT NOT NULL
);
CREATE INDEX replies_by_key ON replies (key, id);
CREATE TABLE changes (
    stream TEXT, order_id TEXT, first INTEGER, last INTEGER NOT NULL, kind INTEGER NOT NULL, id TEXT NOT NULL,
    original TEXT NOT NULL, stands INTEGER NOT NULL, PRIMARY KEY (stream, order_id, first)
) WITHOUT ROWID;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
"""


class Sent(NamedTuple):
    number: int
    type: str
    time: str
    body: bytes


class Reply(NamedTuple):
    """An answer that is no report. It goes out after the report `after`."""

    after: int
    type: str
    fields: list[Field]


class Change(NamedTuple):
    """A link of a ClOrdID chain: a cancel or replace, whose outcome is a stream's items `first` to `last`."""

    stream: str
    order_id: str
    first: int
    last: int
    kind: int
    id: str
    original: str
    stands: bool


@dataclass
class Record:
    """A session. `position` is the last report that it has dealt with. Nothing is kept until `save`."""

    key: str
    next_in: int = 1
    next_out: int = 1
    position: int = 0
    turn: int = 0
    sent: list[Sent] = field(default_factory=list)
    replied: list[int] = field(default_factory=list)
    is_reset: bool = False


class FixStore:
    """Raises `JournalError`. After a failed write it refuses everything, since only a restart can mend it."""

    def __init__(self, folder: Path | None, journal_id: str, max_bytes: int) -> None:
        self._name: Final = "the temporary FIX store" if folder is None else str(folder / FILE)
        self._failure = ""
        with self._guard("opened"):
            self._db: Final = sqlite3.connect("" if folder is None else folder / FILE, isolation_level=None)
        try:
            with self._guard("opened"):
                self._prepare(journal_id, max_bytes)
        except JournalError:
            self._db.close()
            raise

    def close(self) -> None:
        self._db.close()

    def records(self) -> list[Record]:
        return [Record(*row) for row in self._rows("SELECT * FROM sessions")]

    def load(self, key: str) -> Record | None:
        return next((Record(*row) for row in self._rows("SELECT * FROM sessions WHERE key = ?", key)), None)

    def is_full(self) -> bool:
        return bool(self._rows("SELECT count(*) FROM sessions")[0][0] >= MAX_SESSIONS)

    def save(self, record: Record) -> None:
        key, numbers = record.key, (record.next_in, record.next_out, record.position, record.turn)
        with self._writing() as db:
            if record.is_reset:
                db.execute("DELETE FROM sent WHERE key = ?", [key])
            db.execute("INSERT OR REPLACE INTO sessions VALUES (?, ?, ?, ?, ?)", (key, *numbers))
            sent = [(key, *each, crc32(each.body)) for each in record.sent]
            db.executemany("INSERT INTO sent VALUES (?, ?, ?, ?, ?, ?)", sent)
            db.executemany("DELETE FROM replies WHERE id = ?", [[each] for each in record.replied])
            db.execute("COMMIT")
        record.sent, record.replied, record.is_reset = [], [], False

    def settle(self, key: str, turn: Mapping[str, Any]) -> None:
        """Take in a turn that the journal has committed, once. The next `save` makes it durable."""
        with self._writing() as db:
            update = "UPDATE sessions SET turn = :turn, next_in = :next_in WHERE key = :key AND turn < :turn"
            if db.execute(update, {**turn, "key": key}).rowcount:
                db.executemany("INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?, ?, ?)", turn["changes"])
                replies = [(key, after, type, json.dumps(fields)) for after, type, fields in turn["replies"]]
                db.executemany("INSERT INTO replies VALUES (NULL, ?, ?, ?, ?)", replies)

    def sent(self, key: str, first: int, last: int, count: int) -> list[Sent]:
        query = "SELECT * FROM sent WHERE key = ? AND number BETWEEN ? AND ? ORDER BY number LIMIT ?"
        rows = self._rows(query, key, first, last, count)
        for _, number, _, _, body, checksum in rows:
            if not isinstance(body, bytes) or crc32(body) != checksum:
                raise JournalError(f"{self._name}: message {number} of {key} does not match its checksum")
        return [Sent(*row[1:5]) for row in rows]

    def replies(self, key: str, count: int) -> list[tuple[int, Reply]]:
        rows = self._rows("SELECT * FROM replies WHERE key = ? ORDER BY id LIMIT ?", key, count)
        return [(row[0], Reply(row[2], row[3], json.loads(row[4]))) for row in rows]

    def change_at(self, stream: str, order_id: str, item: int) -> Change | None:
        """The request of which this item is an outcome."""
        latest = self._latest("", stream, order_id, item)
        return latest if latest is not None and item <= latest.last else None

    def change_in_force(self, stream: str, order_id: str, item: int, kind: int) -> Change | None:
        """The last request of this kind to have been carried out by then."""
        return self._latest("AND stands AND kind = ?", stream, order_id, item, kind)

    def _latest(self, condition: str, *values: object) -> Change | None:
        query = f"SELECT * FROM changes WHERE stream = ? AND order_id = ? AND first <= ? {condition}"
        return next(
            (Change(*row) for row in self._rows(f"{query} ORDER BY first DESC LIMIT 1", *values)), None
        )

    def _prepare(self, journal_id: str, max_bytes: int) -> None:
        db = self._db
        is_new = not self._rows("SELECT 1 FROM sqlite_schema")
        if not is_new:
            self._check(journal_id)
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "fullfsync = ON"):
            db.execute(f"PRAGMA {pragma}")
        db.execute(f"PRAGMA max_page_count = {max_bytes // self._rows('PRAGMA page_size')[0][0]}")
        if is_new:
            db.executescript(_SCHEMA)
            db.execute("INSERT INTO meta VALUES (?)", [journal_id])
            db.execute("COMMIT")

    def _check(self, journal_id: str) -> None:
        if self._rows("PRAGMA application_id") != [(_APPLICATION_ID,)]:
            raise JournalError(f"{self._name} does not hold this exchange's FIX sessions")
        if (version := self._rows("PRAGMA user_version")[0][0]) > FORMAT:
            text = f"has format {version}, from a later release; this one reads up to {FORMAT}"
            raise JournalError(f"{self._name} {text}")
        if self._rows("SELECT journal_id FROM meta") != [(journal_id,)]:
            raise JournalError(f"{self._name} belongs to another journal; remove it to start FIX afresh")

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self._guard("read"):
            return self._db.execute(query, values).fetchall()

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._guard("written"):
                if not self._db.in_transaction:
                    self._db.execute("BEGIN IMMEDIATE")
                yield self._db
        except JournalError as error:
            self._failure = str(error)
            with suppress(sqlite3.Error):
                self._db.rollback()
            raise

    @contextmanager
    def _guard(self, verb: str) -> Iterator[None]:
        if self._failure:
            raise JournalError(self._failure)
        try:
            yield
        except READ_ERRORS as error:
            raise JournalError(f"{self._name} cannot be {verb}: {error}") from None

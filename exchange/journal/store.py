"""The journal in SQLite. A batch, and all that can be looked up about it, is one transaction."""

import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final, NamedTuple
from zlib import crc32

from exchange.journal import database
from exchange.journal.capture import state_hash
from exchange.journal.checkpoints import Checkpoints
from exchange.journal.errors import Corrupt, JournalError

SNAPSHOTS_KEPT: Final = 3
PART_BYTES: Final = 256 << 10
_FAULTS: Final = {
    "the file": "SELECT integrity_check FROM pragma_integrity_check WHERE integrity_check != 'ok'",
    "the pages": """
        SELECT 'items ' || first || ' to ' || last || ' of ' || stream || ' do not match their checksum'
        FROM pages WHERE checksum IS NOT crc32(body)""",
    "the order of the pages": """
        SELECT 'item ' || (before + 1) || ' of ' || stream || ' is missing'
        FROM (
            SELECT stream, first, lag(last, 1, 0) OVER (PARTITION BY stream ORDER BY last) AS before
            FROM pages
        ) WHERE first != before + 1""",
    "the finished orders": """
        SELECT 'order ' || number || ' does not match its checksum'
        FROM finished_orders WHERE checksum IS NOT crc32(body)""",
    "the memos": """
        SELECT 'the memo on the ' || key || ' does not match its checksum'
        FROM memos WHERE checksum IS NOT crc32(body)""",
}


class RequestRow(NamedTuple):
    """A request with an id. Its outcome is the member's reports `first` to `last`."""

    member: str
    kind: int
    id: str
    day: str
    digest: bytes
    order_id: str
    first: int
    last: int


class FinishedRow(NamedTuple):
    member: str
    number: int
    day: str
    body: bytes


class ExecutionRow(NamedTuple):
    """An execution, here or away, and the number of the member's report that tells of it."""

    member: str
    id: str
    report: int


class PageRow(NamedTuple):
    stream: str
    first: int
    last: int
    body: bytes


@dataclass(kw_only=True)
class Commit:
    position: int
    batch: bytes
    pages: Sequence[PageRow] = field(default_factory=list)
    requests: Sequence[RequestRow] = field(default_factory=list)
    finished: Sequence[FinishedRow] = field(default_factory=list)
    executions: Sequence[ExecutionRow] = field(default_factory=list)
    memos: Mapping[str, bytes] = field(default_factory=dict)


class Store:
    """With no folder it still serves look-ups, from a temporary file, but keeps no batches."""

    def __init__(self, folder: Path | None, *, max_bytes: int = 0, read_only: bool = False) -> None:
        self.durable: Final = folder is not None
        self.name: Final = "the temporary store" if folder is None else str(folder / database.FILE)
        self._lock: Final = None if folder is None or read_only else database.lock(folder)
        self._checkpoints: Final = None if folder is None or read_only else Checkpoints(folder)
        try:
            self._db: Final = database.connect(folder, read_only=read_only)
        except BaseException:
            self._unlock()
            raise
        try:
            self.journal_id = self._journal_id()
            if max_bytes:
                self._one(f"PRAGMA max_page_count = {max_bytes // self._one('PRAGMA page_size')[0]}")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._checkpoints is not None:
            self._checkpoints.close()
        self._db.close()
        self._unlock()

    def commit(self, commit: Commit) -> None:
        batches = [(commit.position, crc32(commit.batch), commit.batch)] if self.durable else []
        pages = [(*page[:3], commit.position, crc32(page.body), page.body) for page in commit.pages]
        finished = [(row.member, row.number, row.day, crc32(row.body), row.body) for row in commit.finished]
        memos = [(key, crc32(body), body) for key, body in commit.memos.items()]
        self._write(
            f"batch {commit.position}",
            ("INSERT INTO batches VALUES (?, ?, ?)", batches),
            ("INSERT INTO pages VALUES (?, ?, ?, ?, ?, ?)", pages),
            ("INSERT OR REPLACE INTO requests VALUES (?, ?, ?, ?, ?, ?, ?, ?)", commit.requests),
            ("INSERT INTO finished_orders VALUES (?, ?, ?, ?, ?)", finished),
            ("INSERT OR REPLACE INTO executions VALUES (?, ?, ?)", commit.executions),
            ("INSERT OR REPLACE INTO memos VALUES (?, ?, ?)", memos),
        )

    def last_position(self) -> int:
        """Batches lost from the very end leave no gap, so the other tables are asked as witnesses."""
        last = self._one("SELECT coalesce(max(position), 0) FROM batches", what="the last batch")[0]
        witnesses = self._all("SELECT position FROM pages ORDER BY rowid DESC LIMIT 1")
        with suppress(Corrupt):  # the journal is whole without its snapshots
            witnesses += self._all("SELECT max(position) FROM snapshots")
        seen = max((row[0] for row in witnesses if isinstance(row[0], int)), default=0)
        if self.durable and seen > last:
            raise Corrupt(f"{self.name}: batch {last + 1} is missing; the journal had reached batch {seen}")
        return int(last)

    def batch(self, position: int) -> bytes:
        what = f"batch {position}"
        row = self._one("SELECT checksum, body FROM batches WHERE position = ?", position, what=what)
        if row is None:
            raise Corrupt(f"{self.name}: {what} is missing")
        return self._checked(what, *row)

    def save_snapshot(self, position: int, body: bytes) -> None:
        for _ in self.saving_snapshot(position, body, state_hash(body)):
            pass

    def saving_snapshot(self, position: int, body: bytes, digest: str) -> Iterator[None]:
        """One short transaction for each step. The row in `snapshots`, with the first part, comes last."""
        what = f"the snapshot at batch {position}"
        self._write(what, ("DELETE FROM snapshots WHERE position = ?", [(position,)]))
        yield from self._dropping_parts(what)
        for at in range(PART_BYTES, len(body), PART_BYTES):
            part = (position, at, body[at : at + PART_BYTES])
            self._write(what, ("INSERT INTO snapshot_parts VALUES (?, ?, ?)", [part]))
            yield
        older = "SELECT position FROM snapshots ORDER BY position DESC LIMIT -1 OFFSET ?"
        self._write(
            what,
            ("INSERT INTO snapshots VALUES (?, ?, ?)", [(position, digest, body[:PART_BYTES])]),
            (f"DELETE FROM snapshots WHERE position IN ({older})", [(SNAPSHOTS_KEPT,)]),
        )
        yield from self._dropping_parts(what)

    def snapshot_positions(self) -> list[int]:
        """Newest first."""
        rows = self._all("SELECT position FROM snapshots ORDER BY position DESC", what="the snapshots")
        return [row[0] for row in rows]

    def snapshot(self, position: int) -> bytes:
        what = f"the snapshot at batch {position}"
        row = self._one("SELECT state_hash, body FROM snapshots WHERE position = ?", position, what=what)
        rest = self._all(
            "SELECT body FROM snapshot_parts WHERE position = ? ORDER BY start", position, what=what
        )
        parts = [] if row is None else [row[1], *(each[0] for each in rest)]
        body = b"".join(part for part in parts if isinstance(part, bytes))
        if row is None or state_hash(body) != row[0]:
            raise Corrupt(f"{self.name}: {what} does not match its state hash")
        return body

    def last_sequence(self, stream: str) -> int:
        return int(self._one("SELECT coalesce(max(last), 0) FROM pages WHERE stream = ?", stream)[0])

    def page_after(self, stream: str, sequence: int) -> bytes:
        """The page that holds the item after `sequence`, which must exist."""
        what = f"item {sequence + 1} of {stream}"
        query = "SELECT first, checksum, body FROM pages WHERE stream = ? AND last > ? ORDER BY last LIMIT 1"
        row = self._one(query, stream, sequence, what=what)
        if row is None or not isinstance(row[0], int) or row[0] > sequence + 1:
            raise Corrupt(f"{self.name}: {what} is missing")
        return self._checked(what, *row[1:])

    def request(self, member: str, kind: int, request_id: str) -> RequestRow | None:
        row = self._one(
            "SELECT * FROM requests WHERE member = ? AND kind = ? AND id = ?", member, kind, request_id
        )
        return None if row is None else RequestRow(*row)

    def requests(self, member: str, kind: int, ids: Sequence[str]) -> list[RequestRow]:
        query = """
            SELECT requests.* FROM json_each(?) AS wanted CROSS JOIN requests
            WHERE member = ? AND kind = ? AND requests.id = wanted.value"""
        return list(
            map(RequestRow._make, self._all(query, json.dumps(ids, ensure_ascii=False), member, kind))
        )

    def finished_orders(self, member: str, first: int, count: int) -> list[FinishedRow]:
        """Up to `count` of a member's finished orders, from the number `first` up."""
        query = "SELECT * FROM finished_orders WHERE member = ? AND number >= ? ORDER BY number LIMIT ?"
        return [
            FinishedRow(member, number, day, self._checked(f"order {number}", checksum, body))
            for _, number, day, checksum, body in self._all(query, member, first, count)
        ]

    def execution(self, member: str, execution_id: str) -> ExecutionRow | None:
        row = self._one("SELECT * FROM executions WHERE member = ? AND id = ?", member, execution_id)
        return None if row is None else ExecutionRow(*row)

    def memo(self, key: str) -> bytes:
        """What one start of the server tells the next. It is empty if there is none."""
        what = f"the memo on the {key}"
        row = self._one("SELECT checksum, body FROM memos WHERE key = ?", key, what=what)
        return b"" if row is None else self._checked(what, *row)

    def faults(self) -> Iterator[str]:
        """Read all that is looked up, and describe what is damaged."""
        self._db.create_function("crc32", 1, lambda body: crc32(body) if isinstance(body, bytes) else -1)
        for what, query in _FAULTS.items():
            try:
                yield from (str(row[0]) for row in self._all(query, what=what))
            except Corrupt as error:
                yield str(error)

    def _dropping_parts(self, what: str) -> Iterator[None]:
        unused = "SELECT rowid FROM snapshot_parts WHERE position NOT IN (SELECT position FROM snapshots)"
        for row in self._all(unused, what=what):
            self._write(what, ("DELETE FROM snapshot_parts WHERE rowid = ?", [row]))
            yield

    def _journal_id(self) -> str:
        row = self._one("SELECT value FROM meta WHERE key = 'journal_id'", what="the journal's id")
        if row is None:
            raise Corrupt(f"{self.name}: the journal's id is missing")
        return str(row[0])

    def _write(self, what: str, *statements: tuple[str, Sequence[Sequence[object]]]) -> None:
        try:
            with nullcontext() if self._checkpoints is None else self._checkpoints.held_off():
                self._db.execute("BEGIN IMMEDIATE")
                for statement, rows in statements:
                    if rows:
                        self._db.executemany(statement, rows)
                self._db.execute("COMMIT")
        except sqlite3.Error as error:
            with suppress(sqlite3.Error):
                self._db.rollback()
            is_full = getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_FULL
            advice = " (free some space, or raise journal.max_megabytes)" if is_full else ""
            raise JournalError(f"{self.name}: {what} could not be written: {error}{advice}") from None

    def _one(self, query: str, *values: object, what: str = "a look-up table") -> Any:
        rows = self._all(query, *values, what=what)
        return rows[0] if rows else None

    def _all(self, query: str, *values: object, what: str = "a look-up table") -> list[Any]:
        try:
            return self._db.execute(query, values).fetchall()
        except database.READ_ERRORS as error:
            raise Corrupt(f"{self.name}: {what} cannot be read: {error}") from None

    def _checked(self, what: str, checksum: int, body: object) -> bytes:
        if not isinstance(body, bytes) or crc32(body) != checksum:
            raise Corrupt(f"{self.name}: {what} does not match its checksum")
        return body

    def _unlock(self) -> None:
        if self._lock is not None:
            self._lock.close()

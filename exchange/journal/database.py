"""Opening a data folder: its lock, its SQLite file and the format's version."""

import secrets
import sqlite3
from pathlib import Path
from typing import Final

from exchange.journal.errors import Corrupt, JournalError

FORMAT: Final = 1
FILE: Final = "journal.sqlite"
READ_ERRORS: Final = (sqlite3.Error, UnicodeDecodeError)  # SQLite's message may quote the damaged bytes
_APPLICATION_ID: Final = int.from_bytes(b"OPTX")
_SCHEMA: Final = f"""
BEGIN;
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE batches (position INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, body BLOB NOT NULL);
CREATE TABLE snapshots (position INTEGER PRIMARY KEY, state_hash TEXT NOT NULL, body BLOB NOT NULL);
CREATE TABLE snapshot_parts (
    position INTEGER, start INTEGER, body BLOB NOT NULL, PRIMARY KEY (position, start)
);
CREATE TABLE pages (
    stream TEXT, first INTEGER NOT NULL, last INTEGER, position INTEGER NOT NULL, checksum INTEGER NOT NULL,
    body BLOB NOT NULL, PRIMARY KEY (stream, last)
);
CREATE TABLE requests (
    member TEXT, kind INTEGER, id TEXT, day TEXT NOT NULL, digest BLOB NOT NULL, order_id TEXT NOT NULL,
    first INTEGER NOT NULL, last INTEGER NOT NULL, PRIMARY KEY (member, kind, id)
) WITHOUT ROWID;
CREATE TABLE finished_orders (
    member TEXT, number INTEGER, day TEXT NOT NULL, checksum INTEGER NOT NULL, body BLOB NOT NULL,
    PRIMARY KEY (member, number)
) WITHOUT ROWID;
CREATE TABLE executions (
    member TEXT, id TEXT, report INTEGER NOT NULL, PRIMARY KEY (member, id)
) WITHOUT ROWID;
CREATE TABLE memos (key TEXT PRIMARY KEY, checksum INTEGER NOT NULL, body BLOB NOT NULL) WITHOUT ROWID;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
"""


def lock(folder: Path) -> sqlite3.Connection:
    """Keep other servers out until the result is closed. The system frees it however the process ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        held = sqlite3.connect(folder / "lock", timeout=0, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        cause = "it is a file" if folder.is_file() else getattr(error, "strerror", None) or error
        raise JournalError(f"{folder} cannot be used as a data folder: {cause}") from None
    try:
        held.execute("PRAGMA journal_mode = OFF")
        held.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        held.close()
        busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        raise JournalError(
            f"{folder} is in use by another server" if busy else f"{folder} cannot be locked: {error}"
        ) from None
    return held


def connect(folder: Path | None, *, read_only: bool = False) -> sqlite3.Connection:
    """The journal in `folder` or, with none, a temporary one that the system removes."""
    path = None if folder is None else folder / FILE
    if read_only and (path is None or not path.is_file()):
        raise JournalError(f"{folder} holds no journal")
    address = "" if path is None else path.resolve().as_uri() + ("?mode=ro" if read_only else "")
    database = None
    try:
        database = sqlite3.connect(address, uri=True, isolation_level=None)
        _prepare(database, path, read_only)
    except (*READ_ERRORS, JournalError) as error:
        if database is not None:
            database.close()
        if isinstance(error, JournalError):
            raise
        kind = JournalError if isinstance(error, sqlite3.OperationalError) else Corrupt
        raise kind(f"{path} cannot be opened: {error}") from None
    return database


def _prepare(database: sqlite3.Connection, path: Path | None, read_only: bool) -> None:
    is_new = database.execute("SELECT count(*) FROM sqlite_schema").fetchone()[0] == 0
    if read_only or not is_new:
        _check_format(database, path)
    if read_only:
        database.execute("BEGIN")  # one view throughout, though a server may be writing
        return
    if path is not None:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")
        database.execute("PRAGMA fullfsync = ON")  # without it, macOS leaves a commit in the drive's cache
    database.execute("PRAGMA cache_size = -32768")
    if is_new:
        database.executescript(_SCHEMA)
        database.execute("INSERT INTO meta VALUES ('journal_id', ?)", [secrets.token_hex(4)])
        database.execute("COMMIT")


def _check_format(database: sqlite3.Connection, path: Path | None) -> None:
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise JournalError(f"{path} is not a journal of this exchange")
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise JournalError(
            f"{path} has format {version}, from a later release; this one reads up to {FORMAT}"
        )

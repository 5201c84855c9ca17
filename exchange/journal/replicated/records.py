"""A commit as the stream holds it."""

from collections.abc import Iterable, Iterator
from typing import Any, Final

from google.protobuf.message import DecodeError

from exchange.journal.codec import UnknownValue, parse_whole
from exchange.journal.errors import Corrupt, JournalError
from exchange.journal.store import Commit, ExecutionRow, FinishedRow, PageRow, RequestRow
from exchange.v1.replication_pb2 import StreamCommit, StreamRecord

FORMAT: Final = 1
_ROWS: Final[dict[str, Any]] = {
    "pages": PageRow,
    "requests": RequestRow,
    "finished": FinishedRow,
    "executions": ExecutionRow,
}


def write_record(journal_id: str, writer: str, **kind: Any) -> bytes:
    return StreamRecord(format=FORMAT, journal_id=journal_id, writer=writer, **kind).SerializeToString()


def read_record(body: bytes, where: str) -> StreamRecord:
    try:
        record = StreamRecord.FromString(body)
    except DecodeError:
        record = StreamRecord()
    if not (record.format and record.journal_id):
        raise Corrupt(f"{where} is not a record of this exchange")
    if record.format > FORMAT or record.WhichOneof("kind") is None:
        raise JournalError(f"{where} was written by a later release")
    return record


def write_commit(commit: Commit, room: int) -> Iterator[dict[str, bytes]]:
    """The kinds of its records, each with at most `room` bytes."""
    stored = StreamCommit(position=commit.position, batch=commit.batch, memos=commit.memos)
    for name, row_type in _ROWS.items():
        add, fields = getattr(stored, name).add, row_type._fields
        for row in getattr(commit, name):
            add(**dict(zip(fields, row, strict=True)))
    body = stored.SerializeToString()
    for start in range(0, len(body), room):
        yield {"part" if start + room < len(body) else "commit": body[start : start + room]}


def read_commit(pieces: Iterable[bytes], where: str) -> Commit:
    try:
        stored = parse_whole(StreamCommit, b"".join(pieces))
    except DecodeError:
        raise Corrupt(f"{where} cannot be decoded") from None
    except UnknownValue as error:
        raise JournalError(f"{where} was written by a later release: {error}") from None
    rows = {
        name: [
            row_type(*(getattr(row, field) for field in row_type._fields)) for row in getattr(stored, name)
        ]
        for name, row_type in _ROWS.items()
    }
    return Commit(position=stored.position, batch=stored.batch, memos=dict(stored.memos), **rows)

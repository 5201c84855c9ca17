"""Keeps a data folder level with the stream, and notices when the stream's leader has gone."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from exchange.journal.errors import JournalError
from exchange.journal.replicated.access import Access, Unanswered
from exchange.journal.replicated.connection import persist
from exchange.journal.replicated.courier import Courier
from exchange.journal.replicated.index import Index, Place
from exchange.journal.replicated.records import read_commit, read_record
from exchange.journal.replicated.stream import Stream

log: Final = logging.getLogger(__name__)
POLL_SECONDS: Final = 0.05
_LONGEST_TURN: Final = 0.25


class Replica:
    def __init__(self, index: Index, stream: Stream, courier: Courier) -> None:
        self.index: Final = index
        self.stream: Final = stream
        self.courier: Final = courier
        self.sequence = 0
        """The last message that has been read."""
        self._leader = b""
        self._parts: list[bytes] = []

    async def open(self, *, create: bool) -> int:
        """Go back to the folder's last commit, check that the stream has it, and give the stream's length."""
        place, title = self.index.place, self.stream.title
        last = await self.courier.run(self.stream.open(create=create and not place.position))
        self.sequence, self._parts = place.sequence, []
        self._listen_for(place.writer)
        if not place.position:
            if last is None:
                raise JournalError(f"{title} does not exist")
            return last
        if last:
            self._check_journal((await self._record(1))[0])
        if (last or 0) < place.sequence or (await self._record(place.sequence))[1] != place.writer:
            raise JournalError(
                f"{self.index.folder} has reached batch {place.position}, which {title}"
                f" {'lacks' if last else 'lacks, since it is gone or empty'}; keep the folder, and check the"
                " partition and the stream's name, or serve it without [journal.replication]"
            )
        return last or 0

    async def catch_up(self, last: int, on_progress: Callable[[], None] = lambda: None) -> None:
        async def read_more() -> None:
            if not await self._read():
                raise Unanswered(f"no node gives message {self.sequence + 1}")

        while self.sequence < last:
            await persist(f"{self.stream.title} could not be read", read_more)
            on_progress()

    async def follow(self, takeover_after: float, on_progress: Callable[[], None]) -> None:
        """Until the leader has left, or has been silent for so many seconds."""
        silence, heard = 0.0, 0
        while True:
            began = time.monotonic()
            if await self._read_patiently():
                on_progress()
                silence = 0
                continue
            if not self._leader or silence >= takeover_after:
                return
            await asyncio.sleep(POLL_SECONDS)
            # Time for which this process was held up, or cut off, is not the leader's silence.
            silence += min(time.monotonic() - began, _LONGEST_TURN)
            if heard != (heard := self.stream.heartbeats[self._leader]):
                silence = 0

    async def look_into(self, error: Unanswered) -> None:
        """Raises `JournalError` if NATS is there, and the stream is no longer the one that was read."""
        log.error("standby cut off", extra={"cause": str(error)})
        with suppress(Unanswered):
            await self.open(create=False)

    async def _read_patiently(self) -> bool:
        while True:
            try:
                return await persist(f"{self.stream.title} could not be read", self._read)
            except Unanswered as error:
                await self.look_into(error)

    async def _read(self) -> bool:
        bodies = await self.courier.run(self.stream.read(self.sequence))
        for body in bodies:
            self._take(body, self.sequence + 1)
            self.sequence += 1
        return bool(bodies)

    def _take(self, body: bytes, sequence: int) -> None:
        where = f"message {sequence} of {self.stream.title}"
        record = read_record(body, where)
        self._check_journal(record.journal_id)
        self._listen_for("" if record.release else record.writer)
        kind = record.WhichOneof("kind")
        if kind == "part":
            self._parts.append(record.part)
            return
        parts, self._parts = self._parts, []
        if kind == "commit":
            commit = read_commit([*parts, record.commit], where)
            self.index.keep(commit, Place(sequence, record.writer, commit.position))

    def _check_journal(self, journal_id: str) -> None:
        if journal_id != self.index.journal_id:
            self.index.adopt(journal_id)

    def _listen_for(self, writer: str) -> None:
        if writer.encode() != self._leader:
            self._leader = writer.encode()
            self.stream.heartbeats.clear()
            self.stream.heartbeats[self._leader] = 0

    async def _record(self, sequence: int) -> tuple[str, str]:
        """Its journal's id, and its writer."""
        title = self.stream.title
        ask = partial(self.stream.message, sequence)
        body = await self.courier.run(persist(f"{title} could not be read", ask))
        record = read_record(body or b"", f"message {sequence} of {title}")
        return record.journal_id, record.writer


@contextmanager
def replica_in(folder: Path | None, access: Access, max_bytes: int = 0) -> Iterator[Replica]:
    """With no folder, in a temporary one. It has not yet spoken to NATS. Raises `JournalError`."""
    with ExitStack() as stack:
        index = Index(folder or Path(stack.enter_context(TemporaryDirectory(prefix="exchange-"))), max_bytes)
        stack.callback(index.close)
        courier, stream = Courier(), Stream(access)
        stack.callback(courier.close)
        stack.callback(lambda: courier.start(stream.close()).result())
        yield Replica(index, stream, courier)


@contextmanager
def copy_of(access: Access) -> Iterator[Index]:
    """All that the stream holds now, in a temporary folder. Raises `JournalError`."""
    with replica_in(None, access) as replica:

        async def copy() -> None:
            await replica.catch_up(await replica.open(create=False))

        asyncio.run(copy())
        yield replica.index

"""One spell as the stream's only writer, from its claim to its release or loss.

The stream's own check of the expected sequence is what keeps two leaders from both committing. Time decides
only when a standby tries its claim, and how soon a leader finds that it has lost.
"""

import asyncio
import os
import secrets
import socket
import time
from collections.abc import Callable, Coroutine, Iterable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Final

from exchange.journal.errors import JournalError
from exchange.journal.replicated.access import Unanswered
from exchange.journal.replicated.connection import ANSWER_SECONDS, persist
from exchange.journal.replicated.index import Place
from exchange.journal.replicated.records import read_record, write_commit, write_record
from exchange.journal.replicated.replica import Replica
from exchange.journal.store import Commit

START_SECONDS: Final = 60.0
"""For how long a new leader may be too busy starting to show that it is alive."""
_TAKEN: Final = "another process has taken the lead"


class Lead:
    def __init__(self, replica: Replica, takeover_after: float) -> None:
        self.lost = ""
        """Why this process no longer leads, unless that is by its own choice."""
        self._released = False
        self._index: Final = replica.index
        self._stream: Final = replica.stream
        self._courier: Final = replica.courier
        self._sequence = replica.sequence
        self._writer: Final = secrets.token_hex(8)
        self._period: Final = min(takeover_after / 10, 0.2)
        self._lease: Final = takeover_after / 2
        self._confirmed = 0.0  # when the last question was put whose answer showed that this process led
        self._alive_until = time.monotonic() + START_SECONDS
        self._waits_for_nats = False
        self._chores: list[Future[None]] = []

    async def claim(self) -> bool:
        """False if the stream has a record that the replica has not read. Raises `Unanswered`."""
        who = f"{socket.gethostname()[:64]}, process {os.getpid()}"
        if not await self._courier.run(self._append([{"claim": who}])):
            return False
        self._index.replicate = self._commit
        self._chores = [
            self._courier.start(self._repeat(each)) for each in (self._beat, self._confirm_if_due)
        ]
        return True

    async def watch(self) -> None:
        """Run this on the loop that serves: heartbeats stop if it does. It returns when the lead is lost."""
        while not self._released:
            self._alive_until = time.monotonic() + 2 * self._period
            if self._is_in_doubt():  # holding up the loop keeps it from answering with what may be stale
                self._wait_for(self._confirm())
            if self.lost:
                return
            await asyncio.sleep(self._period)

    def holds(self) -> bool:
        """For any thread that is about to let something out. If there is doubt, it waits to be sure."""
        if self._is_in_doubt():
            self._courier.start(self._confirm()).result()
        return not (self.lost or self._released)

    async def release(self) -> None:
        """Let a standby take over at once. If NATS does not answer, it does so after the silence."""
        self._index.replicate = None
        was_held, self._released = not (self.lost or self._released), True
        for chore in self._chores:
            chore.cancel()
        if was_held:
            with suppress(Unanswered, TimeoutError):
                await asyncio.wait_for(self._courier.run(self._append([{"release": True}])), ANSWER_SECONDS)

    def _commit(self, commit: Commit) -> Place:
        if not self.lost:
            self._wait_for(self._replicate(list(write_commit(commit, self._stream.room))))
        if self._is_in_doubt():  # it is in the stream, but a new leader may already have dealt with it
            self._wait_for(self._confirm())
        if self.lost:
            raise JournalError(self.lost)
        return Place(self._sequence, self._writer, commit.position)

    def _wait_for(self, work: Coroutine[Any, Any, None]) -> None:
        """A loop that waits for NATS is not hung, and a standby would do no better."""
        self._waits_for_nats = True
        try:
            self._courier.start(work).result()
        finally:
            self._alive_until = max(self._alive_until, time.monotonic() + 2 * self._period)
            self._waits_for_nats = False

    def _is_in_doubt(self) -> bool:
        return not (self.lost or self._released) and time.monotonic() - self._confirmed > self._lease

    # The rest runs on the courier's thread.

    async def _replicate(self, kinds: list[dict[str, bytes]]) -> None:
        try:
            if not await self._append(kinds):
                self.lost = _TAKEN
        except Unanswered as error:
            self.lost = str(error)

    async def _append(self, kinds: Iterable[dict[str, Any]]) -> bool:
        for kind in kinds:
            asked, body = time.monotonic(), write_record(self._index.journal_id, self._writer, **kind)
            if not await self._stream.append(body, self._sequence):
                return False
            self._sequence += 1
            self._confirmed = max(self._confirmed, asked)
        return True

    async def _confirm(self) -> None:
        async def attempt() -> None:
            if self._is_in_doubt():
                await self._ask()
            if self._is_in_doubt():
                raise Unanswered("NATS answers too late")

        try:
            await persist(f"{self._stream.title} could not be reached", attempt)
        except JournalError as error:
            self.lost = str(error)

    async def _ask(self) -> None:
        asked, sequence = time.monotonic(), self._sequence + 1
        body = await self._stream.message(sequence)
        if body is None:
            self._confirmed = max(self._confirmed, asked)
        elif read_record(body, f"message {sequence} of {self._stream.title}").writer != self._writer:
            self.lost = _TAKEN

    async def _repeat(self, chore: Callable[[], Coroutine[Any, Any, None]]) -> None:
        while not (self.lost or self._released):
            if self._waits_for_nats or time.monotonic() < self._alive_until:
                with suppress(JournalError):  # `watch` acts on a failure that lasts
                    await chore()
            await asyncio.sleep(self._period)

    async def _beat(self) -> None:
        await self._stream.beat(self._writer.encode())

    async def _confirm_if_due(self) -> None:
        if time.monotonic() - self._confirmed > self._period:
            await self._ask()

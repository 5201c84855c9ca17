"""Takes snapshots: at once, or while trading goes on.

A forked child has the state as it was at the fork, so it can take its time. The parent then stores the bytes
in parts, and commits batches between them.
"""

import asyncio
import gc
import logging
import os
import signal
import warnings
from contextlib import ExitStack, suppress
from typing import Final, NoReturn

from exchange.journal.capture import capture, state_hash
from exchange.journal.errors import JournalError
from exchange.journal.state import State
from exchange.journal.store import Store
from exchange.service.collector import paused_collection

log: Final = logging.getLogger(__name__)
WORTH_A_FORK: Final = 1_000
"""Orders and series. Fewer are captured in the time that a fork takes."""
CHILD_SECONDS: Final = 3_600
PAUSE_SECONDS: Final = 0.002


class Snapshots:
    def __init__(self, state: State, store: Store) -> None:
        self._state: Final = state
        self._store: Final = store
        self._task: asyncio.Task[str] | None = None

    def is_busy(self) -> bool:
        return self._task is not None and not self._task.done()

    def take(self) -> str:
        """Store one now, if anything is kept, and give its hash. Raises `JournalError`."""
        self.abandon()
        with paused_collection():
            body = capture(self._state).SerializeToString()
        if self._store.durable:
            self._store.save_snapshot(self._state.position, body)
        return state_hash(body)

    def begin(self) -> asyncio.Future[str]:
        """Gives the hash once it is stored, or else a `JournalError`. There must be none in progress."""
        market, taken = self._state.market, asyncio.get_running_loop().create_future()
        try:
            if hasattr(os, "fork") and len(market.orders) + len(market.series) >= WORTH_A_FORK:
                child = _Child(self._state)
                self._task = asyncio.create_task(self._store_from(child, self._state.position))
                self._task.add_done_callback(lambda _: child.end())
                return self._task
            taken.set_result(self.take())
        except JournalError as error:
            taken.set_exception(error)
        return taken

    async def wait(self) -> None:
        while self._task is not None and not self._task.done():
            await asyncio.wait([self._task])

    def abandon(self) -> None:
        if self._task is not None:
            self._task.cancel()

    async def _store_from(self, child: "_Child", position: int) -> str:
        body, digest = await asyncio.shield(child.result)
        for _ in self._store.saving_snapshot(position, body, digest) if self._store.durable else ():
            await asyncio.sleep(PAUSE_SECONDS)
        return digest


def log_if_failed(taken: asyncio.Future[str]) -> None:
    if not taken.cancelled() and (error := taken.exception()) is not None:
        log_failure(error)


def log_failure(error: BaseException) -> None:
    """Nothing more, since the journal is whole without a snapshot."""
    log.error("snapshot failed", extra={"cause": str(error)})


class _Child:
    def __init__(self, state: State) -> None:
        try:
            with ExitStack() as on_failure:
                self._pipe, theirs = os.pipe()
                on_failure.callback(os.close, self._pipe)
                self._id: Final = _fork(state, theirs)
                on_failure.pop_all()
        except OSError as error:
            raise JournalError(f"no process could be started to take a snapshot: {error}") from None
        self._has_ended = False
        self.result: Final = asyncio.get_running_loop().run_in_executor(None, self._read)

    def end(self) -> None:
        self.result.add_done_callback(lambda result: result.exception())  # nobody is waiting for it
        if not self._has_ended:
            with suppress(ProcessLookupError):
                os.kill(self._id, signal.SIGKILL)

    def _read(self) -> tuple[bytes, str]:
        with open(self._pipe, "rb", buffering=0) as pipe:
            body = pipe.readall()
        self._has_ended = True
        if status := os.waitstatus_to_exitcode(os.waitpid(self._id, 0)[1]):
            raise JournalError(f"the process that was taking a snapshot ended with status {status}")
        return body, state_hash(body)


def _fork(state: State, pipe: int) -> int:
    try:
        with warnings.catch_warnings(action="ignore"):  # about threads, whose locks the child never takes
            return os.fork() or _write_and_exit(state, pipe)
    finally:
        os.close(pipe)


def _write_and_exit(state: State, pipe: int) -> NoReturn:
    status = 1
    try:
        gc.disable()
        signal.set_wakeup_fd(-1)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM):
            signal.signal(number, signal.SIG_DFL)
        signal.alarm(CHILD_SECONDS)
        # Were the server killed, its ports and connections would otherwise stay open here.
        os.closerange(0, pipe)
        os.closerange(pipe + 1, os.sysconf("SC_OPEN_MAX"))
        os.nice(10)
        with open(pipe, "wb") as out:
            out.write(capture(state).SerializeToString())
        status = 0
    finally:
        os._exit(status)

"""The one place where state changes: apply, commit, and only then let anything out.

The three steps run without yielding to the event loop. So code that runs between them sees only committed
state, and whatever arrives during one commit shares the next.
"""

import asyncio
import logging
import time
from collections.abc import Callable
from typing import Any, Final, TypeVar

from grpc import StatusCode

from exchange.journal.errors import JournalError
from exchange.journal.replay import replay_cost
from exchange.journal.state import State
from exchange.journal.store import Store
from exchange.service.clock import Clock
from exchange.service.draft import Draft
from exchange.service.memos import Memos
from exchange.service.refusal import Refusal
from exchange.service.roster import Roster
from exchange.service.settings import Settings
from exchange.service.snapshots import Snapshots, log_failure, log_if_failed
from exchange.service.streams import Streams
from exchange.telemetry import Telemetry

log: Final = logging.getLogger(__name__)
_T = TypeVar("_T")
Job = Callable[[Draft], _T]


class Sequencer:
    def __init__(
        self, state: State, store: Store, clock: Clock, settings: Settings, telemetry: Telemetry
    ) -> None:
        self.state: Final = state
        self.store: Final = store
        self.clock: Final = clock
        self.telemetry: Final = telemetry
        self.roster: Final = Roster(settings.members, state.members, settings.broker.enabled)
        self.streams: Final = Streams(store, settings.limits.reader_queue)
        self.memos: Final = Memos(store)
        self.before_batch: Final[list[Job[None]]] = []
        self.on_commit: Final[list[Callable[[Draft], None]]] = []
        self.on_failure: Final[list[Callable[[], None]]] = []
        self.failure = ""
        self.committed = state.position
        self.since_snapshot = 0
        self._snapshots: Final = Snapshots(state, store)
        self._snapshot_every: Final = settings.journal.snapshot_every
        self._waiting: list[tuple[Job[Any], asyncio.Future[Any] | None]] = []
        self._waiting_since = 0
        self._clock_runs = False
        self._closed = False
        self._alarms: Final[set[int]] = set()

    def depth(self) -> int:
        return len(self._waiting)

    def start_clock(self) -> None:
        """Until now, timers that fell due while the exchange was down have waited for the venues to speak."""
        self._clock_runs = True
        self._set_alarm()

    def stop_clock(self) -> None:
        """No more timers end, so no more routes go out. The timers are kept for the next start."""
        self._clock_runs = False

    def check_serving(self) -> None:
        if self.failure or self._closed:
            raise self.unavailable()

    def unavailable(self) -> Refusal:
        if self.failure:
            advice = "a request in hand may or may not stand, so retry it with the same id after a restart"
            return Refusal(StatusCode.UNAVAILABLE, f"intake has stopped: {self.failure}; {advice}")
        return Refusal(StatusCode.UNAVAILABLE, "the server is shutting down")

    def submit(self, job: Job[_T]) -> asyncio.Future[_T]:
        """The job's result, once it is committed. The job runs even if its caller stops waiting."""
        self.check_serving()
        future = asyncio.get_running_loop().create_future()
        self._enqueue(job, future)
        return future

    def post(self, job: Job[object]) -> None:
        """Run a job that nobody waits for, unless the exchange has stopped."""
        if not (self.failure or self._closed):
            self._enqueue(job, None)

    def run_alone(self, job: Job[None]) -> None:
        """For the start, when a job's exception is to end the process with nothing stored."""
        began = time.perf_counter_ns()
        draft = self._draft()
        try:
            job(draft)
            self._commit(draft, began, began)
        except Exception as error:
            self.failure = str(error) or repr(error)  # so that nothing is built on what it left in memory
            raise

    def flush(self) -> None:
        jobs, self._waiting = self._waiting, []
        if not jobs:
            return
        results = self._run([job for job, _ in jobs]) or [self.unavailable() for _ in jobs]
        for (_, future), result in zip(jobs, results, strict=True):
            if future is not None and not future.cancelled():
                _resolve(future, result)
        if self.since_snapshot >= self._snapshot_every and not self.failure:
            asyncio.get_running_loop().call_soon(self._periodic_snapshot)

    def close(self) -> None:
        """Finish the jobs in hand, and take no more."""
        self._closed = True
        self._snapshots.abandon()
        self.flush()

    def snapshot(self) -> str:
        """Store a snapshot, if anything is kept, and give its hash. Raises `JournalError`."""
        if self.failure:
            raise JournalError(f"no snapshot is taken once intake has stopped: {self.failure}")
        self.since_snapshot = 0
        return self._snapshots.take()

    async def snapshot_while_trading(self) -> tuple[int, str]:
        """Its batch and its hash. Raises `JournalError`, or `Refusal` if the server stops first."""
        await self._snapshots.wait()
        self.check_serving()
        self.since_snapshot, position = 0, self.state.position
        await asyncio.wait([taken := self._snapshots.begin()])
        if taken.cancelled():
            raise self.unavailable()
        return position, taken.result()

    def try_snapshot(self) -> None:
        try:
            self.snapshot()
        except JournalError as error:
            log_failure(error)

    def _periodic_snapshot(self) -> None:
        is_due = self.since_snapshot >= self._snapshot_every and self.store.durable
        if is_due and not (self.failure or self._closed or self._snapshots.is_busy()):
            self.since_snapshot = 0
            self._snapshots.begin().add_done_callback(log_if_failed)

    def _run(self, jobs: list[Job[Any]]) -> list[object] | None:
        """The committed results, or None once intake has stopped."""
        if self.failure:  # these were queued while the batch that failed was running
            return None
        arrived, began = self._waiting_since, time.perf_counter_ns()
        try:
            draft = self._draft()
            for first in self.before_batch if self._clock_runs else ():
                first(draft)
            results = [_attempt(job, draft) for job in jobs]
            self._commit(draft, arrived, began)
        except Exception as error:
            # Memory is now ahead of the journal. Only a restart, from the journal, can be trusted.
            self._fail(error)
            return None
        return results

    def _enqueue(self, job: Job[Any], future: asyncio.Future[Any] | None) -> None:
        if not self._waiting:
            self._waiting_since = time.perf_counter_ns()
            asyncio.get_running_loop().call_soon(self.flush)
        self._waiting.append((job, future))

    def _draft(self) -> Draft:
        now = self.clock.now() if self._clock_runs else None
        return Draft(self.state, self.store, self.streams, self.roster, now)

    def _commit(self, draft: Draft, arrived: int, began: int) -> None:
        if not draft.is_empty() or self.memos.has_changed():
            commit = draft.seal()
            commit.memos = self.memos.take_changed()
            self.store.commit(commit)
            self.committed = self.state.position
            self.since_snapshot += sum(replay_cost(command) for command, _ in draft.steps)
            took = time.perf_counter_ns() - began
            self.streams.publish(draft.pages)
            self.telemetry.committed(draft.steps, draft.finished, waited=began - arrived, took=took)
            for listener in self.on_commit:
                listener(draft)
        self._set_alarm()

    def _set_alarm(self) -> None:
        due = self.state.engine.next_timer()
        if due is not None and self._clock_runs and due not in self._alarms:
            self._alarms.add(due)
            self.clock.call_at(due, lambda: self._ring(due))

    def _ring(self, due: int) -> None:
        self._alarms.discard(due)
        if self._clock_runs and self.state.engine.next_timer() == due:
            self.post(Draft.tick)

    def _fail(self, error: Exception) -> None:
        expected = isinstance(error, JournalError)
        self.failure = str(error) if expected else f"an internal error: {error!r}"
        log.critical("intake stopped", extra={"cause": self.failure}, exc_info=not expected)
        for listener in self.on_failure:
            listener()


def _attempt(job: Job[object], draft: Draft) -> object:
    try:
        return job(draft)
    except Refusal as refusal:
        return refusal


def _resolve(future: asyncio.Future[Any], result: object) -> None:
    if isinstance(result, Refusal):
        future.set_exception(result)
    else:
        future.set_result(result)

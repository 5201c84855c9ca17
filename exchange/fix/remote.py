"""Another partition, as one session sees it: whether it is there, and its reports, a page at a time."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from contextlib import aclosing
from typing import Final

from grpc import StatusCode

from exchange.fix.outbox import PAUSE_SECONDS, Outbox
from exchange.fix.store import Record
from exchange.fix.validation import Message
from exchange.service.cluster.line import Line
from exchange.service.cluster.peers import SEARCH_SECONDS, Credentials
from exchange.service.gate import JOURNAL_HEADER, PORT_HEADER, Gate
from exchange.service.refusal import Refusal
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.reports_pb2 import ExecutionReport, Order

log: Final = logging.getLogger(__name__)
MAX_WAITING: Final = 10_000


class Remote:
    def __init__(
        self, gate: Gate, number: int, credentials: Credentials, record: Record, is_copy: bool
    ) -> None:
        self.outbox: Final = Outbox(gate, number, record)
        self.is_tried: Final = asyncio.Event()
        self._gate: Final = gate
        self._number: Final = number
        self._credentials: Final = credentials
        self._following: Final = pb.StreamDropCopyRequest if is_copy else pb.StreamReportsRequest
        self._state: Final = record.state.remotes[number]
        self._starts_now = record.is_new
        self._line: Line | None = None
        self._fault = "it has not answered"
        self._last_report = 0
        self._reports: Sequence[ExecutionReport] = ()
        self._has_room: Final = asyncio.Event()
        if record.is_new:
            self._state.first_logon = gate.sequencer.clock.now()

    def forward(self, message: Message, request: pb.Request) -> None:
        """Raises `Refusal`, with words for the member, if it is not taken."""
        if self._line is None:
            raise self._unavailable(self._fault)
        if len(self.outbox) >= MAX_WAITING:
            raise self._unavailable(f"{MAX_WAITING:,} requests wait for it")
        self.outbox.add(message, request, self._last_report)

    async def find(self, ref: pb.OrderRef) -> Order | None:
        """Raises likewise if the partition does not say."""
        if self._line is None:
            raise self._unavailable(self._fault)
        try:
            found: Order = (await self._line.ask(pb.GetOrderRequest(order=ref), SEARCH_SECONDS)).order
        except Refusal as refusal:
            if refusal.code in (StatusCode.NOT_FOUND, StatusCode.INVALID_ARGUMENT):
                return None
            raise self._unavailable(refusal.text) from None
        return found

    def has_reports(self) -> bool:
        return bool(self._reports)

    def take_reports(self) -> list[ExecutionReport]:
        """They count as dealt with."""
        state, reports, self._reports = self._state, self._reports, ()
        self._has_room.set()
        if reports:
            state.position = reports[-1].sequence
        return [r for r in reports if r.sequence > state.last_when_reached or r.time >= state.first_logon]

    async def run(self, wake: Callable[[], None]) -> None:
        """Until it is cancelled. `wake` tells the session that it has something to send or to store."""
        while True:
            try:
                line = await self._connect()
                async with asyncio.TaskGroup() as both:
                    both.create_task(self._listen(line, wake))
                    both.create_task(self.outbox.deliver(line, wake))
            except* Refusal as refusals:
                self._lose(str(refusals.exceptions[0]))
            except* Exception:
                log.exception("FIX link failed", extra={"partition": self._number})
                self._lose("the link to it failed; the server's log says why")
            await asyncio.sleep(PAUSE_SECONDS)

    async def _connect(self) -> Line:
        line = await self._gate.relay.dial(self._number, self._credentials)
        state, stands = self._state, await line.ask(self._following())
        if not state.journal_id:
            state.last_when_reached = stands.last_sequence
            state.position = stands.last_sequence if self._starts_now else 0
        elif state.journal_id != stands.journal_id:  # it has started afresh, so all that it has is news
            state.position = state.last_when_reached = 0
        if state.position > stands.last_sequence:
            raise Refusal(
                StatusCode.OUT_OF_RANGE, "it lacks reports that it gave, so its journal is an older copy"
            )
        line.metadata.update({PORT_HEADER: "fix", JOURNAL_HEADER: stands.journal_id})
        state.journal_id, self._last_report, self._line = stands.journal_id, stands.last_sequence, line
        self.is_tried.set()
        return line

    def _lose(self, fault: str) -> None:
        if self._line is not None or not self.is_tried.is_set():
            log.warning("FIX partition unreachable", extra={"partition": self._number, "cause": fault})
        self._line, self._fault, self._starts_now, self._reports = None, fault, False, ()
        self.is_tried.set()
        self.outbox.is_idle.set()

    async def _listen(self, line: Line, wake: Callable[[], None]) -> None:
        while True:
            try:
                await self._follow(line, wake)
            except Refusal as refusal:
                if refusal.code is not StatusCode.RESOURCE_EXHAUSTED:  # a slow reader only has to resume
                    raise
            await asyncio.sleep(PAUSE_SECONDS)

    async def _follow(self, line: Line, wake: Callable[[], None]) -> None:
        async with aclosing(line.responses(self._following(after_sequence=self._state.position))) as pages:
            async for page in pages:
                self._last_report, self._reports = page.last_sequence, page.reports
                self._has_room.clear()
                wake()
                if self._reports:
                    await self._has_room.wait()

    def _unavailable(self, cause: str) -> Refusal:
        text = f"this was not taken, because partition {self._number} is unavailable: {cause}"
        return Refusal(StatusCode.UNAVAILABLE, text)

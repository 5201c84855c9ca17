"""A session's requests for one other partition, from when they are received until it has answered them.

Each is committed here before it is sent, and its id lets the partition know it when it comes again. So
whichever process dies, it is carried out once, and the member hears of it from the partition's reports.
"""

import asyncio
from collections.abc import Callable
from typing import Final

from grpc import StatusCode

from exchange.fix import answers, codes, requests
from exchange.fix.answers import Answer
from exchange.fix.known import Known
from exchange.fix.replies import Replies
from exchange.fix.requests import Untranslatable
from exchange.fix.store import Queue, Record
from exchange.fix.tags import Tag
from exchange.fix.validation import Message
from exchange.service.cluster.line import Line
from exchange.service.gate import Gate
from exchange.service.refusal import Refusal
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.fix_session_pb2 import FixForward
from exchange.v1.types_pb2 import REJECT_REASON_DUPLICATE_ID

MAX_BATCH: Final = 100
PAUSE_SECONDS: Final = 0.25
_KEPT: Final = (
    *(Tag.MsgType, Tag.MsgSeqNum, Tag.PossDupFlag, Tag.PossResend),
    *(Tag.ClOrdID, Tag.OrigClOrdID, Tag.CrossID),
)
_OF_THE_REQUEST: Final = (StatusCode.INVALID_ARGUMENT, StatusCode.FAILED_PRECONDITION)


class Outbox:
    def __init__(self, gate: Gate, number: int, record: Record) -> None:
        self.is_idle: Final = asyncio.Event()
        """Nothing waits to be sent, or nothing can be."""
        self._gate: Final = gate
        self._number: Final = number
        self._known: Final = Known(record)
        self._replies: Final = Replies(record)
        self._state: Final = record.state.remotes[number]
        self._waiting: Final = Queue(record, FixForward, f"to {number}", self._state.forwards)
        self._has_work: Final = asyncio.Event()

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, message: Message, request: pb.Request, last_report: int) -> None:
        """Within the batch that counts the message as received."""
        forward = FixForward(request=request, day=self._today(), journal_id=self._state.journal_id)
        forward.fields.update({int(tag): message[tag] for tag in _KEPT if tag in message})
        forward.after = last_report
        self._waiting.append(forward)
        self.is_idle.clear()
        self._has_work.set()

    def abandon(self) -> None:
        """Send none of what waits, or none again."""
        self._state.abandoned = len(self._waiting)

    async def deliver(self, line: Line, wake: Callable[[], None]) -> None:
        """Until it raises `Refusal`."""
        limits = self._gate.limits
        # A cross counts twice against the rate, and the call once more.
        size = min(MAX_BATCH, limits.batch_requests, max(1, limits.requests_per_second // 4))
        while True:
            self._gate.sequencer.check_serving()  # what a failed batch added was never received
            if not self._waiting:
                self.is_idle.set()
                self._has_work.clear()
                await self._has_work.wait()
            elif self._state.abandoned:
                self._give_up("had not answered this when the Kill Switch was used")
            elif self._has_lapsed(self._waiting[0]):
                self._give_up("never answered this")
            else:
                await self._send(line, min(size, len(self._waiting)))
            wake()

    def _has_lapsed(self, forward: FixForward) -> bool:
        """The partition would no longer know its id, and so could carry it out twice."""
        return (forward.day, forward.journal_id) != (self._today(), self._state.journal_id)

    async def _send(self, line: Line, count: int) -> None:
        batch = [self._waiting[at] for at in range(count)]
        try:
            response = await line.ask(pb.StreamBatchesRequest(requests=[each.request for each in batch]))
        except Refusal as refusal:
            if refusal.code is StatusCode.RESOURCE_EXHAUSTED:
                await asyncio.sleep(PAUSE_SECONDS)
            elif refusal.code not in _OF_THE_REQUEST:
                raise
            elif self._state.abandoned:
                return
            elif count > 1:  # to find the one at fault, which must not hold up the rest for ever
                await self._send(line, 1)
            else:
                self._give_up(f"refused this ({refusal.text})")
            return
        for forward, outcome in zip(batch, response.outcomes, strict=True):
            self._finish(await self._duplicates(line, forward, outcome))

    async def _duplicates(self, line: Line, forward: FixForward, outcome: pb.Outcome) -> list[Answer]:
        """No report tells that the partition had the id already, from before the session's own request."""
        is_change = not requests.orders_of(forward.request)
        is_old = outcome.repeated and all(each.sequence <= forward.after for each in outcome.reports)
        if not (is_old or (is_change and outcome.rejection.reason == REJECT_REASON_DUPLICATE_ID)):
            return []
        message, error = _message(forward), Untranslatable("the ClOrdID has been used", codes.DUPLICATE)
        if is_change:
            named = self._known.order_of(message[Tag.ClOrdID])
            return [self._replies.refusal(message, error, named if is_old else None, named)]
        refusals = []
        for then in (outcome.order, *outcome.contras):
            now = (await line.ask(pb.GetOrderRequest(order=pb.OrderRef(order_id=then.order_id)))).order
            self._known.forget_order(now.terms.client_order_id)
            self._known.learn(now)
            message[Tag.ClOrdID] = now.terms.client_order_id
            refusals.append(self._replies.refusal(message, error, now, None))
        return refusals

    def _give_up(self, what_it_did: str) -> None:
        text = f"partition {self._number} {what_it_did}; it is not sent again, and stands only if reported"
        self._finish([answers.business_reject(_message(self._waiting[0]), codes.UNAVAILABLE, text)])

    def _finish(self, replies: list[Answer]) -> None:
        for answer in replies:
            self._replies.add(answer)
        self._waiting.drop_first()
        self._state.abandoned = max(0, self._state.abandoned - 1)

    def _today(self) -> str:
        return self._gate.sequencer.state.market.business_date


def _message(forward: FixForward) -> Message:
    message = Message()
    message.update(forward.fields)
    return message

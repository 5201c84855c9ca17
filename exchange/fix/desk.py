"""What lies behind one session: a member's order entry, or its firm's drop copy.

The journal and the FIX store cannot share a transaction. So what a turn of messages leaves for the FIX store
is first committed as a memo in the journal's own batch. A start after a kill takes it from there, and so a
message is counted as received exactly when its effect stands.
"""

from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Any, Final

from exchange.fix.answers import Answer
from exchange.fix.reports import Reporter
from exchange.fix.session import Ended
from exchange.fix.store import FixStore, Record, Reply
from exchange.fix.turn import Step, Turn, prepare
from exchange.fix.validation import Message
from exchange.service.draft import Draft
from exchange.service.gate import Gate
from exchange.service.refusal import Refusal, access_changed
from exchange.service.roster import Caller

_REPLIES_PAGE: Final = 500


def memo_key(key: str) -> str:
    return f"FIX session {key}"


class Desk:
    def __init__(
        self, gate: Gate, store: FixStore, record: Record, caller: Caller, reporter: Reporter, may_trade: bool
    ) -> None:
        self.record = record
        self.caller: Final = caller
        self.stream: Final = reporter.stream
        self.is_revoked = False
        self._gate: Final = gate
        self._sequencer: Final = gate.sequencer
        self._store: Final = store
        self._reporter: Final = reporter
        self._may_trade: Final = may_trade
        self._unsettled: dict[str, Any] | None = None
        self._replies: Final[deque[tuple[int, Reply]]] = deque()
        self._has_stored_replies = True

    async def take(self, messages: list[Message]) -> None:
        try:
            steps = [prepare(message, self.caller, self._gate, self._may_trade) for message in messages]
            await self._sequencer.submit(partial(self._carry_out, steps))
        except Refusal as refusal:
            raise Ended(refusal.text) from None
        self.settle()  # a batch that changes nothing has no commit to do it

    def settle(self) -> None:
        """Call it at each commit, before any session reads the reports that the turn has names for."""
        if (turn := self._unsettled) is not None:
            self._store.settle(self.record.key, turn)
            self.record.turn, self.record.next_in, self._unsettled = turn["turn"], turn["next_in"], None
            self._has_stored_replies |= bool(turn["replies"])

    def has_news(self) -> bool:
        is_behind = self.record.position < self._sequencer.streams.last(self.stream)
        return not self.is_revoked and (is_behind or self._has_stored_replies or bool(self._replies))

    def news(self) -> Iterator[Answer]:
        if self.is_revoked:
            return
        record, streams = self.record, self._sequencer.streams
        is_behind = record.position < streams.last(self.stream)
        reports = streams.stored(self.stream, record.position) if is_behind else []
        if self._has_stored_replies and not (self._replies or record.replied):
            self._replies.extend(self._store.replies(record.key, _REPLIES_PAGE))
            self._has_stored_replies = len(self._replies) == _REPLIES_PAGE
        yield from self._due_replies()
        for report, following in zip(reports, [*reports[1:], None], strict=False):
            yield from self._reporter.translate(report, following)
            record.position = report.sequence
            yield from self._due_replies()

    def _due_replies(self) -> Iterator[Answer]:
        while self._replies and self._replies[0][1].after <= self.record.position:
            number, reply = self._replies.popleft()
            self.record.replied.append(number)
            yield reply.type, reply.fields

    def _carry_out(self, steps: list[Step], draft: Draft) -> None:
        if self.is_revoked or self.caller.name in draft.members_changed:
            raise access_changed()
        number = self.record.turn + 1
        turn = Turn(draft, self.caller, self._gate.limits.open_orders, self.stream, number)
        for step in steps:
            step(turn)
        next_in = self.record.next_in + len(steps)
        self._unsettled = {
            "turn": number,
            "next_in": next_in,
            "changes": turn.changes,
            "replies": turn.replies,
        }
        self._sequencer.memos.put(memo_key(self.record.key), self._unsettled)

"""What lies behind one session: a member's order entry, or its firm's drop copy.

The session's record is committed in the same batch as a turn of its messages. So a message is counted as
received exactly when its effect stands, or is on its way to another partition.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractAsyncContextManager
from functools import partial
from typing import Final

from exchange.fix import answers, codes
from exchange.fix.answers import Answer
from exchange.fix.dictionary import BUSINESS_REJECT, DICTIONARY, KILL_SWITCH
from exchange.fix.elsewhere import Elsewhere
from exchange.fix.receiver import Ended
from exchange.fix.replies import Replies
from exchange.fix.reports import Reporter
from exchange.fix.store import FixStore, Record
from exchange.fix.tags import Tag
from exchange.fix.turn import Step, Turn, translated
from exchange.fix.validation import Message
from exchange.service.cluster.peers import Credentials
from exchange.service.draft import Draft
from exchange.service.gate import Gate
from exchange.service.refusal import Refusal, access_changed
from exchange.service.roster import Caller
from exchange.service.streams import firm_stream, member_stream


class Desk:
    def __init__(
        self,
        gate: Gate,
        store: FixStore,
        caller: Caller,
        credentials: Credentials,
        comp_id: str,
        is_copy: bool,
    ) -> None:
        """A session's first logon starts it at the next report."""
        self.record: Record = store.load(f"{caller.name}/{caller.firm}" if is_copy else caller.name)
        self.caller: Final = caller
        self.stream: Final = firm_stream(caller.firm) if is_copy else member_stream(caller.name)
        self.is_revoked = False
        self._gate: Final = gate
        self._sequencer: Final = gate.sequencer
        self._store: Final = store
        self._is_copy: Final = is_copy
        self._replies: Final = Replies(self.record)
        self._reporter: Final = Reporter(self.record, gate.partitions, comp_id, is_copy)
        self._elsewhere: Final = Elsewhere(gate, caller.name, credentials, self.record, is_copy)
        if self.record.is_new:
            self.record.state.position = self._last_report()

    def attending(self, wake: Callable[[], None]) -> AbstractAsyncContextManager[None]:
        return self._elsewhere.connected(wake)

    async def take(self, messages: list[Message]) -> int:
        steps: list[Step] = []
        introduced: set[str] = set()
        unmetered = 0
        for message in messages:
            if message[Tag.MsgType] == BUSINESS_REJECT:
                unmetered += 1
                steps.append(lambda turn: None)
            elif answer := self._objection(message):
                unmetered += 1
                steps.append(partial(Turn.reply, answer=answer))
            elif answer := await self._search(message, introduced):
                steps.append(partial(Turn.reply, answer=answer))
            elif message[Tag.MsgType] == KILL_SWITCH:
                steps = [await self._kill(message, steps)]
            else:
                steps.append(translated(message, self.caller, self._gate.partitions))
        await self._commit(steps, len(steps))
        return unmetered

    def heed(self, draft: Draft) -> None:
        """For each committed batch that has reports for it."""
        self._elsewhere.heed(draft)

    def has_news(self) -> bool:
        is_behind = self.record.state.position < self._last_report()
        return not self.is_revoked and (is_behind or self._replies.is_due() or self._elsewhere.has_reports())

    def news(self) -> Iterator[Answer]:
        if self.is_revoked:
            return
        yield from self._news_here()
        for number, remote in self._elsewhere.remotes.items():
            for _, told in self._reporter.translate(number, remote.take_reports()):
                yield from told

    def _news_here(self) -> Iterator[Answer]:
        state = self.record.state
        yield from self._replies.take_due()
        if state.position == self._last_report() or self._replies.is_due():
            return
        reports = self._sequencer.streams.stored(self.stream, state.position)
        for report, told in self._reporter.translate(self._gate.partitions.ours, reports):
            yield from told
            state.position = report.sequence
            yield from self._replies.take_due()

    def _last_report(self) -> int:
        return self._sequencer.streams.last(self.stream)

    def _objection(self, message: Message) -> Answer | None:
        if self._is_copy or DICTIONARY.messages[message[Tag.MsgType]].sender != "member":
            text = "this session does not take that type of message"
            return answers.business_reject(message, codes.UNSUPPORTED_TYPE, text)
        if self._gate.closing:
            return answers.business_reject(message, codes.UNAVAILABLE, self._sequencer.unavailable().text)
        account = self._gate.account(self.caller.name, is_kill=message[Tag.MsgType] == KILL_SWITCH)
        if not account.spend(max(1, int(message[Tag.NoSides] or 1))):
            text = f"{self.caller.name} is over its limit of {account.rate:,} requests a second"
            return answers.business_reject(message, codes.BUSINESS_OTHER, text)
        return None

    async def _search(self, message: Message, introduced: set[str]) -> Answer | None:
        try:
            await self._elsewhere.search(message, introduced)
        except Refusal as refusal:
            return answers.business_reject(message, codes.UNAVAILABLE, refusal.text)
        return None

    async def _kill(self, message: Message, earlier: list[Step]) -> Step:
        """It counts as received only with its answer, so that it comes again if a partition could lack it."""
        await self._commit([*earlier, Turn.kill], len(earlier))
        answer = answers.kill_switch_response(message, await self._elsewhere.kill())
        return partial(Turn.reply, answer=answer)

    async def _commit(self, steps: list[Step], received: int) -> None:
        try:
            await self._sequencer.submit(partial(self._carry_out, steps, received))
        except Refusal as refusal:
            raise Ended(refusal.text) from None

    def _carry_out(self, steps: list[Step], received: int, draft: Draft) -> None:
        if self.is_revoked or self.caller.name in draft.members_changed:
            raise access_changed()
        turn = Turn(draft, self._gate, self.caller, self.record, self._elsewhere.remotes)
        for step in steps:
            step(turn)
        self.record.state.next_in += received
        self._store.stage(self.record)

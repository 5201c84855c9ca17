"""A session's loop, from an accepted Logon to the end of its connection: read, act, store, and then write."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import AbstractAsyncContextManager
from typing import Final, NoReturn, Protocol

from exchange.engine.controls import SECOND
from exchange.fix import dictionary as kinds
from exchange.fix.allowance import SPENT, Allowance
from exchange.fix.dictionary import Dictionary
from exchange.fix.header import judge
from exchange.fix.link import Link
from exchange.fix.pulse import Pulse
from exchange.fix.receiver import Ended, Receiver
from exchange.fix.sender import Sender
from exchange.fix.store import FixStore, Record
from exchange.fix.tags import Tag
from exchange.fix.validation import Invalid, Message, Reason
from exchange.fix.wire import Fault, Field, Frame, number

MAX_TURN: Final = 100


class Application(Protocol):
    record: Record

    def attending(self, wake: Callable[[], None]) -> AbstractAsyncContextManager[None]:
        """It spans the connection. `wake` says that there may be news."""

    async def take(self, messages: list[Message]) -> int:
        """Act on the next messages in sequence, and say how many did not count against the member's rate.

        Raises `Ended` if they are to be asked for again.
        """

    def has_news(self) -> bool: ...

    def news(self) -> Iterator[tuple[str, list[Field]]]:
        """A page of what is to be sent, noted in the record as it is given."""


class Session:
    def __init__(
        self,
        link: Link,
        store: FixStore,
        dictionary: Dictionary,
        application: Application,
        logon: Frame,
        allowance: Allowance,
    ) -> None:
        self.application: Final = application
        self.link: Final = link
        self._dictionary: Final = dictionary
        self._logon: Final = logon
        self._allowance: Final = allowance
        self._numbers: Final = application.record.state
        self._sender: Final = Sender(link, store, application.record, logon)
        self._pulse: Final = Pulse(link.clock, self._sender, int(logon.get(Tag.HeartBtInt)) * SECOND)
        self._receiver: Final = Receiver(self._numbers, self._sender, self._pulse)
        self._in_hand: list[Message] = []
        self._farewell = ""

    def end(self, text: str) -> None:
        """Log out, once the application has nothing more to send."""
        self._farewell = self._farewell or text
        self.link.wake()

    async def run(self, reset: bool) -> str:
        """Gives the cause of its end."""
        async with self.application.attending(self.link.wake):
            try:
                await self._converse(reset)
            except Ended as ended:
                cause = self._receiver.fault or self._farewell or str(ended)
        await self._sender.flush()
        return cause

    async def _converse(self, reset: bool) -> NoReturn:
        self._pulse.hear()
        self._spend(1)
        self._receiver.answer_logon(self._logon, reset)
        while True:
            is_busy = await self._read()
            await self._deliver()
            is_busy = self._send_news() or is_busy
            if (due := self._pulse.keep_time()) is None:
                raise Ended("a TestRequest or Logout was not answered")
            await self._flush()
            await (asyncio.sleep(0) if is_busy else self.link.wait(due))

    @property
    def _expected(self) -> int:
        return self._numbers.next_in + len(self._in_hand)

    async def _read(self) -> bool:
        """Says whether there may be more."""
        for _ in range(MAX_TURN):
            early = None if self._pulse.is_leaving else self._receiver.gap.take(self._expected)
            frame = early or self.link.take()
            if frame is None and self.link.is_closed:
                await self._deliver()
                raise Ended("the connection was closed")
            if frame is None:
                return False
            if frame is Fault.OVERSIZED:  # ignoring it would only have it sent again
                await self._deliver()
                raise self._receiver.hang_up(Fault.OVERSIZED.value)
            if isinstance(frame, Frame):
                self._pulse.hear()
                await self._receive(frame, is_fresh=early is None)
        return True

    async def _receive(self, frame: Frame, is_fresh: bool) -> None:
        received = number(frame.get(Tag.MsgSeqNum))
        message = judge(frame, self._logon, self._dictionary, self._pulse.heard if is_fresh else None)
        is_due = received == self._expected and not self._pulse.is_leaving
        if is_due and isinstance(message, Message) and frame.type not in kinds.SESSION_MESSAGES:
            self._in_hand.append(message)
            return
        await self._deliver()
        if received is None:
            raise self._receiver.hang_up("MsgSeqNum is missing")
        if self._pulse.is_leaving and frame.type not in (kinds.LOGOUT, kinds.RESEND_REQUEST):
            return  # it is not counted, so it is asked for at the next logon
        if isinstance(message, Invalid) or frame.type in kinds.SESSION_MESSAGES:
            self._spend(1)
        if isinstance(message, Invalid):
            self._receiver.take_invalid(frame, message, received)
            return
        if frame.type == kinds.RESEND_REQUEST and is_fresh:
            await self._resend(frame, int(message[Tag.BeginSeqNo]), int(message[Tag.EndSeqNo]))
        self._receiver.take_valid(frame, message, received, is_fresh)

    async def _resend(self, frame: Frame, first: int, last: int) -> None:
        if first < 1 or (last and last < first):
            self._sender.reject(frame, Invalid(Reason.OUT_OF_RANGE, Tag.BeginSeqNo))
            return
        await self._flush()
        for _ in self._sender.resend(first, last):
            await self._flush()
            await asyncio.sleep(0)
            if self.link.is_closed:
                return

    async def _deliver(self) -> None:
        following, messages, self._in_hand = self._expected, self._in_hand, []
        if not messages:
            return
        try:
            unmetered = await self.application.take(messages)
        except Ended as ended:
            raise self._receiver.hang_up(str(ended)) from None
        self._numbers.next_in = following
        self._send_news()
        self._spend(unmetered)

    def _spend(self, messages: int) -> None:
        self._allowance.spend(messages)
        if self._allowance.left() < 0:
            raise self._receiver.hang_up(SPENT)

    def _send_news(self) -> bool:
        """Says whether there is more."""
        if self._pulse.is_leaving or self.link.is_closed:
            return False
        for type, fields in self.application.news():
            self._sender.send(type, fields)
        has_more = self.application.has_news()
        if self._farewell and not has_more:
            self._pulse.log_out(self._farewell)
        return has_more

    async def _flush(self) -> None:
        """While the peer does not read, nothing more is read or made."""
        await self._sender.flush()
        deadline = self.link.clock.now() + 2 * self._pulse.interval
        while self.link.is_blocked:
            if self.link.clock.now() >= deadline:
                raise Ended("the peer stopped reading")
            await self.link.wait(deadline)
            self._pulse.heard = self.link.clock.now()
            if not self.link.is_blocked:
                self.link.wake()  # what else woke it meanwhile is still to be seen to

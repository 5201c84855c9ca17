"""Calls, and when they are tried again."""

import contextlib
import random
import time
from collections.abc import Awaitable, Callable
from typing import Any, Final, TypeVar

from google.protobuf.message import Message

from exchange.v1.order_entry_pb2 import StreamReportsRequest
from exchange_client._errors import AccessDenied, ExchangeError, JournalChanged, LimitExceeded, Unavailable
from exchange_client._transport import Transport

T = TypeVar("T")
Attempt = Callable[[], Awaitable[T]]

_PAUSE_SECONDS: Final = 0.1


class Deadline:
    def __init__(self, seconds: float | None) -> None:
        self._end = None if seconds is None else time.monotonic() + seconds

    def left(self) -> float | None:
        return None if self._end is None else max(0.0, self._end - time.monotonic())

    def within(self, seconds: float) -> bool:
        left = self.left()
        return left is not None and left <= seconds


class Connection:
    def __init__(self, transport: Transport, timeout: float, reconnect_timeout: float | None) -> None:
        if not 0 < timeout < 10**6:
            raise ValueError("timeout must be a positive number of seconds, under a million")
        self.transport = transport
        self.timeout = timeout
        self.reconnect_timeout = reconnect_timeout
        self.reached = False
        self._journal_id = ""
        self._asking = transport.new_lock()

    async def call_once(self, request: Message, deadline: Deadline | None = None) -> Any:
        """For a request that might do harm if it were carried out twice."""
        response = await self.transport.call(request, deadline.left() if deadline else self.timeout)
        self.reached = True
        return response

    async def call(self, request: Message) -> Any:
        """For a request that can be repeated freely."""
        deadline = Deadline(self.timeout)
        return await self.retry(lambda: self.call_once(request, deadline), deadline)

    async def call_with_id(self, request: Message, request_id: str) -> Any:
        deadline = Deadline(self.timeout)
        try:
            return await self.retry_in_journal(lambda: self.call_once(request, deadline), deadline)
        except ExchangeError as error:
            error.request_id = request_id if self.reached else ""
            raise

    async def retry(self, attempt: Attempt[T], deadline: Deadline, *, patient: bool = False) -> T:
        """A server that has never answered is not waited for: most likely the address is wrong."""
        while True:
            try:
                return await attempt()
            except Unavailable:
                if not (self.reached or patient) or deadline.within(3 * _PAUSE_SECONDS):
                    raise
            await self.pause()

    async def retry_in_journal(self, attempt: Attempt[T], deadline: Deadline) -> T:
        """For requests with ids. Only the journal that may hold the first attempt can spot the repeat."""
        if not self._journal_id:
            # If the server refuses to say, the request itself will show whether that matters.
            with contextlib.suppress(AccessDenied, LimitExceeded):
                await self.retry(lambda: self._learn_journal(deadline), deadline)
        expected, tried = self._journal_id, False

        async def guarded() -> T:
            nonlocal tried
            if tried and expected and await self._learn_journal(deadline, afresh=True) != expected:
                raise JournalChanged("the exchange restarted without its data, so the request was not resent")
            tried = True
            return await attempt()

        return await self.retry(guarded, deadline)

    async def pause(self) -> None:
        # At random, so that the clients of a restarted server do not all return at once.
        await self.transport.sleep(_PAUSE_SECONDS * random.uniform(0.5, 1.5))

    async def _learn_journal(self, deadline: Deadline, *, afresh: bool = False) -> str:
        # One at a time, since a member may have only so many streams.
        async with self._asking:
            if afresh or not self._journal_id:
                wire = self.transport.listen(StreamReportsRequest())
                try:
                    self._journal_id = str((await wire.read(deadline.left())).journal_id)
                finally:
                    wire.cancel()
                self.reached = True
            return self._journal_id

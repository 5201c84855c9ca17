"""Calls, and when they are tried again."""

import random
import time
from collections.abc import Awaitable, Callable
from functools import partial
from itertools import chain, repeat
from typing import Any, Final, TypeVar

from google.protobuf.message import Message

from exchange.v1.market_data_pb2 import ListSeriesRequest
from exchange_client._errors import ExchangeError, JournalChanged, Unavailable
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
        self._greeting = transport.new_lock()

    async def call_once(
        self, request: Message, deadline: Deadline | None = None, journal_id: str = ""
    ) -> Any:
        """For a request that might do harm if it were carried out twice."""
        response = await self.transport.call(
            request, deadline.left() if deadline else self.timeout, journal_id
        )
        self.reached = True
        return response

    async def call(self, request: Message) -> Any:
        """For a request that can be repeated freely."""
        deadline = Deadline(self.timeout)
        return await self.retry(lambda: self.call_once(request, deadline), deadline)

    async def call_with_id(self, request: Message, request_id: str) -> Any:
        deadline = Deadline(self.timeout)
        try:
            return await self.retry_in_journal(partial(self.call_once, request, deadline), deadline)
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

    async def retry_in_journal(self, attempt: Callable[[str], Awaitable[T]], deadline: Deadline) -> T:
        """For requests with ids. Only the journal that may hold the first attempt can spot the repeat.

        `attempt` is given the journal that the server must have, which for the first is any.
        """
        if not self.transport.journal_id:
            # The answer that names the journal may be the very one that is lost, so ask beforehand.
            async with self._greeting:
                if not self.transport.journal_id:
                    await self.greet(deadline)
        journals = chain([""], repeat(self.transport.journal_id))
        try:
            return await self.retry(lambda: attempt(next(journals)), deadline)
        except JournalChanged:
            self.transport.journal_id = ""
            raise JournalChanged("the exchange restarted without its data, and refused the retry") from None

    async def greet(self, deadline: Deadline, *, patient: bool = False) -> None:
        """The cheapest call that anybody may make."""
        request = ListSeriesRequest(page_size=1)
        await self.retry(lambda: self.call_once(request, deadline), deadline, patient=patient)

    async def pause(self) -> None:
        # At random, so that the clients of a restarted server do not all return at once.
        await self.transport.sleep(_PAUSE_SECONDS * random.uniform(0.5, 1.5))

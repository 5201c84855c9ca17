"""Calls to one partition, or to an exchange that is one server, and when they are tried again."""

import random
from collections.abc import Awaitable, Callable
from functools import partial
from itertools import chain, repeat
from typing import Any, Final, TypeVar

from google.protobuf.message import Message

from exchange.v1.market_data_pb2 import GetPartitionsRequest
from exchange_client._deadline import Deadline
from exchange_client._errors import JournalChanged, PartitionsMissed, StandingBy, Unavailable
from exchange_client._leader import Leader
from exchange_client._tasks import Attempt

T = TypeVar("T")

_PAUSE_SECONDS: Final = 0.1
_RELAY_SECONDS: Final = 4.0
"""A server needs nearly this long to say which partitions it cannot reach."""


class Connection:
    def __init__(self, leader: Leader, *, reached: bool = False) -> None:
        self.leader = leader
        self.tasks = leader.transport.tasks
        self.reached = reached
        self._greeting = self.tasks.new_lock()

    async def call_once(self, request: Message, deadline: Deadline, journal_id: str = "") -> Any:
        """For a request that might do harm if it were carried out twice."""
        transport = await self.leader.find(deadline)
        response = await transport.call(request, deadline.left(), journal_id)
        self.reached = True
        return response

    async def call(self, request: Message, deadline: Deadline) -> Any:
        """For a request that can be repeated freely."""
        return await self.retry(lambda: self.call_once(request, deadline), deadline)

    async def call_with_id(self, request: Message, deadline: Deadline) -> Any:
        return await self.retry_in_journal(partial(self.call_once, request, deadline), deadline)

    async def retry(self, attempt: Attempt[T], deadline: Deadline, *, patient: bool = False) -> T:
        """A server that has never answered is not waited for: most likely the address is wrong."""
        while True:
            try:
                return await attempt()
            except Unavailable as error:
                needed = _RELAY_SECONDS if isinstance(error, PartitionsMissed) else 3 * _PAUSE_SECONDS
                is_sent_on = isinstance(error, StandingBy) and not self.reached
                if is_sent_on or not (self.reached or patient) or deadline.within(needed):
                    raise
            await self.pause()

    async def retry_in_journal(self, attempt: Callable[[str], Awaitable[T]], deadline: Deadline) -> T:
        """For requests with ids. Only the journal that may hold the first attempt can spot the repeat.

        `attempt` is given the journal that the server must have, which for the first is any.
        """
        if not self.leader.transport.journal_id:
            # The answer that names the journal may be the very one that is lost, so ask beforehand.
            async with self._greeting:
                if not self.leader.transport.journal_id:
                    await self.greet(deadline)
        journals = chain([""], repeat(self.leader.transport.journal_id))
        try:
            return await self.retry(lambda: attempt(next(journals)), deadline)
        except JournalChanged:
            self.leader.transport.journal_id = ""
            raise JournalChanged("the exchange restarted without its data, and refused the retry") from None

    async def greet(self, deadline: Deadline, *, patient: bool = False) -> Any:
        """Asks for the partitions, which anybody may do."""
        request = GetPartitionsRequest()
        return await self.retry(lambda: self.call_once(request, deadline), deadline, patient=patient)

    async def pause(self) -> None:
        # At random, so that the clients of a restarted server do not all return at once.
        await self.tasks.sleep(_PAUSE_SECONDS * random.uniform(0.5, 1.5))

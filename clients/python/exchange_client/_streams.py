"""Streams that outlive their connections."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from exchange_client._connection import Connection
from exchange_client._deadline import Deadline
from exchange_client._errors import CutOff, ExchangeError, TimedOut, Unavailable
from exchange_client._transport import Wire

T = TypeVar("T")


@dataclass(frozen=True)
class Feed(Generic[T]):
    """What to ask for, which field of a response has the items, and how to read one."""

    request: Any
    field: str
    read: Callable[[Any, bool], T]
    """It is also told whether the item is part of a snapshot."""
    after: int | str | None = None
    partition: int | None = None
    """The only one to follow."""

    @property
    def resumable(self) -> bool:
        return hasattr(self.request, "after_sequence")


class AsyncStream(ABC, Generic[T]):
    """The items of a feed, in order. It reconnects by itself. Close it, or use it in a `with` block."""

    @property
    @abstractmethod
    def position(self) -> str | None:
        """The `after` that resumes behind the last item taken. None until all of a snapshot is taken."""

    @property
    @abstractmethod
    def journal_id(self) -> str:
        """Names the journal in which `sequence` counts."""

    @property
    @abstractmethod
    def sequence(self) -> int | None:
        """The number in `position`, for a stream from one server or partition."""

    async def next(self, *, timeout: float | None = None) -> T:
        """The next item. After `timeout` seconds it raises `TimedOut`, and the stream is still usable."""
        if not await self._fill(Deadline(timeout)):
            raise ExchangeError("the stream is closed")
        return self._take()

    @abstractmethod
    async def close(self) -> None: ...

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> T:
        if not await self._fill(Deadline(None)):
            raise StopAsyncIteration
        return self._take()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    @abstractmethod
    async def _fill(self, deadline: Deadline) -> bool:
        """Wait for an item. False once the stream or its client is closed."""

    @abstractmethod
    def _take(self) -> T: ...


class PartitionStream(AsyncStream[T]):
    def __init__(self, connection: Connection, feed: Feed[T], reconnect_timeout: float | None) -> None:
        self.items: deque[T] = deque()
        self._connection = connection
        self._feed = feed
        self._reconnect_timeout = reconnect_timeout
        self._wire: Wire | None = None
        self._snapshot: list[T] = []
        self._started = False
        self._closed = False
        self._outage: Deadline | None = None
        self._journal_id = ""
        self._received = 0
        self._sequence: int | None = None

    @property
    def position(self) -> str | None:
        if not self._feed.resumable or self.sequence is None:
            return None
        return f"{self._feed.partition}:{self.sequence}@{self._journal_id}"

    @property
    def journal_id(self) -> str:
        return self._journal_id

    @property
    def sequence(self) -> int | None:
        return self._sequence if self.items else self._received

    @property
    def is_closed(self) -> bool:
        return self._closed or self._connection.leader.closed

    async def start(self, deadline: Deadline) -> None:
        await self._connection.retry(lambda: self._start(deadline), deadline)

    async def close(self) -> None:
        self._closed = True
        self._disconnect()

    def _take(self) -> T:
        item = self.items.popleft()
        if self._feed.resumable and not getattr(item, "snapshot", False):
            self._sequence = getattr(item, "sequence", None)
        return item

    async def _start(self, deadline: Deadline) -> None:
        try:
            while not self._started:
                await self._receive(deadline)
        except BaseException:
            self._disconnect()
            raise

    async def _fill(self, deadline: Deadline) -> bool:
        while not self.is_closed:
            if self.items:
                return True
            try:
                await self._receive(deadline)
            except CutOff:
                continue
            except Unavailable as error:
                await self._sit_out(error, deadline)
        return False

    async def _sit_out(self, error: Unavailable, deadline: Deadline) -> None:
        if self.is_closed:
            return
        self._outage = self._outage or Deadline(self._reconnect_timeout)
        if self._outage.within(0):
            self._outage = None
            raise error
        if deadline.within(0):
            raise TimedOut(str(error))
        await self._connection.pause()

    async def _receive(self, deadline: Deadline) -> None:
        wire = self._wire = self._wire or (await self._connection.leader.find(deadline)).listen(
            self._feed.request
        )
        if self._closed:  # by another thread or task, meanwhile
            wire.cancel()
        try:
            response = await wire.read(deadline.left())
        except TimedOut:
            raise
        except ExchangeError:
            self._disconnect()
            raise
        self._outage = None
        if hasattr(response, "header"):
            self._accept_feed(response)
        else:
            self._accept_reports(response)

    def _accept_feed(self, response: Any) -> None:
        header = response.header
        snapshot = header.snapshot or header.snapshot_end
        items = [self._feed.read(item, snapshot) for item in getattr(response, self._feed.field)]
        if not snapshot:
            self._advance(items, header.sequence, header.journal_id)
            return
        # Half a snapshot has no point to resume from, so none of it is handed out until it is whole.
        self._snapshot += items
        if header.snapshot_end:
            self._advance(self._snapshot, header.sequence, header.journal_id)
            self._snapshot, self._sequence = [], None

    def _accept_reports(self, response: Any) -> None:
        request = self._feed.request
        if response.reports:
            position = response.reports[-1].sequence
        else:
            position = (
                request.after_sequence if request.HasField("after_sequence") else response.last_sequence
            )
        items = [self._feed.read(report, False) for report in response.reports]
        self._advance(items, position, response.journal_id)

    def _advance(self, items: list[T], position: int, journal_id: str) -> None:
        request = self._feed.request
        if self._feed.resumable:
            self._sequence = request.after_sequence
            request.after_sequence, request.journal_id = position, journal_id
        self.items.extend(items)
        self._received, self._journal_id, self._started = position, journal_id, True

    def _disconnect(self) -> None:
        wire, self._wire, self._snapshot = self._wire, None, []
        if wire is not None:
            wire.cancel()

"""One connection to the peer, which reaches one journal only."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import partial
from typing import Any, Final

from google.protobuf.message import Message

from exchange.v1.order_entry_pb2 import GetRiskRequest
from exchange_client import JournalChanged, Unavailable
from exchange_client._endpoint import Endpoint
from exchange_client._tasks import run_blocking
from exchange_client._transport import BlockingTransport

CALL_SECONDS: Final = 3.0
MAX_CALLS: Final = 32
"""Calls in progress. Further ones wait their turn."""
Read = Callable[[], Awaitable[Any]]


class Connection:
    """Calls raise `ExchangeError`, and are never retried: only the caller knows which may be.

    They block in threads, since `grpc.aio` has one poller for a whole process, and would have this loop and
    the exchange's own handle each other's events.
    """

    def __init__(self, endpoint: Endpoint) -> None:
        self.journal_id = ""
        self._transport: Final = BlockingTransport(endpoint)
        self._threads: Final = ThreadPoolExecutor(MAX_CALLS, f"peer {endpoint.address}")

    @property
    def is_open(self) -> bool:
        return not self._transport.closed

    async def probe(self) -> None:
        """Shows that the peer is serving, and takes orders from us. The first call learns the journal."""
        await self.call(GetRiskRequest())
        self.journal_id = self._transport.journal_id

    async def call(self, request: Message) -> Any:
        return await self._in_thread(partial(self._transport.call, request, CALL_SECONDS, self.journal_id))

    @asynccontextmanager
    async def listen(self, request: Message) -> AsyncIterator[Read]:
        """A function that reads the stream's next message."""
        wire = self._transport.listen(request)

        async def read() -> Any:
            message = await self._in_thread(partial(wire.read, None))
            if getattr(message, "header", message).journal_id != self.journal_id:
                raise JournalChanged("the peer has restarted with another journal")
            return message

        try:
            yield read
        finally:
            wire.cancel()

    def close(self) -> None:
        """Ends every call in progress."""
        run_blocking(self._transport.close())
        self._threads.shutdown(wait=False)

    async def _in_thread(self, work: Callable[[], Coroutine[Any, Any, Any]]) -> Any:
        try:
            if self.is_open:
                loop = asyncio.get_running_loop()
                return await loop.run_in_executor(self._threads, lambda: run_blocking(work()))
        except ValueError:  # gRPC's word for a channel that closed just before the call
            if self.is_open:
                raise
        raise Unavailable("the connection to the peer has closed")

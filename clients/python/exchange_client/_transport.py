"""With `_tasks`, the only code that differs between the two clients.

All else is written once, as coroutines. The blocking transport's coroutines block instead of suspending, so
`run_blocking` can take any of them to its end without an event loop.
"""

import asyncio
import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Callable
from concurrent import futures
from functools import partial
from typing import Any, Final

import grpc
from google.protobuf.message import Message
from grpc_health.v1.health_pb2_grpc import HealthStub

from exchange.v1.away_quote_pb2_grpc import AwayQuoteServiceStub
from exchange.v1.market_data_pb2_grpc import MarketDataServiceStub
from exchange.v1.operations_pb2_grpc import OperationsServiceStub
from exchange.v1.order_entry_pb2_grpc import OrderEntryServiceStub
from exchange_client._endpoint import WATCHFUL, Endpoint
from exchange_client._errors import ExchangeError, PartitionsMissed, TimedOut, Unavailable, translate
from exchange_client._tasks import AsyncTasks, BlockingTasks, Tasks

_JOURNAL: Final = "exchange-journal"
_STUBS: Final = (OrderEntryServiceStub, MarketDataServiceStub, AwayQuoteServiceStub, OperationsServiceStub)


class Wire(ABC):
    """One streaming call."""

    def __init__(self, transport: "Transport", call: Any, names_journal: bool, outbox: Any = None) -> None:
        self._call = call
        self._transport = transport
        self._address = transport.endpoint.address
        self._names_journal = names_journal
        self._outbox = outbox
        self._answered = False

    async def read(self, timeout: float | None) -> Any:
        """The next message. A time-out leaves the call open, and loses nothing."""
        message = await self._receive(timeout)
        if isinstance(message, grpc.RpcError):
            raise self._transport.failure(message, self._names_journal)
        if message is None:
            raise Unavailable(f"the exchange at {self._address} ended the stream")
        if not self._answered:
            self._answered = True
            await self._transport.note_journal(self._call.initial_metadata())
        return message

    def write(self, message: Message | None) -> None:
        """None says that there will be no more."""
        self._outbox.put_nowait(message)

    def cancel(self) -> None:
        self._call.cancel()
        if self._outbox is not None:
            self.write(None)

    @abstractmethod
    async def _receive(self, timeout: float | None) -> Any:
        """A message, the error that ended the call, or None at its end."""

    def _silence(self) -> TimedOut:
        return TimedOut(f"nothing came from the exchange at {self._address} in time")


class _BlockingWire(Wire):
    _pending: futures.Future[Any] | None = None

    async def _receive(self, timeout: float | None) -> Any:
        if self._pending is None:
            if timeout is None:
                return self._next()
            # gRPC's blocking read has no time-out of its own.
            pending = self._pending = futures.Future()
            threading.Thread(target=lambda: pending.set_result(self._next()), daemon=True).start()
        if not futures.wait([self._pending], timeout).done:
            raise self._silence()
        done, self._pending = self._pending, None
        return done.result()

    def _next(self) -> Any:
        try:
            return next(self._call, None)
        except grpc.RpcError as error:
            return error
        except ValueError:  # the channel was closed meanwhile
            return None


class _AsyncWire(Wire):
    _pending: asyncio.Task[Any] | None = None

    async def _receive(self, timeout: float | None) -> Any:
        # A task of its own, because cancelling a read would cancel the whole call.
        self._pending = self._pending or asyncio.create_task(self._next())
        await asyncio.wait([self._pending], timeout=timeout)
        if not self._pending.done():
            raise self._silence()
        done, self._pending = self._pending, None
        return None if done.cancelled() else done.result()

    async def _next(self) -> Any:
        try:
            message = await self._call.read()
        except grpc.RpcError as error:
            return error
        return message if isinstance(message, Message) else None


class Transport(ABC):
    """A channel. A request's type names its method: `GetOrderRequest` goes to `GetOrder`."""

    _wire: type[Wire]
    _grpc: Any
    tasks: Tasks

    def __init__(self, endpoint: Endpoint, *, watchful: bool = False) -> None:
        self.endpoint = endpoint
        self._options = tuple((dict(endpoint.options) | dict(WATCHFUL if watchful else ())).items())
        self.in_doubt = False
        """A call has failed in a way that suggests the server is no longer serving."""
        self.closed = False
        self.journal_id = ""
        """As the server gave it in its latest answer."""
        self._channel: Any = None
        self._methods: dict[str, Any] = {}
        self._opening = threading.Lock()

    async def call(self, request: Message, timeout: float | None, journal_id: str = "") -> Any:
        """Here and in `converse`, a server with another journal than `journal_id` refuses the call."""
        method, metadata = self._method(type(request)), self._metadata(journal_id)
        try:
            response, call = await self._unary(method, request, timeout=timeout, metadata=metadata)
        except grpc.RpcError as error:
            raise self.failure(error, bool(journal_id)) from None
        except (ValueError, asyncio.CancelledError) as error:  # how gRPC says that the channel has closed
            raise self._gone(error) from None
        await self.note_journal(call.trailing_metadata())
        return response

    def listen(self, request: Message) -> Wire:
        try:
            call = self._method(type(request))(request, metadata=self._metadata())
        except ValueError as error:
            raise self._gone(error) from None
        return self._wire(self, call, bool(getattr(request, "journal_id", "")))

    def converse(self, request_type: type[Message], journal_id: str = "") -> Wire:
        start = partial(self._method(request_type), metadata=self._metadata(journal_id))
        try:
            call, outbox = self._two_way(start)
        except ValueError as error:
            raise self._gone(error) from None
        return self._wire(self, call, bool(journal_id), outbox)

    def failure(self, cause: grpc.RpcError, names_journal: bool) -> ExchangeError:
        error = translate(cause, self.endpoint.address, names_journal=names_journal)
        if isinstance(error, Unavailable | TimedOut) and not isinstance(error, PartitionsMissed):
            self.in_doubt = True
        return error

    async def note_journal(self, metadata: Any) -> None:
        """From a stream's headers, or any other call's trailers."""
        self.journal_id = _journal_in(await self._settle(metadata)) or self.journal_id

    async def close(self) -> None:
        with self._opening:
            self.closed = True
        if self._channel is not None:
            await self._settle(self._channel.close())

    def _gone(self, error: BaseException | None = None) -> BaseException:
        """What to raise instead, unless the channel is open or the caller's own task is being cancelled."""
        task = asyncio.current_task() if isinstance(error, asyncio.CancelledError) else None
        if error is not None and (not self.closed or (task is not None and task.cancelling())):
            return error
        return Unavailable(f"the connection to {self.endpoint.address} has closed")

    def _metadata(self, journal_id: str = "") -> tuple[tuple[str, str], ...]:
        return self.endpoint.metadata() + (((_JOURNAL, journal_id),) if journal_id else ())

    def _method(self, request_type: type[Message]) -> Any:
        with self._opening:
            if self.closed:
                raise self._gone()
            if self._channel is None:
                self._open()
        return self._methods[request_type.__name__.removesuffix("Request")]

    def _open(self) -> None:
        """Left until the first call, because an asyncio channel belongs to the loop that is running."""
        target, options = self.endpoint.target, self._options
        if self.endpoint.credentials is None:
            self._channel = self._grpc.insecure_channel(target, options)
        else:
            self._channel = self._grpc.secure_channel(target, self.endpoint.credentials, options)
        for stub in _STUBS:
            self._methods |= vars(stub(self._channel))
        self._methods["HealthCheck"] = vars(HealthStub(self._channel))["Check"]

    @abstractmethod
    async def _settle(self, result: Any) -> Any: ...

    @abstractmethod
    async def _unary(self, method: Any, request: Message, **options: Any) -> Any:
        """The response, and the call."""

    @abstractmethod
    def _two_way(self, start: Callable[[Any], Any]) -> tuple[Any, Any]:
        """The call, and the queue of what it is to send."""


def _journal_in(metadata: Any) -> str:
    return next((value for key, value in metadata or () if key == _JOURNAL), "")


class BlockingTransport(Transport):
    _wire = _BlockingWire
    _grpc = grpc
    tasks = BlockingTasks()

    async def _settle(self, result: Any) -> Any:
        return result

    async def _unary(self, method: Any, request: Message, **options: Any) -> Any:
        return method.with_call(request, **options)

    def _two_way(self, start: Callable[[Any], Any]) -> tuple[Any, Any]:
        outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        return start(iter(outbox.get, None)), outbox


class AsyncTransport(Transport):
    _wire = _AsyncWire
    _grpc = grpc.aio
    tasks = AsyncTasks()

    async def _settle(self, result: Any) -> Any:
        return await result

    async def _unary(self, method: Any, request: Message, **options: Any) -> Any:
        call = method(request, **options)
        return await call, call

    def _two_way(self, start: Callable[[Any], Any]) -> tuple[Any, Any]:
        outbox: asyncio.Queue[Message | None] = asyncio.Queue()

        async def requests() -> AsyncIterator[Message]:
            # A write to a call that was refused would lose the reason. Only an admitted call gets headers.
            if not _journal_in(await call.initial_metadata()):
                await call.code()
                return
            while (message := await outbox.get()) is not None:
                yield message

        call = start(requests())
        return call, outbox

"""Sends each request to the partitions that it concerns, and gives one response.

An exchange that is one server is its own only partition, and its requests are not looked into.
"""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any, Final

from google.protobuf.message import Message

from exchange.v1 import operations_pb2 as ops
from exchange.v1 import order_entry_pb2 as entry
from exchange.v1.away_quote_pb2 import PublishAwayQuotesRequest
from exchange.v1.market_data_pb2 import GetPartitionsRequest, GetPartitionsResponse, ListSeriesRequest
from exchange_client._connection import Connection
from exchange_client._deadline import Deadline
from exchange_client._directory import Directory, copy_of
from exchange_client._endpoint import Endpoint
from exchange_client._errors import (
    ExchangeError,
    InvalidRequest,
    StandingBy,
    TimedOut,
    Unavailable,
    WrongPartition,
)
from exchange_client._leader import Leader
from exchange_client._merging import merge
from exchange_client._order_homes import OrderHomes
from exchange_client._transport import Transport

Way = Callable[[Connection, Any, Deadline], Awaitable[Any]]

MOST_HOPS: Final = 3
_STATUS_SECONDS: Final = 3.0
# Each partition answers these for itself. Any one passes the rest on, if they name no class or order.
_ASKED_OF_EACH: Final = (
    *(entry.ListOrdersRequest, entry.GetRiskRequest, ListSeriesRequest, PublishAwayQuotesRequest),
    *(ops.GetStatusRequest, ops.GetLimitsRequest, ops.TakeSnapshotRequest),
    *(ops.ListRoutesRequest, ops.ListStockOrdersRequest),
)


class Router:
    def __init__(
        self,
        kind: type[Transport],
        given: Sequence[Endpoint],
        timeout: float,
        reconnect_timeout: float | None,
    ) -> None:
        if not 0 < timeout < 10**6:
            raise ValueError("timeout must be a positive number of seconds, under a million")
        self.tasks = kind.tasks
        self.timeout = timeout
        self.reconnect_timeout = reconnect_timeout
        self.closed = False
        self.directory = Directory(GetPartitionsResponse())
        self._kind = kind
        self._given = Connection(Leader(kind, given))
        self._connections: list[Connection] = []
        self._order_homes = OrderHomes()
        self._learning = self.tasks.new_lock()

    async def call(self, request: Message) -> Any:
        """For a request that can be repeated freely."""
        return await self._send(request, Connection.call, Deadline(self.timeout))

    async def call_once(self, request: Message) -> Any:
        """For a request that might do harm if it were carried out twice."""
        return await self._send(request, Connection.call_once, Deadline(self.timeout))

    async def call_with_id(self, request: Message, request_id: str) -> Any:
        try:
            return await self._send(request, Connection.call_with_id, Deadline(self.timeout))
        except ExchangeError as error:
            error.request_id = request_id if self._connections else ""
            raise

    async def call_for_pages(self, request: Message) -> Any:
        """All the pages, as one."""
        return await self._send(request, self._pages, Deadline(self.timeout))

    async def call_for_status(self) -> Any:
        """One partition that is down must not hide the others."""
        deadline = Deadline(self.timeout)
        way = Connection.call if len(await self.connections(deadline)) == 1 else _status_or_failure
        return await self._send(ops.GetStatusRequest(), way, deadline)

    async def connections(self, deadline: Deadline, *, patient: bool = False) -> list[Connection]:
        """One for each partition. The first call asks which there are."""
        if not self._connections:
            async with self._learning:
                if not self._connections:
                    await self._connect(await self._greet(deadline, patient))
        return self._connections

    async def split(self, request: Any, deadline: Deadline) -> dict[int, Any]:
        """Each partition's part. It is empty for a request that names no class or order."""
        if hasattr(request, "order") and request.order.client_order_id:
            return {await self._order_homes.find(request.order, self._connections, deadline): request}
        parts = self.directory.split(request)
        if hasattr(request, "terms"):
            self._order_homes.remember(request, next(iter(parts)))
        return parts

    async def partition_of(self, ref: entry.OrderRef) -> int:
        deadline = Deadline(self.timeout)
        if len(await self.connections(deadline)) == 1:
            return 0
        return min(await self.split(entry.GetOrderRequest(order=ref), deadline))

    async def learn(self, connection: Connection, deadline: Deadline) -> None:
        """An operator may have added a class since the directory was read."""
        answer, known = await connection.greet(deadline), self.directory.answer
        if answer.partitions != known.partitions:
            raise InvalidRequest("the exchange's partitions have changed since this client connected")
        if answer.underlyings != known.underlyings:
            self.directory = Directory(answer)

    async def close(self) -> None:
        self.closed = True
        for connection in {self._given, *self._connections}:
            await connection.leader.close()

    async def _greet(self, deadline: Deadline, patient: bool) -> Any:
        try:
            return await self._given.greet(deadline, patient=patient)
        except StandingBy as standby:
            given = self._given.leader
            endpoints = [given.transport.endpoint.at(address) for address in standby.addresses]
            self._given = Connection(Leader(self._kind, endpoints), reached=True)
            await given.close()
        return await self._given.greet(deadline)

    async def _connect(self, answer: GetPartitionsResponse) -> None:
        endpoint = self._given.leader.transport.endpoint
        addresses = [list(partition.addresses) for partition in answer.partitions]
        if len(addresses) == 1 and endpoint.address not in addresses[0]:
            addresses[0].append(endpoint.address)  # it may be the only way in, as through a forwarded port
        leaders = [Leader(self._kind, [endpoint.at(address) for address in each]) for each in addresses]
        self.directory = Directory(answer)
        self._connections = [Connection(leader, reached=True) for leader in leaders] or [self._given]
        if self.closed:
            await self.close()
        elif leaders:
            await self._given.leader.close()

    async def _send(self, request: Any, way: Way, deadline: Deadline, hops: int = MOST_HOPS) -> Any:
        connections = self._connections or await self.connections(deadline)
        if len(connections) == 1:
            return await way(connections[0], request, deadline)

        async def send(number: int, part: Any) -> Any:
            try:
                return await way(connections[number], part, deadline)
            except WrongPartition:
                if not hops:
                    raise
            await self.learn(connections[number], deadline)
            return await self._send(part, way, deadline, hops - 1)

        parts = await self.split(request, deadline)
        if not parts and not isinstance(request, _ASKED_OF_EACH):
            attempt = partial(self._send_to_any, request, deadline)
            return await (connections[0].retry(attempt, deadline) if way is Connection.call else attempt())
        works = {
            n: partial(send, n, part) for n, part in (parts or self.directory.everywhere(request)).items()
        }
        return merge(list((await self.tasks.all(works)).values()))

    async def _send_to_any(self, request: Any, deadline: Deadline) -> Any:
        """A Kill Switch must not wait for a partition that is down, so it goes to the first that answers."""
        asking = {
            each: partial(each.call_once, GetPartitionsRequest(), deadline) for each in self._connections
        }
        return await (await self.tasks.first(asking)).call_once(request, deadline)

    async def _pages(self, connection: Connection, request: Any, deadline: Deadline) -> Any:
        whole, request = await connection.call(request, deadline), copy_of(request)
        while whole.next_page_token:
            request.page_token, whole.next_page_token = whole.next_page_token, ""
            whole.MergeFrom(await connection.call(request, Deadline(self.timeout)))
        return whole


async def _status_or_failure(connection: Connection, request: Message, deadline: Deadline) -> Any:
    try:
        return await connection.call_once(request, deadline.at_most(_STATUS_SECONDS))
    except (Unavailable, TimedOut) as error:
        return ops.GetStatusResponse(failure=str(error))

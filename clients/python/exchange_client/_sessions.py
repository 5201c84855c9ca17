"""The lasting calls that carry batches: one to each partition that a session has used."""

import contextlib
from functools import partial
from typing import Any, Self

from exchange.v1 import order_entry_pb2 as entry
from exchange_client._batches import Batch
from exchange_client._connection import Connection
from exchange_client._deadline import Deadline
from exchange_client._decode import decode
from exchange_client._errors import ExchangeError, WrongPartition
from exchange_client._merging import merge
from exchange_client._order_results import Outcome
from exchange_client._router import MOST_HOPS, Router
from exchange_client._transport import Wire

Shares = dict[int, tuple[list[int], list[entry.Request]]]
"""For each partition: its requests, and the place in the batch of each."""


class AsyncSession:
    """A call that carries batches, one at a time. Close it, or use it in a `with` block."""

    def __init__(self, router: Router, cancel_on_disconnect: bool) -> None:
        self._router = router
        self._cancel_on_disconnect = cancel_on_disconnect
        self._wires: dict[Connection, Wire] = {}
        self._roots_checked = 0
        self._turn = router.tasks.new_lock()
        self._ended = ""

    async def send(self, batch: Batch, /) -> list[Outcome]:
        """One outcome for each request, in order."""
        async with self._turn:
            if self._ended:
                raise ExchangeError(self._ended)
            try:
                outcomes = await self._send(
                    batch._message.requests, Deadline(self._router.timeout), MOST_HOPS
                )
            finally:
                if self._ended:  # so that its orders are cancelled in the other partitions too
                    self._hang_up()
            return [decode(Outcome, outcome) for outcome in outcomes]

    async def close(self) -> None:
        """End the call, and wait for the server to end it too."""
        async with self._turn:
            self._ended = "the session is closed"
            deadline = Deadline(self._router.timeout)
            try:
                for wire in self._wires.values():
                    wire.write(None)
                for wire in self._wires.values():
                    with contextlib.suppress(ExchangeError):
                        await wire.read(deadline.left())
            finally:
                self._hang_up()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def _send(self, requests: Any, deadline: Deadline, hops: int) -> Any:
        router = self._router
        connections = await router.connections(deadline)
        if len(connections) == 1:
            return await self._send_to(connections[0], requests, deadline)

        async def send(connection: Connection, share: list[entry.Request]) -> Any:
            try:
                return await self._send_to(connection, share, deadline)
            except WrongPartition:
                if self._ended or not hops:
                    raise
            await router.learn(connection, deadline)
            return None

        shares = await self._share_out(requests, connections, deadline)
        answers = await router.tasks.all({n: partial(send, connections[n], shares[n][1]) for n in shares})
        outcomes: list[list[entry.Outcome]] = [[] for _ in requests]
        for number, (places, share) in shares.items():
            answer = answers[number]
            if answer is None:  # it went astray, and none of it was carried out
                answer = await self._send(share, deadline, hops - 1)
            for place, outcome in zip(places, answer, strict=True):
                outcomes[place].append(outcome)
        return [merge(each) for each in outcomes]

    async def _share_out(self, requests: Any, connections: list[Connection], deadline: Deadline) -> Shares:
        router, shares = self._router, Shares()
        for place, request in enumerate(requests):
            kind = request.WhichOneof("kind")
            whole = getattr(request, kind)
            parts = await router.split(whole, deadline) or router.directory.everywhere(whole)
            for number, part in parts.items():
                places, share = shares.setdefault(number, ([], []))
                places.append(place)
                share.append(request if part is whole else entry.Request(**{kind: part}))
        if self._cancel_on_disconnect and shares and len(router.directory.roots) != self._roots_checked:
            # A batch that went astray would end its call, and so cancel orders. So check a new root first.
            self._roots_checked, before = len(router.directory.roots), router.directory
            await router.learn(connections[min(shares)], deadline)
            if router.directory is not before:
                return await self._share_out(requests, connections, deadline)
        return shares or {n: ([], []) for n, each in enumerate(connections) if each in self._wires}

    async def _send_to(self, connection: Connection, requests: Any, deadline: Deadline) -> Any:
        message = entry.StreamBatchesRequest(
            requests=requests, cancel_on_disconnect=self._cancel_on_disconnect
        )
        exchange = partial(self._exchange, connection, message, deadline)
        # A new call would hide that the old one's orders were cancelled, and quotes have no ids.
        if self._cancel_on_disconnect or any(each.HasField("quotes") for each in message.requests):
            return await exchange()
        return await connection.retry_in_journal(exchange, deadline)

    async def _exchange(
        self, connection: Connection, message: Any, deadline: Deadline, journal_id: str = ""
    ) -> Any:
        if (wire := self._wires.get(connection)) is None:
            transport = await connection.leader.find(deadline)
            wire = self._wires[connection] = transport.converse(entry.StreamBatchesRequest, journal_id)
        wire.write(message)
        try:
            return (await wire.read(deadline.left())).outcomes
        except BaseException:
            # Even after a time-out, since a late answer would be taken for the next batch's.
            wire.cancel()
            self._wires.pop(connection, None)
            if self._cancel_on_disconnect:
                self._ended = "the session was disconnected, which cancels its orders; open another"
            raise

    def _hang_up(self) -> None:
        while self._wires:
            self._wires.popitem()[1].cancel()

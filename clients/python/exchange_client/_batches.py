"""The fast way in: many requests in one message, over one lasting call."""

import contextlib
from collections.abc import Iterable
from functools import partial
from typing import Self, Unpack

from exchange.v1.order_entry_pb2 import StreamBatchesRequest, WithdrawQuotesRequest
from exchange_client import _requests
from exchange_client._auctions import AuctionTerms, auction
from exchange_client._connection import Connection, Deadline
from exchange_client._decode import decode
from exchange_client._enums import Mechanism, Side
from exchange_client._errors import ExchangeError
from exchange_client._order_results import Outcome
from exchange_client._requests import Cancellation, Changes, Quote, Terms
from exchange_client._transport import Wire


class Batch:
    """Requests to be carried out in order and committed together. The methods take what the client's take.

    Ids are fixed as requests are added, so a batch without quotes can safely be sent again.
    """

    def __init__(self) -> None:
        self._message = StreamBatchesRequest()

    def __len__(self) -> int:
        return len(self._message.requests)

    def submit(self, *, side: Side | str, **terms: Unpack[Terms]) -> str:
        """Add an order, and return its client order id."""
        request = _requests.order(side, **terms)
        self._message.requests.add(submit=request)
        return request.terms.client_order_id

    def buy(self, **terms: Unpack[Terms]) -> str:
        return self.submit(side=Side.BUY, **terms)

    def sell(self, **terms: Unpack[Terms]) -> str:
        return self.submit(side=Side.SELL, **terms)

    def submit_auction(
        self, mechanism: Mechanism | str, *, side: Side | str, **terms: Unpack[AuctionTerms]
    ) -> str:
        """Add an auction or a cross, and return its order's client order id."""
        request = auction(mechanism, side, **terms)
        self._message.requests.add(auction=request)
        return request.terms.client_order_id

    def cancel(self, **which: Unpack[Cancellation]) -> None:
        self._message.requests.add(cancel=_requests.cancel(**which))

    def replace(self, **changes: Unpack[Changes]) -> None:
        self._message.requests.add(replace=_requests.replace(**changes))

    def quote(self, quotes: Quote | Iterable[Quote], /) -> None:
        self._message.requests.add(quotes=_requests.quotes(quotes))

    def withdraw_quotes(self, *, root: str = "") -> None:
        self._message.requests.add(withdraw_quotes=WithdrawQuotesRequest(root=root))


class AsyncSession:
    """A call that carries batches, one at a time. Close it, or use it in a `with` block."""

    def __init__(self, connection: Connection, cancel_on_disconnect: bool) -> None:
        self._connection = connection
        self._cancel_on_disconnect = cancel_on_disconnect
        self._wire: Wire | None = None
        self._turn = connection.transport.new_lock()
        self._ended = ""

    async def send(self, batch: Batch, /) -> list[Outcome]:
        """One outcome for each request, in order."""
        message = StreamBatchesRequest(
            requests=batch._message.requests, cancel_on_disconnect=self._cancel_on_disconnect
        )
        async with self._turn:
            if self._ended:
                raise ExchangeError(self._ended)
            deadline = Deadline(self._connection.timeout)
            # A new call would hide that the old one's orders were cancelled, and quotes have no ids.
            if self._cancel_on_disconnect or any(each.HasField("quotes") for each in message.requests):
                return await self._exchange(message, deadline)
            return await self._connection.retry_in_journal(
                partial(self._exchange, message, deadline), deadline
            )

    async def close(self) -> None:
        """End the call, and wait for the server to end it too."""
        async with self._turn:
            self._ended = "the session is closed"
            wire, self._wire = self._wire, None
            if wire is None:
                return
            wire.write(None)
            try:
                with contextlib.suppress(ExchangeError):
                    await wire.read(self._connection.timeout)
            finally:
                wire.cancel()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def _exchange(
        self, message: StreamBatchesRequest, deadline: Deadline, journal_id: str = ""
    ) -> list[Outcome]:
        wire = self._wire = self._wire or self._connection.transport.converse(
            StreamBatchesRequest, journal_id
        )
        wire.write(message)
        try:
            response = await wire.read(deadline.left())
        except BaseException:
            # Even after a time-out, since a late answer would be taken for the next batch's.
            wire.cancel()
            self._wire = None
            if self._cancel_on_disconnect:
                self._ended = "the session was disconnected, which cancels its orders; open another"
            raise
        self._connection.reached = True
        return [decode(Outcome, outcome) for outcome in response.outcomes]

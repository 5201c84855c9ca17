"""The fast way in: many requests in one message."""

from collections.abc import Iterable
from typing import Unpack

from exchange.v1.order_entry_pb2 import StreamBatchesRequest, WithdrawQuotesRequest
from exchange_client import _requests
from exchange_client._auctions import AuctionTerms, auction
from exchange_client._enums import Mechanism, Side
from exchange_client._requests import Cancellation, Changes, Quote, Terms


class Batch:
    """Requests to be carried out in order and committed together, in each partition.

    The methods take what the client's take. Ids are fixed as requests are added, so a batch without quotes
    can safely be sent again.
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

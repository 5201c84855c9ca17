"""The client's calls. `Client` runs these same coroutines on a blocking transport."""

import os
from collections.abc import Iterable
from typing import Any, ClassVar, Self, Unpack

from exchange.v1 import order_entry_pb2 as entry
from exchange.v1.market_data_pb2 import ListSeriesRequest
from exchange_client import _feeds, _requests
from exchange_client._arguments import Names, series_filter
from exchange_client._auctions import AuctionTerms, auction
from exchange_client._deadline import Deadline
from exchange_client._decode import decode
from exchange_client._encode import from_value
from exchange_client._endpoint import DEFAULT_ADDRESS, Endpoint
from exchange_client._enums import Mechanism, Side
from exchange_client._errors import NotFound, TimedOut
from exchange_client._limits import QuoteLimits
from exchange_client._market_results import (
    AwayMarket,
    DepthItem,
    OrderFeedItem,
    Series,
    SpreadFeedItem,
    TopOfBook,
    TradeFeedItem,
)
from exchange_client._merged_streams import open_stream, read_snapshot
from exchange_client._operations import AsyncOperations
from exchange_client._order_results import AccountShare, Order, Outcome, Rejection, Report, Risk
from exchange_client._requests import AwayQuote, Cancellation, Changes, Quote, StockQuote, Terms, Which
from exchange_client._router import Router
from exchange_client._sessions import AsyncSession
from exchange_client._streams import AsyncStream
from exchange_client._transport import AsyncTransport, Transport


class AsyncClient:
    """`Client` for asyncio. It takes the same arguments, and every method is awaited."""

    _transport: ClassVar[type[Transport]] = AsyncTransport

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        member: str | None = None,
        token: str | None = None,
        tls: bool = False,
        ca: str | os.PathLike[str] | None = None,
        allow_plaintext_token: bool = False,
        timeout: float = 10.0,
        reconnect_timeout: float | None = 60.0,
    ) -> None:
        first, *others = address.split(",")
        endpoint = Endpoint(
            first, member=member, token=token, tls=tls, ca=ca, allow_plaintext_token=allow_plaintext_token
        )
        self._router = Router(
            self._transport, [endpoint, *map(endpoint.at, others)], timeout, reconnect_timeout
        )
        self.ops = AsyncOperations(self._router)

    async def connect(self, *, timeout: float | None = 10.0) -> None:
        """Wait for a server that is still starting. Other calls connect by themselves."""
        deadline = Deadline(timeout)
        for connection in await self._router.connections(deadline, patient=True):
            await connection.greet(deadline, patient=True)

    async def close(self) -> None:
        """Disconnect, which ends this client's streams and sessions."""
        await self._router.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def submit(self, *, side: Side | str, **terms: Unpack[Terms]) -> Outcome:
        """Enter an order. It needs `series` or `legs`, `size`, and either `price` or `order_type="MARKET"`.

        The other terms are the fields of `OrderTerms`, and `traceparent`. `auction_id` makes it a response.
        """
        request = _requests.order(side, **terms)
        return _outcome(await self._router.call_with_id(request, request.terms.client_order_id))

    async def buy(self, **terms: Unpack[Terms]) -> Outcome:
        """`submit` an order to buy: `buy(series=..., size=5, price="1.15")`."""
        return await self.submit(side=Side.BUY, **terms)

    async def sell(self, **terms: Unpack[Terms]) -> Outcome:
        """`submit` an order to sell: `sell(series=..., size=5, price="1.15")`."""
        return await self.submit(side=Side.SELL, **terms)

    async def submit_auction(
        self, mechanism: Mechanism | str, *, side: Side | str, **terms: Unpack[AuctionTerms]
    ) -> Outcome:
        """Start an auction, whose id is the outcome's `order_id`, or enter a cross.

        It takes an order's terms, `contras`, and the mechanism's options. Without `contras`, the caller takes
        the whole other side in Firm capacity, unless it is a Block Order.
        """
        request = auction(mechanism, side, **terms)
        return _outcome(await self._router.call_with_id(request, request.terms.client_order_id))

    async def cancel(self, **which: Unpack[Cancellation]) -> Outcome:
        """Cancel the order with this `order_id` or `client_order_id`. Size that is away may still fill."""
        request = _requests.cancel(**which)
        return _outcome(await self._router.call_with_id(request, request.request_id))

    async def replace(self, **changes: Unpack[Changes]) -> Outcome:
        """Change `size`, `price`, `order_type`, `display_size` or `stop_price`. Name it as for `cancel`."""
        request = _requests.replace(**changes)
        return _outcome(await self._router.call_with_id(request, request.request_id))

    async def quote(self, quotes: Quote | Iterable[Quote], /) -> Outcome:
        """Enter up to 200 quotes. It is never retried, since that could renew size that has traded."""
        return _outcome(await self._router.call_once(_requests.quotes(quotes)))

    async def withdraw_quotes(self, *, root: str = "") -> Outcome:
        """Remove the caller's quotes in one class, or in all."""
        return _outcome(await self._router.call(entry.WithdrawQuotesRequest(root=root)))

    async def set_quote_limits(self, limits: QuoteLimits, /) -> Outcome:
        """Set the thresholds beyond which the caller's quotes in a class are removed."""
        request = entry.SetQuoteLimitsRequest(limits=from_value(entry.QuoteLimits, QuoteLimits, limits))
        return _outcome(await self._router.call_once(request))

    async def reenter_quotes(self, *, root: str = "") -> Outcome:
        """Be allowed to quote again, in one class or in all, after a threshold removed the quotes."""
        return _outcome(await self._router.call_once(entry.ReenterQuotesRequest(root=root)))

    async def kill_switch(self) -> Outcome:
        """Cancel all the caller's orders, and refuse new ones until Market Operations allows re-entry."""
        return _outcome(await self._router.call(entry.KillSwitchRequest()))

    async def risk(self) -> Risk:
        """The caller's restrictions and quote thresholds."""
        return decode(Risk, await self._router.call(entry.GetRiskRequest()))

    async def allocate(self, *, execution_id: str, shares: Iterable[AccountShare]) -> Outcome:
        """Share out one of the caller's executions among accounts, in place of any earlier allocation."""
        return _outcome(await self._router.call_once(_requests.allocation(execution_id, shares)))

    async def session(self, *, cancel_on_disconnect: bool = False) -> AsyncSession:
        """A way to send batches. With `cancel_on_disconnect`, their orders and quotes end when it does."""
        return AsyncSession(self._router, cancel_on_disconnect)

    async def order(self, **which: Unpack[Which]) -> Order:
        """The order with this `order_id` or `client_order_id`, open or finished. Raises `NotFound`."""
        response = await self._router.call(entry.GetOrderRequest(order=_requests.reference(**which)))
        return decode(Order, response.order)

    async def orders(self, *, include_finished: bool = False) -> list[Order]:
        """The caller's orders, oldest first within each partition."""
        listed = await self._router.call_for_pages(entry.ListOrdersRequest(include_finished=include_finished))
        return [decode(Order, order) for order in listed.orders]

    async def wait(self, *, timeout: float | None, **which: Unpack[Which]) -> Order:
        """The order, named as for `order`, once it is finished. `TimedOut` leaves it working."""
        deadline = Deadline(timeout)
        partition = await self._router.partition_of(_requests.reference(**which))
        async with await self.stream_reports(partition=partition) as reports:
            order = await self.order(**which)
            while not order.finished:
                try:
                    report = await reports.next(timeout=deadline.left())
                except TimedOut:
                    raise TimedOut(f"order {order.order_id} did not finish in {timeout:g} s") from None
                if report.order and report.order.order_id == order.order_id and report.order.finished:
                    order = report.order
        return order

    async def stream_reports(
        self, *, after: int | str | None = None, journal_id: str = "", partition: int | None = None
    ) -> AsyncStream[Report]:
        """The caller's reports from now on, or `after` a position; 0 gives all. `partition` picks one's."""
        return await open_stream(self._router, _feeds.reports(after, journal_id, partition))

    async def stream_drop_copy(
        self, *, after: int | str | None = None, journal_id: str = "", partition: int | None = None
    ) -> AsyncStream[Report]:
        """As `stream_reports`, for every member of the caller's firm."""
        return await open_stream(self._router, _feeds.drop_copy(after, journal_id, partition))

    async def directory(self, *, series: Names = (), underlyings: Names = ()) -> list[Series]:
        """The listed series, in symbol order. Here and below, no filter means all of them."""
        listed = await self._router.call_for_pages(
            ListSeriesRequest(filter=series_filter(series, underlyings))
        )
        return [decode(Series, each) for each in listed.series]

    async def top(self, series: str) -> TopOfBook:
        """One series' best prices now."""
        if found := await self.tops(series=series):
            return found[0]
        raise NotFound(f"{series[:40]!r} is not listed")

    async def tops(self, *, series: Names = (), underlyings: Names = ()) -> list[TopOfBook]:
        """The best prices now."""
        return await read_snapshot(self._router, _feeds.tops(series_filter(series, underlyings)))

    async def displayed_orders(self, *, series: Names = (), underlyings: Names = ()) -> list[OrderFeedItem]:
        """The orders that are displayed now."""
        items = await read_snapshot(self._router, _feeds.orders(series_filter(series, underlyings)))
        return [item for item in items if item.displayed]

    async def depth(self, *, series: Names = (), underlyings: Names = ()) -> list[DepthItem]:
        """Each series' status, and the orders and quotes that are displayed now. `DepthBook` sorts them."""
        return await read_snapshot(self._router, _feeds.depth(series_filter(series, underlyings)))

    async def spreads(self, *, series: Names = (), underlyings: Names = ()) -> list[SpreadFeedItem]:
        """The strategies that have orders or auctions now. A filter chooses one by any of its option legs."""
        return await read_snapshot(self._router, _feeds.spreads(series_filter(series, underlyings)))

    async def away_markets(self, *, series: Names = (), underlyings: Names = ()) -> list[AwayMarket]:
        """Each venue's quotes now."""
        return await read_snapshot(self._router, _feeds.away_markets(series_filter(series, underlyings)))

    async def stream_tops(self, *, series: Names = (), underlyings: Names = ()) -> AsyncStream[TopOfBook]:
        """The best prices, and then each change. It gives a new snapshot when it reconnects."""
        return await open_stream(self._router, _feeds.tops(series_filter(series, underlyings)))

    async def stream_away_markets(
        self, *, series: Names = (), underlyings: Names = ()
    ) -> AsyncStream[AwayMarket]:
        """Each venue's quotes, and then each change. It gives a new snapshot when it reconnects."""
        return await open_stream(self._router, _feeds.away_markets(series_filter(series, underlyings)))

    async def stream_trades(
        self,
        *,
        series: Names = (),
        underlyings: Names = (),
        after: int | str | None = None,
        journal_id: str = "",
    ) -> AsyncStream[TradeFeedItem]:
        """Each series' status and last trade and then each new one, or those `after` a position."""
        feed = _feeds.trades(series_filter(series, underlyings), after, journal_id)
        return await open_stream(self._router, feed)

    async def stream_order_feed(
        self,
        *,
        series: Names = (),
        underlyings: Names = (),
        after: int | str | None = None,
        journal_id: str = "",
    ) -> AsyncStream[OrderFeedItem]:
        """The displayed orders and auctions and then each change, or those `after` a position."""
        feed = _feeds.orders(series_filter(series, underlyings), after, journal_id)
        return await open_stream(self._router, feed)

    async def stream_depth(
        self,
        *,
        series: Names = (),
        underlyings: Names = (),
        after: int | str | None = None,
        journal_id: str = "",
    ) -> AsyncStream[DepthItem]:
        """The displayed orders and quotes and then each change, or those `after` a position."""
        feed = _feeds.depth(series_filter(series, underlyings), after, journal_id)
        return await open_stream(self._router, feed)

    async def stream_spread_feed(
        self,
        *,
        series: Names = (),
        underlyings: Names = (),
        after: int | str | None = None,
        journal_id: str = "",
    ) -> AsyncStream[SpreadFeedItem]:
        """What `spreads` gives and then each change and trade, or those `after` a position."""
        feed = _feeds.spreads(series_filter(series, underlyings), after, journal_id)
        return await open_stream(self._router, feed)

    async def publish_away_quotes(self, quotes: AwayQuote | Iterable[AwayQuote] = (), /) -> list[Rejection]:
        """Publish as the venue of the caller's name, and return the refusals. No quotes is a heartbeat."""
        return await self._publish(_requests.away_quotes(quotes))

    async def publish_stock_quotes(self, quotes: StockQuote | Iterable[StockQuote], /) -> list[Rejection]:
        """Publish underlyings' NBBOs as a venue or an operator, and return the refusals."""
        return await self._publish(_requests.stock_quotes(quotes))

    async def _publish(self, request: Any) -> list[Rejection]:
        response = await self._router.call_once(request)
        return [decode(Rejection, rejection) for rejection in response.rejections]


def _outcome(response: Any) -> Outcome:
    return decode(Outcome, response.outcome)

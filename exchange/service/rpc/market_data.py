"""MarketDataService."""

from collections.abc import Iterable
from typing import Final

from exchange.journal.codec import Fields
from exchange.service import order_feed, streams, views
from exchange.service.filters import Filter
from exchange.service.gate import Call, Gate, Service, rpc
from exchange.service.latest import LatestFeed
from exchange.service.refusal import page_size
from exchange.service.rpc.feed_call import FeedCall
from exchange.v1 import market_data_pb2 as pb
from exchange.v1.operations_pb2 import ROLE_MARKET_DATA

MAX_PAGE: Final = 10_000


class MarketData(Service):
    def __init__(self, gate: Gate) -> None:
        super().__init__(gate)
        self._tops: Final = LatestFeed(self.state.market, views.top_of_book, gate.limits.reader_queue)
        self.sequencer.on_commit.append(self._tops.on_commit)
        self.sequencer.telemetry.watch_queue("top_of_book", self._tops.depth)

    @rpc()
    async def ListSeries(self, request: pb.ListSeriesRequest, call: Call) -> pb.ListSeriesResponse:
        market, size = self.state.market, page_size(request.page_size, MAX_PAGE)
        rest = [each for each in Filter(market, request.filter).series() if each.symbol > request.page_token]
        return pb.ListSeriesResponse(
            series=[pb.SeriesInfo(**views.series_info(series)) for series in rest[:size]],
            next_page_token=rest[size - 1].symbol if len(rest) > size else "",
            business_date=market.business_date,
        )

    @rpc(ROLE_MARKET_DATA, stream=True)
    async def StreamTopOfBook(self, request: pb.StreamTopOfBookRequest, call: Call) -> None:
        await FeedCall(self.sequencer, call, request, pb.StreamTopOfBookResponse, "tops").send_latest(
            self._tops
        )

    @rpc(ROLE_MARKET_DATA, stream=True)
    async def StreamTrades(self, request: pb.StreamTradesRequest, call: Call) -> None:
        feed = FeedCall(self.sequencer, call, request, pb.StreamTradesResponse, "trades")
        await feed.send_stored(streams.TRADES, self._last_trades)

    @rpc(ROLE_MARKET_DATA, stream=True)
    async def StreamOrderFeed(self, request: pb.StreamOrderFeedRequest, call: Call) -> None:
        feed = FeedCall(self.sequencer, call, request, pb.StreamOrderFeedResponse, "items")
        await feed.send_stored(streams.ORDER_FEED, self._resting_orders)

    def _last_trades(self, wanted: Filter) -> list[Fields]:
        trades = [trade for series, trade in self.state.last_trades.items() if wanted.matches(series)]
        return sorted(trades, key=lambda trade: trade["sequence"])

    def _resting_orders(self, wanted: Filter) -> Iterable[Fields]:
        """The displays are taken at once, oldest first, and made into items as the reader takes them."""
        now, records = self.state.market.now, self.state.ledger.orders
        resting = [
            each
            for series in wanted.series()
            for book in (series.bids, series.offers)
            for each in book.resting()
        ]
        found = [
            records[each.order_id] for each in sorted(resting, key=lambda each: each.stamp) if each.order_id
        ]
        displays = [(record, order_feed.display_of(record)) for record in found]
        return (order_feed.item(now, record, display) for record, display in displays if display[0])

"""MarketDataService."""

from functools import partial
from typing import Final

from exchange.service import streams, views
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
        view = partial(views.top_of_book, self.sequencer.streams.publisher(self.state))
        self._tops: Final = LatestFeed(self.state.market, view, gate.limits.reader_queue)
        self.sequencer.on_commit.append(self._tops.on_commit)
        self.sequencer.telemetry.watch_queue("top_of_book", self._tops.depth)

    @rpc()
    async def ListSeries(self, request: pb.ListSeriesRequest, call: Call) -> pb.ListSeriesResponse:
        market, size = self.state.market, page_size(request.page_size, MAX_PAGE)
        wanted = Filter(market, request.filter, self.gate.partitions)
        rest = [each for each in wanted.series() if each.symbol > request.page_token]
        return pb.ListSeriesResponse(
            series=[pb.SeriesInfo(**views.series_info(series)) for series in rest[:size]],
            next_page_token=rest[size - 1].symbol if len(rest) > size else "",
            business_date=market.business_date,
        )

    @rpc(after_failure=True)
    async def GetPartitions(self, request: pb.GetPartitionsRequest, call: Call) -> pb.GetPartitionsResponse:
        partitions = self.gate.partitions
        return pb.GetPartitionsResponse(
            partitions=[pb.Partition(**table.model_dump()) for table in partitions.tables],
            partition=partitions.ours,
            underlyings=partitions.underlyings,
        )

    @rpc(ROLE_MARKET_DATA, stream=True)
    async def StreamTopOfBook(self, request: pb.StreamTopOfBookRequest, call: Call) -> None:
        feed = FeedCall(self.gate, call, request, pb.StreamTopOfBookResponse, "tops")
        await feed.send_latest(self._tops)

    @rpc(ROLE_MARKET_DATA, stream=True)
    async def StreamTrades(self, request: pb.StreamTradesRequest, call: Call) -> None:
        await FeedCall(self.gate, call, request, pb.StreamTradesResponse).send_stored(streams.TRADES)

    @rpc(ROLE_MARKET_DATA, stream=True)
    async def StreamOrderFeed(self, request: pb.StreamOrderFeedRequest, call: Call) -> None:
        feed = FeedCall(self.gate, call, request, pb.StreamOrderFeedResponse)
        await feed.send_stored(streams.ORDER_FEED)

    @rpc(ROLE_MARKET_DATA, stream=True)
    async def StreamDepth(self, request: pb.StreamDepthRequest, call: Call) -> None:
        await FeedCall(self.gate, call, request, pb.StreamDepthResponse).send_stored(streams.DEPTH)

    @rpc(ROLE_MARKET_DATA, stream=True)
    async def StreamSpreadFeed(self, request: pb.StreamSpreadFeedRequest, call: Call) -> None:
        feed = FeedCall(self.gate, call, request, pb.StreamSpreadFeedResponse)
        await feed.send_stored(streams.SPREAD_FEED)

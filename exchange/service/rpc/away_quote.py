"""AwayQuoteService."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from functools import partial
from typing import Any, Final

from grpc import StatusCode

from exchange.engine.controls import StockQuote
from exchange.engine.events import Rejected
from exchange.engine.symbols import canonical
from exchange.journal.codec import Fields
from exchange.service import views
from exchange.service.away.desk import MAX_FILLS, Desk
from exchange.service.away.stock_desk import apply_quotes
from exchange.service.draft import Draft
from exchange.service.gate import Call, Gate, Service, rpc
from exchange.service.latest import LatestFeed
from exchange.service.refusal import Refusal, check_count, checked_text, over_limit
from exchange.service.reports import write_rejection
from exchange.service.rpc.feed_call import FeedCall
from exchange.v1 import away_quote_pb2 as pb
from exchange.v1.operations_pb2 import ROLE_MARKET_DATA, ROLE_OPERATOR, ROLE_VENUE
from venues import Answer, Fill, Quote, Route

MAX_QUOTES: Final = 10_000
MAX_ANSWERS: Final = 10_000
MAX_UNSENT: Final = 100_000


class RemoteVenue:
    """A venue at the other end of `ConnectVenue`."""

    adapter: Final = "grpc"

    def __init__(self, call: Call) -> None:
        self.call: Final = call
        self._unsent: list[tuple[str, Fields]] = []
        self._ready: Final = asyncio.Event()

    def send(self, route: Route) -> None:
        self.put("routes", _routed_order(route))

    def reconcile(self, route: Route) -> None:
        self.put("reconcile", _routed_order(route))

    def adopt(self, quotes: Sequence[Quote]) -> None:
        """The venue published them itself."""

    def put(self, field: str, item: Fields) -> None:
        if len(self._unsent) >= MAX_UNSENT:  # its routes are reconciled when it connects again
            self.call.end(over_limit(f"the venue has left {MAX_UNSENT:,} items unread"))
        else:
            self._unsent.append((field, item))
            self._ready.set()

    async def write(self) -> None:
        while True:
            await self._ready.wait()
            part, self._unsent = self._unsent[:1_000], self._unsent[1_000:]
            if not self._unsent:
                self._ready.clear()
            message = pb.ConnectVenueResponse()
            for field, item in part:
                getattr(message, field).add(**item)
            await self.call.context.write(message)


class AwayQuotes(Service):
    def __init__(self, gate: Gate, desk: Desk) -> None:
        super().__init__(gate)
        self._desk: Final = desk
        self._markets: Final = LatestFeed(self.state.market, views.away_markets, gate.limits.reader_queue)
        self.sequencer.on_commit.append(self._markets.on_commit)
        self.sequencer.telemetry.watch_queue("away_quotes", self._markets.depth)

    @rpc(ROLE_VENUE)
    async def PublishAwayQuotes(
        self, request: pb.PublishAwayQuotesRequest, call: Call
    ) -> pb.PublishAwayQuotesResponse:
        quotes = _quotes(request.quotes)
        call.spend(max(0, len(quotes) - 1))
        rejected = await self.sequencer.submit(partial(self._publish, call.caller.name, quotes))
        rejections: Any = [write_rejection(each) for each in rejected]
        return pb.PublishAwayQuotesResponse(rejections=rejections)

    @rpc(ROLE_VENUE, ROLE_OPERATOR)
    async def PublishStockQuotes(
        self, request: pb.PublishStockQuotesRequest, call: Call
    ) -> pb.PublishStockQuotesResponse:
        check_count("quotes in the message", len(request.quotes), MAX_QUOTES)
        quotes = [
            StockQuote(underlying=checked_text("underlying", each.underlying), bid=each.bid, offer=each.offer)
            for each in request.quotes
        ]
        call.spend(max(0, len(quotes) - 1))
        rejected = await self.sequencer.submit(partial(apply_quotes, quotes))
        rejections: Any = [write_rejection(each) for each in rejected]
        return pb.PublishStockQuotesResponse(rejections=rejections)

    @rpc(ROLE_MARKET_DATA, stream=True)
    async def WatchAwayQuotes(self, request: pb.WatchAwayQuotesRequest, call: Call) -> None:
        feed = FeedCall(self.gate, call, request, pb.WatchAwayQuotesResponse, "markets")
        await feed.send_latest(self._markets)

    @rpc(ROLE_VENUE, stream=True)
    async def ConnectVenue(self, messages: AsyncIterator[pb.ConnectVenueRequest], call: Call) -> None:
        name, remote = call.caller.name, RemoteVenue(call)
        self._make_way(name)
        self._desk.connections[name] = remote
        writer = None
        try:
            await call.context.write(pb.ConnectVenueResponse())
            writer = asyncio.create_task(remote.write())
            async for message in messages:
                quotes, answers = _quotes(message.quotes), _answers(message.answers)
                call.spend(max(1, len(quotes) + len(answers)))
                job = partial(self._desk.hear, name, quotes, answers, True)
                for rejected in await self.sequencer.submit(job):
                    remote.put("rejections", write_rejection(rejected))
        finally:
            if self._desk.connections.get(name) is remote:
                del self._desk.connections[name]
                self.sequencer.post(partial(self._desk.lose, name, "its connection ended"))
            if writer is not None:
                writer.cancel()
                await asyncio.gather(writer, return_exceptions=True)

    def _make_way(self, name: str) -> None:
        """A connection that has fallen silent may be dead, so a new one takes its place."""
        old, state = self._desk.connections.get(name), self.state.market.venues.get(name)
        if isinstance(old, RemoteVenue) and state is not None and state.silent:
            old.call.end(Refusal(StatusCode.ABORTED, f"{name} has connected again"))
        elif old is not None:
            how = (
                "is connected already"
                if isinstance(old, RemoteVenue)
                else f"runs on the adapter {old.adapter}"
            )
            raise Refusal(StatusCode.ALREADY_EXISTS, f"the venue {name} {how}")

    def _publish(self, venue: str, quotes: list[Quote], draft: Draft) -> list[Rejected]:
        refused: list[Rejected] = []
        accepted = []
        for quote in quotes:
            rejected = self._desk.hear(venue, [quote], [], False, draft)
            refused += rejected
            accepted += [] if rejected else [quote]
        if connection := self._desk.connections.get(venue):
            connection.adopt(accepted)
        unheard = self._desk.hear(venue, [], [], True, draft)
        return refused or unheard


def _quotes(quotes: Sequence[pb.VenueQuote]) -> list[Quote]:
    check_count("quotes in the message", len(quotes), MAX_QUOTES)
    return [
        Quote(
            series=canonical(checked_text("series", quote.series)),
            bid=quote.bid,
            bid_size=quote.bid_size,
            offer=quote.offer,
            offer_size=quote.offer_size,
            firm=not quote.non_firm,
        )
        for quote in quotes
    ]


def _answers(answers: Sequence[pb.RouteAnswer]) -> list[Answer]:
    check_count("answers in the message", len(answers), MAX_ANSWERS)
    check_count("fills in an answer", max((len(answer.fills) for answer in answers), default=0), MAX_FILLS)
    return [
        Answer(
            route_id=answer.route_id,
            fills=tuple(Fill(size=fill.size, price=fill.price) for fill in answer.fills),
            reason=answer.reason,
        )
        for answer in answers
    ]


def _routed_order(route: Route) -> Fields:
    return {
        "route_id": route.id,
        "series": route.series,
        "side": f"SIDE_{route.side.upper()}",
        "size": route.size,
        "price": route.price,
        "traceparent": route.traceparent,
    }

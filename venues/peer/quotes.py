"""The peer's own displayed prices, from its top-of-book feed."""

import asyncio
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Final

from exchange.v1.market_data_pb2 import StreamTopOfBookRequest, StreamTopOfBookResponse, TopOfBook
from exchange.v1.types_pb2 import TRADING_STATE_OPEN, SeriesFilter
from exchange_client import ExchangeError
from venues.adapter import Link, Quote
from venues.peer.connection import Connection, Read

SNAPSHOT_SECONDS: Final = 30.0
REFRESH_SECONDS: Final = 0.5


class Quotes:
    """What one connection has shown. It publishes nothing once that has closed, which would revive it."""

    def __init__(self, connection: Connection, link: Link, listed_here: Mapping[str, str]) -> None:
        self.position = 0
        """The furthest that the peer's journal is known to have come."""
        self._connection: Final = connection
        self._link: Final = link
        self._listed_here: Final = listed_here
        self._announced: set[str] = set()
        self._quotes: Final[dict[str, Quote]] = {}
        self._as_of: Final[dict[str, int]] = {}
        self._to_refresh: Final[set[str]] = set()
        self._refreshing: Final = asyncio.Lock()

    async def start(self, read: Read) -> None:
        """Takes the snapshot, for `beat` to publish whole: any word makes all earlier quotes firm again."""
        async with asyncio.timeout(SNAPSHOT_SECONDS):
            await self._take_snapshot(read)

    async def follow(self, read: Read) -> None:
        while True:
            # Most updates are of the peer's ABBO. To publish those would put back size that is routed.
            if changed := self._take(await read()):
                self._publish(changed)

    def beat(self) -> None:
        """A heartbeat, with each series that is new here; and at first, with every series of either side.

        Those that the peer does not list are empty, since the exchange may hold a quote from before.
        """
        listed = set(self._listed_here)
        self._publish(listed - self._announced if self._announced else listed | self._quotes.keys())
        self._announced = listed

    async def republish(self, series: str) -> None:
        """After a route. The feed may not show its trades yet, so ask; routes that wait share one request."""
        if series in self._quotes:
            self._to_refresh.add(series)
            async with self._refreshing:
                if series in self._to_refresh:
                    await self._refresh()
        self._publish([series])

    async def _refresh(self) -> None:
        request = StreamTopOfBookRequest(filter=SeriesFilter(series=self._to_refresh))
        self._to_refresh.clear()
        with suppress(ExchangeError, TimeoutError):  # the feed will bring the same
            async with asyncio.timeout(REFRESH_SECONDS), self._connection.listen(request) as read:
                await self._take_snapshot(read)

    async def _take_snapshot(self, read: Read) -> None:
        is_whole = False
        while not is_whole:
            message = await read()
            self._take(message)
            is_whole = message.header.snapshot_end

    def _take(self, message: StreamTopOfBookResponse) -> set[str]:
        """The series whose quote changed."""
        changed, position = set(), message.header.sequence
        self.position = max(self.position, position)
        for top in message.tops:
            if position >= self._as_of.get(top.series, 0):  # a refresh can overtake the feed
                quote = _quote(top)
                if quote != self._quotes.get(top.series):
                    changed.add(top.series)
                self._quotes[top.series], self._as_of[top.series] = quote, position
        return changed

    def _publish(self, symbols: Iterable[str]) -> None:
        if self._connection.is_open:
            self._link.publish([self._quotes.get(series) or Quote(series=series) for series in symbols])


def _quote(top: TopOfBook) -> Quote:
    """Never the NBBO, which would hand our own prices back to us."""
    if top.status.state != TRADING_STATE_OPEN:
        return Quote(series=top.series)
    bid, offer = top.bid, top.offer
    return Quote(
        series=top.series, bid=bid.price, bid_size=bid.size, offer=offer.price, offer_size=offer.size
    )

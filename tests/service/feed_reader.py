"""Reads the feeds of a running server."""

from exchange.v1 import types_pb2
from tests.service.harness import quote

STORED = ("StreamDepth", "StreamOrderFeed", "StreamTrades")
FEEDS = {**dict.fromkeys(STORED, "items"), "StreamTopOfBook": "tops", "WatchAwayQuotes": "markets"}
OTHER, LAST = "ABC350119C00050000", "XYZ350119C00045000"


def series_of(item):
    return item.quote.series if hasattr(item, "quote") else item.series


def told(items):
    """Each item's kind, or for a display its size."""
    kinds = [(item, item.WhichOneof("kind")) for item in items]
    return [getattr(item, kind).size if kind in ("entry", "displayed") else kind for item, kind in kinds]


async def stir(floor, series):
    """Something on every feed."""
    await floor.named("A").submit(size=2, series=series)
    await floor.named("B").submit("sell", 1, series=series)
    await floor.named("FAR").PublishAwayQuotes(quotes=[quote(series=series)])


class Reader:
    """Checks the headers as it reads."""

    def __init__(self, caller, feed, **request):
        self.call, self.field = getattr(caller, feed)(**request), FEEDS.get(feed, "items")
        self.header = types_pb2.FeedHeader()

    async def read(self):
        message = await self.call.read()
        assert message.header.message_number == self.header.message_number + 1
        assert message.header.sequence >= self.header.sequence
        self.header = message.header
        return list(getattr(message, self.field))

    async def snapshot(self):
        items = []
        while not self.header.snapshot_end:
            items += await self.read()
            assert self.header.snapshot
        return items

    async def up_to(self, series):
        """The updates before the first in this series."""
        items = []
        while series not in map(series_of, items):
            items += await self.read()
            assert not self.header.snapshot
        return items[: [*map(series_of, items)].index(series)]

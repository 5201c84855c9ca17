"""The feeds in which only the latest value counts, and which a slow reader therefore gets conflated."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Final

from exchange.engine.control_events import TradingChanged
from exchange.engine.market import Market
from exchange.engine.route_events import VenueChanged
from exchange.engine.series import Series
from exchange.journal.codec import Fields
from exchange.service.draft import Draft
from exchange.service.filters import Filter

Key = tuple[str, str]
"""A series, and a venue or nothing."""
View = Callable[[Series], dict[Key, Fields]]


class LatestReader:
    def __init__(self, wanted: Filter, limit: int) -> None:
        self.wanted: Final = wanted
        self.items = 0
        self._limit: Final = limit
        self._updates: Final[deque[tuple[int, dict[Key, Fields]]]] = deque()
        self._conflated = False
        self._ready: Final = asyncio.Event()

    def put(self, position: int, update: dict[Key, Fields]) -> None:
        if self._conflated or self.items > self._limit:
            latest = self._updates.popleft()[1]
            for _, newer in (*self._updates, (position, update)):
                latest.update(newer)
            self._updates.clear()
            self._conflated, self.items, update = True, 0, latest
        self._updates.append((position, update))
        self.items += len(update)
        self._ready.set()

    async def take(self) -> tuple[int, list[Fields], bool]:
        """All that waits, in order; the batch that it reaches; and whether it was conflated."""
        await self._ready.wait()
        items = [item for _, update in self._updates for item in update.values()]
        taken = self._updates[-1][0], items, self._conflated
        self._updates.clear()
        self._conflated, self.items = False, 0
        self._ready.clear()
        return taken


class LatestFeed:
    """It costs nothing for a series that nobody reads."""

    def __init__(self, market: Market, view: View, reader_queue: int) -> None:
        self._market: Final = market
        self._view: Final = view
        self._reader_queue: Final = reader_queue
        self._readers: Final[list[LatestReader]] = []
        self._sent: Final[dict[str, dict[Key, Fields]]] = {}

    def depth(self) -> int:
        return max((reader.items for reader in list(self._readers)), default=0)

    @contextmanager
    def read(self, wanted: Filter) -> Iterator[tuple[list[Fields], LatestReader]]:
        """A snapshot, and a reader of all that follows it."""
        views = {series.symbol: self._view(series) for series in wanted.series()}
        self._sent.update(views)
        reader = LatestReader(wanted, self._reader_queue)
        self._readers.append(reader)
        try:
            now = self._market.now
            yield [{**fields, "time": now} for view in views.values() for fields in view.values()], reader
        finally:
            self._readers.remove(reader)
            if not self._readers:
                self._sent.clear()

    def on_commit(self, draft: Draft) -> None:
        if not self._readers:
            return
        updates: dict[LatestReader, dict[Key, Fields]] = {}
        for symbol in touched(draft):
            readers = [reader for reader in self._readers if reader.wanted.matches(symbol)]
            if readers and (changes := self._changes(symbol)):
                for reader in readers:
                    updates.setdefault(reader, {}).update(changes)
        for reader, update in updates.items():
            reader.put(draft.state.position, update)

    def _changes(self, symbol: str) -> dict[Key, Fields]:
        before, now = self._sent.get(symbol, {}), self._market.now
        after = self._sent[symbol] = self._view(self._market.series[symbol])
        return {key: {**fields, "time": now} for key, fields in after.items() if fields != before.get(key)}


def touched(draft: Draft) -> Iterable[str]:
    """The series whose prices or state a batch may have changed."""
    found: dict[str, None] = {}
    market = draft.state.market
    for _, events in draft.steps:
        for event in events:
            if event.series in market.series:  # a strategy is not among them
                found[event.series] = None
            elif isinstance(event, TradingChanged):
                found.update(dict.fromkeys(series.symbol for series in market.classes[event.root].series))
            elif isinstance(event, VenueChanged):
                return market.series
    return found

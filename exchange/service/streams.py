"""The sequenced streams that the journal keeps: members' reports, drop copies and the stored feeds."""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator, Iterator, Mapping, Sequence
from typing import Any, Final

from grpc import StatusCode

from exchange.journal.state import State
from exchange.journal.store import PageRow, Store
from exchange.service.feeds.items import DEPTH, ORDER_FEED, PAGES, SPREAD_FEED, TRADES
from exchange.service.feeds.publisher import Publisher
from exchange.service.refusal import Refusal, check_journal
from exchange.v1 import journal_pb2

__all__ = [
    "DEPTH",
    "ORDER_FEED",
    "PAGE_ITEMS",
    "SPREAD_FEED",
    "TRADES",
    "Streams",
    "firm_stream",
    "member_stream",
    "page_type",
]
PAGE_ITEMS: Final = 500


def member_stream(member: str) -> str:
    return f"member:{member}"


def firm_stream(firm: str) -> str:
    return f"firm:{firm}"


def page_type(stream: str) -> Any:
    return PAGES.get(stream, journal_pb2.ReportPage)


class _Reader:
    def __init__(self) -> None:
        self.pages: Final[deque[PageRow]] = deque()
        self.items = 0
        self.is_cut_off = False
        self.ready: Final = asyncio.Event()


class Streams:
    def __init__(self, store: Store, reader_queue: int) -> None:
        self._store: Final = store
        self._reader_queue: Final = reader_queue
        self._last: Final[dict[str, int]] = {}
        self._readers: Final[dict[str, set[_Reader]]] = {}
        self._publisher: Publisher | None = None

    def publisher(self, state: State) -> Publisher:
        """The one that writes the feeds. The first batch asks for it before it changes the state."""
        if self._publisher is None:
            self._publisher = Publisher(state, self.newest_first)
        return self._publisher

    def last(self, stream: str) -> int:
        """The newest committed sequence number."""
        last = self._last.get(stream)
        return self._store.last_sequence(stream) if last is None else last

    def depth(self) -> int:
        """The longest queue of any reader."""
        return max(
            (each.items for readers in list(self._readers.values()) for each in list(readers)), default=0
        )

    def stored(self, stream: str, after: int) -> Sequence[Any]:
        """The items after this one, up to the end of their page."""
        items = self._page_after(stream, after)
        return list(items[after + 1 - items[0].sequence :])

    def publish(self, committed: Mapping[str, list[PageRow]]) -> None:
        for stream, pages in committed.items():
            count = pages[-1].last - pages[0].first + 1
            self._last[stream] = pages[-1].last
            for reader in self._readers.get(stream, ()):
                # Judged before this commit is added, so that one large commit does not cut off a keen reader.
                if reader.items > self._reader_queue or reader.is_cut_off:
                    reader.is_cut_off = True
                    reader.pages.clear()
                    reader.items = 0
                else:
                    reader.pages.extend(pages)
                    reader.items += count
                reader.ready.set()

    def start_point(self, stream: str, request: Any) -> int:
        """The item to go on after, for a request with `after_sequence` and `journal_id`."""
        check_journal(request.journal_id, self._store.journal_id)
        last = self.last(stream)
        if request.after_sequence > last:
            text = f"there is no item {request.after_sequence} yet; the last is {last}"
            raise Refusal(StatusCode.OUT_OF_RANGE, text)
        return int(request.after_sequence) if request.HasField("after_sequence") else last

    async def follow(self, stream: str, after: int) -> AsyncGenerator[Sequence[Any], None]:
        """Every item after this one: from the store at the reader's own pace, then as they are committed."""
        while after < self.last(stream):
            items = self.stored(stream, after)
            after = items[-1].sequence
            yield items
            await asyncio.sleep(0)  # a filter may leave nothing to send, and so nothing to wait for
        reader = _Reader()
        readers = self._readers.setdefault(stream, set())
        readers.add(reader)
        try:
            while True:
                items = await self._next(reader, after)
                after = items[-1].sequence
                yield items
        finally:
            readers.discard(reader)
            if not readers:
                del self._readers[stream]

    def _page_after(self, stream: str, after: int) -> Any:
        return page_type(stream).FromString(self._store.page_after(stream, after)).items

    def newest_first(self, stream: str) -> Iterator[Any]:
        last = self.last(stream)
        while last:
            items = self._page_after(stream, last - 1)
            yield from reversed(items)
            last = items[0].sequence - 1

    async def _next(self, reader: _Reader, after: int) -> Sequence[Any]:
        while not reader.pages:
            if reader.is_cut_off:
                text = f"the reader fell more than {self._reader_queue:,} items behind; resume after {after}"
                raise Refusal(StatusCode.RESOURCE_EXHAUSTED, text, (("resume-after", str(after)),))
            reader.ready.clear()
            await reader.ready.wait()
        items: list[Any] = []
        while reader.pages and len(items) < PAGE_ITEMS:
            page = reader.pages.popleft()
            items += page_type(page.stream).FromString(page.body).items
        reader.items -= len(items)
        return items

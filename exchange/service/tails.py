"""What a batch adds to the end of each stored stream."""

from typing import Final

from librt.strings import BytesWriter

from exchange.journal.store import PageRow
from exchange.journal.wire import Encoder
from exchange.service.report import Report, stored_report
from exchange.service.streams import PAGE_ITEMS, Streams
from exchange.v1.journal_pb2 import ReportPage
from exchange.v1.reports_pb2 import ExecutionReport

# Every kind of page has its items, and every kind of item its sequence number, in the same field.
_ITEMS: Final = Encoder(ReportPage.DESCRIPTOR)["items"]
_SEQUENCE: Final = Encoder(ExecutionReport.DESCRIPTOR)["sequence"]


class Tail:
    def __init__(self, streams: Streams, stream: str) -> None:
        self.streams: Final = streams
        self.stream: Final = stream
        self.committed: Final = streams.last(stream)
        self.last = self.committed
        self._pages: Final[list[PageRow]] = []
        self._page = BytesWriter()
        self._first = self.last + 1

    def add(self, body: bytes) -> bytes:
        """Gives the item with its sequence number."""
        self.last += 1
        out = BytesWriter()
        _SEQUENCE.put_number(out, self.last)
        out.write(body)
        item = out.getvalue()
        _ITEMS.put_bytes(self._page, item)
        if self.last + 1 - self._first == PAGE_ITEMS:
            self._turn_page()
        return item

    def pages(self) -> list[PageRow]:
        if self.last >= self._first:
            self._turn_page()
        return self._pages

    def _turn_page(self) -> None:
        self._pages.append(PageRow(self.stream, self._first, self.last, self._page.getvalue()))
        self._page, self._first = BytesWriter(), self.last + 1


class MemberTail(Tail):
    def __init__(self, streams: Streams, stream: str) -> None:
        super().__init__(streams, stream)
        self.fresh: Final[list[Report]] = []

    def add_report(self, report: Report) -> None:
        report.body = self.add(report.body)
        self.fresh.append(report)

    def between(self, first: int, last: int) -> list[Report]:
        """The reports of one request, from this batch or from an earlier one."""
        if first > self.committed:
            return self.fresh[first - self.committed - 1 : last - self.committed]
        found: list[ExecutionReport] = []
        while first + len(found) <= last:
            found += self.streams.stored(self.stream, first + len(found) - 1)
        return [stored_report(each) for each in found[: last + 1 - first]]

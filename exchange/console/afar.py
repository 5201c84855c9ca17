"""The page's calls to another partition. They go over gRPC as the caller's own, and are judged there."""

from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable
from contextlib import aclosing
from typing import Any, Final

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message
from google.protobuf.wrappers_pb2 import StringValue
from grpc import StatusCode

from exchange.console import story
from exchange.console.search import reports_of_order
from exchange.console.story import Json
from exchange.service.cluster.line import Line
from exchange.service.gate import JOURNAL_HEADER, Gate
from exchange.service.refusal import Refusal, malformed
from exchange.v1 import market_data_pb2 as data
from exchange.v1 import order_entry_pb2 as entry
from exchange.v1.reports_pb2 import ExecutionReport
from exchange.v1.types_pb2 import SeriesFilter

_READ_BACK: Final = 1_000
_FEEDS: Final[dict[str, Any]] = {
    "trades": data.StreamTradesRequest,
    "orders": data.StreamOrderFeedRequest,
    "spreads": data.StreamSpreadFeedRequest,
}


async def responses_from(
    gate: Gate, number: int, method: str, request: Message | Refusal, metadata: dict[str, str]
) -> AsyncGenerator[object, None]:
    """Raises `Refusal`."""
    caller = gate.identify(metadata)  # so that a stranger cannot make this server call another
    if isinstance(request, Refusal):
        raise request
    if number not in gate.partitions.others:
        raise malformed(f"there is no partition {number}")
    if gate.closing:
        raise gate.sequencer.unavailable()
    line = await gate.relay.dial(number, metadata | {"exchange-member": caller.name})
    line.metadata[JOURNAL_HEADER] = metadata.get(JOURNAL_HEADER, "")
    if method in _OWN:
        yield await _OWN[method](line, request)
    elif isinstance(request, Empty | StringValue):
        raise malformed(f"{method} is not a call for another partition")
    else:
        async with aclosing(line.responses(request)) as responses:
            async for response in responses:
                yield response


async def _caller(line: Line, request: Empty) -> Json:
    """The part of it that differs between partitions."""
    try:
        stands = await line.ask(entry.StreamReportsRequest())
    except Refusal as refusal:
        if refusal.code is not StatusCode.PERMISSION_DENIED:
            raise
        stands = entry.StreamReportsResponse()  # one who cannot trade has no ids that a journal could mistake
    return {"journal_id": stands.journal_id, "last_report": stands.last_sequence}


async def _directory(line: Line, request: Empty) -> Json:
    classes: Json = {}
    listing = data.ListSeriesRequest()
    while True:
        page = await line.ask(listing)
        for each in page.series:
            options = classes.setdefault(each.root, {"underlying": each.underlying, "series": []})
            options["series"].append(each.series)
        if not page.next_page_token:
            return classes
        listing.page_token = page.next_page_token


async def _feed_ends(line: Line, request: StringValue) -> Json:
    """A feed tells where it stands only with a snapshot, so that is asked for one class."""
    wanted = SeriesFilter(underlyings=[request.value])
    return {name: (await line.ask(feed(filter=wanted))).header.sequence for name, feed in _FEEDS.items()}


async def _story(line: Line, request: StringValue) -> Json:
    order = (await line.ask(entry.GetOrderRequest(order=entry.OrderRef(order_id=request.value)))).order
    return story.without_abbo(await reports_of_order(order, _newest_first(line)), story.ELSEWHERE)


async def _newest_first(line: Line) -> AsyncIterator[ExecutionReport]:
    last = (await line.ask(entry.StreamReportsRequest())).last_sequence
    while last:
        after, reports = max(0, last - _READ_BACK), list[ExecutionReport]()
        async with aclosing(line.responses(entry.StreamReportsRequest(after_sequence=after))) as pages:
            async for page in pages:
                reports += page.reports
                if len(reports) >= last - after:
                    break
        for report in reversed(reports[: last - after]):
            yield report
        last = after


_OWN: Final[dict[str, Callable[[Line, Any], Awaitable[Json]]]] = {
    "GetCaller": _caller,
    "GetDirectory": _directory,
    "GetFeedEnds": _feed_ends,
    "GetStory": _story,
}

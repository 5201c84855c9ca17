"""One call of a market data feed: its snapshot, its headers, and the size of its messages."""

from collections.abc import Iterable
from contextlib import aclosing
from itertools import islice
from typing import Any, Final

from exchange.service.feeds import snapshots
from exchange.service.filters import Filter
from exchange.service.gate import Call, Gate
from exchange.service.latest import LatestFeed

MESSAGE_ITEMS: Final = 1_000


class FeedCall:
    def __init__(self, gate: Gate, call: Call, request: Any, response: Any, field: str = "items") -> None:
        self.wanted: Final = Filter(gate.sequencer.state.market, request.filter, gate.partitions)
        self._sequencer: Final = gate.sequencer
        self._call: Final = call
        self._request: Final = request
        self._response: Final = response
        self._field: Final = field
        self._sent = 0

    async def send_latest(self, feed: LatestFeed) -> None:
        with feed.read(self.wanted) as (snapshot, reader):
            await self._send_snapshot(snapshot, self._sequencer.committed)
            del snapshot
            while True:
                position, items, conflated = await reader.take()
                for at in range(0, len(items), MESSAGE_ITEMS):
                    await self._send(items[at : at + MESSAGE_ITEMS], position, conflated=conflated)

    async def send_stored(self, stream: str) -> None:
        streams = self._sequencer.streams
        after = streams.start_point(stream, self._request)
        if self._request.HasField("after_sequence"):
            await self._send([], after)
        else:
            publisher = streams.publisher(self._sequencer.state)
            await self._send_snapshot(snapshots.snapshot(publisher, stream, self.wanted), after)
        async with aclosing(streams.follow(stream, after)) as pages:
            async for items in pages:
                if wanted := [item for item in items if self.wanted.matches(item.series)]:
                    await self._send(wanted, items[-1].sequence)

    async def _send_snapshot(self, items: Iterable[object], sequence: int) -> None:
        rest, is_last = iter(items), False
        while not is_last:
            part = list(islice(rest, MESSAGE_ITEMS))
            is_last = len(part) < MESSAGE_ITEMS
            await self._send(part, sequence, snapshot=True, snapshot_end=is_last)

    async def _send(self, items: list[Any], sequence: int, **flags: bool) -> None:
        self._sent += 1
        journal_id = self._sequencer.store.journal_id
        header = {"message_number": self._sent, "sequence": sequence, "journal_id": journal_id, **flags}
        await self._call.context.write(self._response(header=header, **{self._field: items}))

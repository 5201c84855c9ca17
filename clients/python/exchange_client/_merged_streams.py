"""Opens a feed in each partition that it concerns, and gives their items as one stream."""

import re
from collections import deque
from dataclasses import replace
from functools import partial
from typing import Any, Final, TypeVar

from exchange_client._deadline import Deadline
from exchange_client._directory import copy_of
from exchange_client._errors import InvalidRequest, TimedOut, WrongPartition
from exchange_client._router import MOST_HOPS, Router
from exchange_client._streams import AsyncStream, Feed, PartitionStream
from exchange_client._tasks import Job, Tasks, value_of

T = TypeVar("T")

_POSITION: Final = re.compile(r"([0-9]{1,3}):([0-9]{1,19})@([0-9A-Za-z_-]{1,64})")


class MergedStream(AsyncStream[T]):
    """Each partition's items keep their order. A partition that is down does not hold up the others."""

    def __init__(self, tasks: Tasks, parts: list[PartitionStream[T]]) -> None:
        self._tasks = tasks
        self._parts = parts
        self._ready = deque(parts)
        # A part that is filling may be changing in another thread, so its position is noted beforehand.
        self._filling: dict[PartitionStream[T], tuple[Job, str | None]] = {}
        self._closed = False

    @property
    def position(self) -> str | None:
        found = [self._filling[part][1] if part in self._filling else part.position for part in self._parts]
        return ",".join(filter(None, found)) if all(found) else None

    @property
    def journal_id(self) -> str:
        raise InvalidRequest("this stream merges several partitions' journals; use its `position`")

    @property
    def sequence(self) -> int | None:
        raise InvalidRequest("this stream merges several partitions' sequences; use its `position`")

    async def close(self) -> None:
        self._closed = True
        for part in self._parts:
            await part.close()

    def _take(self) -> T:
        return self._ready[0]._take()

    async def _fill(self, deadline: Deadline) -> bool:
        while not (self._closed or self._parts[0].is_closed):
            while self._ready:
                if self._ready[0].items:
                    return True
                part = self._ready.popleft()
                position = part.position
                self._filling[part] = self._tasks.start(partial(part._fill, Deadline(None))), position
            await self._tasks.wait([job for job, _ in self._filling.values()], deadline.left())
            self._collect()
        return False

    def _collect(self) -> None:
        done = [part for part, (job, _) in self._filling.items() if job.done()]
        if not done:
            raise TimedOut("nothing came from the exchange in time")
        for part in done:
            self._ready.append(part)
            value_of(self._filling.pop(part)[0].result())


async def open_stream(router: Router, feed: Feed[T]) -> AsyncStream[T]:
    """Returns once every server has answered, so that nothing which happens afterwards is missed."""
    parts = await _open_parts(router, feed, Deadline(router.timeout), MOST_HOPS)
    return parts[0] if len(parts) == 1 else MergedStream(router.tasks, parts)


async def read_snapshot(router: Router, feed: Feed[Any]) -> list[Any]:
    parts = await _open_parts(router, feed, Deadline(router.timeout), MOST_HOPS)
    for part in parts:
        await part.close()
    items = [item for part in parts for item in part.items]
    return items if len(parts) == 1 else sorted(items, key=lambda item: item.series)


async def _open_parts(
    router: Router, feed: Feed[T], deadline: Deadline, hops: int
) -> list[PartitionStream[T]]:
    connections = await router.connections(deadline)
    parts = {
        number: PartitionStream(
            connections[number], replace(feed, request=request, partition=number), router.reconnect_timeout
        )
        for number, request in _requests(router, feed).items()
    }
    try:
        await router.tasks.all({number: partial(part.start, deadline) for number, part in parts.items()})
    except BaseException as error:
        for part in parts.values():
            await part.close()
        if not (isinstance(error, WrongPartition) and hops and len(connections) > 1):
            raise
        await router.learn(connections[min(error.partition, len(connections) - 1)], deadline)
        return await _open_parts(router, feed, deadline, hops - 1)
    return list(parts.values())


def _requests(router: Router, feed: Feed[Any]) -> dict[int, Any]:
    """Each partition's request, with its own place to start."""
    directory, after = router.directory, feed.after
    if feed.partition is None:
        parts = directory.split(feed.request) if directory.count > 1 else {}
    elif feed.partition in range(directory.count):
        parts = {feed.partition: feed.request}
    else:
        raise InvalidRequest(f"there is no partition {feed.partition}; there are {directory.count}, from 0")
    parts = {n: copy_of(part) for n, part in (parts or directory.everywhere(feed.request)).items()}
    if isinstance(after, str):
        for number, (sequence, journal_id) in _read_position(after, list(parts)).items():
            parts[number].after_sequence, parts[number].journal_id = sequence, journal_id
    elif len(parts) > 1 and feed.resumable and (after or feed.request.journal_id):
        raise InvalidRequest(
            "each partition has its own sequence; resume `after` a stream's `position`, or 0"
        )
    elif after is not None:
        for part in parts.values():
            part.after_sequence = after
    return parts


def _read_position(text: str, wanted: list[int]) -> dict[int, tuple[int, str]]:
    found = [_POSITION.fullmatch(each) for each in text.strip().split(",")]
    if not all(found):
        raise ValueError(f"{text[:80]!r} is neither a sequence number nor a stream's position")
    places = {int(each[1]): (int(each[2]), each[3]) for each in found if each}
    if missing := [number for number in wanted if number not in places]:
        raise InvalidRequest(f"the position says nothing of partition {missing[0]}, which this stream covers")
    return {number: places[number] for number in wanted}

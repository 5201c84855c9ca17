"""One connection, as its session sees it: frames in, bytes out, and one thing to wait on."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Final, cast

from exchange.fix.wire import MAX_BODY, Fault, Frame, Framer
from exchange.service.clock import Clock

MAX_UNREAD: Final = 8 * MAX_BODY
LINGER_SECONDS: Final = 2.0


class Link(asyncio.Protocol):
    def __init__(self, clock: Clock, on_connect: Callable[["Link"], None]) -> None:
        self.clock: Final = clock
        self.is_closed = False
        self.is_blocked = False
        self.peer = ""
        self._on_connect: Final = on_connect
        self._framer: Final = Framer()
        self._news: Final = asyncio.Event()
        self._alarm: int | None = None

    def take(self) -> Frame | Fault | None:
        taken = self._framer.take()
        if taken is None and not self.is_closed:
            self._transport.resume_reading()
        return taken

    def write(self, data: bytes) -> None:
        if not (self.is_closed or self._transport.is_closing()):
            self._transport.write(data)

    def wake(self) -> None:
        self._news.set()

    async def wait(self, until: int) -> None:
        """Until that time, or until something may have changed."""
        if self._alarm is None or until < self._alarm:
            self._alarm = until
            self.clock.call_at(until, lambda: self._ring(until))
        await self._news.wait()
        self._news.clear()

    def close(self) -> None:
        """What is written gets a moment to leave, which a peer that does not read cannot stretch."""
        if not self.is_closed:
            self._transport.close()
            asyncio.get_running_loop().call_later(LINGER_SECONDS, self.abort)

    def abort(self) -> None:
        if not self.is_closed:
            self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self.peer = ":".join(map(str, (transport.get_extra_info("peername") or ())[:2]))
        with suppress(OSError):  # asyncio leaves Nagle's delay on, for a listener that it did not make
            transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._on_connect(self)

    def data_received(self, data: bytes) -> None:
        self._framer.feed(data)
        if len(self._framer) > MAX_UNREAD:
            self._transport.pause_reading()
        self.wake()

    def connection_lost(self, error: Exception | None) -> None:
        self.is_closed, self.is_blocked = True, False
        self.wake()

    def pause_writing(self) -> None:
        self.is_blocked = True

    def resume_writing(self) -> None:
        self.is_blocked = False
        self.wake()

    def _ring(self, when: int) -> None:
        if self._alarm == when:
            self._alarm = None
            self.wake()

"""A thread and event loop for the adapter under test, so that nothing it does can stop the kit."""

import asyncio
import threading
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Final

_PULSE_SECONDS: Final = 0.05


class Call:
    """One call into the adapter, as seen from outside its thread."""

    def __init__(self, function: Callable[[], Awaitable[object]]) -> None:
        self._function = function
        self._task: asyncio.Task[None] | None = None
        self.done = False
        self.error: BaseException | None = None

    def start(self) -> None:
        self._task = asyncio.create_task(self._guard())

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    async def _guard(self) -> None:
        try:
            await self._function()
        except BaseException as error:  # `SystemExit` too, which would otherwise end the loop
            self.error = error
        self.done = True


class Host:
    def __init__(self, name: str) -> None:
        # A daemon, because a thread that is blocked for ever cannot be stopped and must not hold up the exit.
        self.thread = threading.Thread(target=self._main, name=f"venue-check-{name}", daemon=True)
        self._loop = asyncio.new_event_loop()
        self._closing = False
        self._pulse = time.monotonic()
        self._longest_stall = 0.0
        self.thread.start()

    def call(self, function: Callable[[], Awaitable[object]]) -> Call:
        call = Call(function)
        self.soon(call.start)
        return call

    def soon(self, callback: Callable[[], object]) -> None:
        with suppress(RuntimeError):  # the adapter ended its own loop, which shows as a stall
            self._loop.call_soon_threadsafe(callback)

    def stall(self) -> float:
        """Seconds since the loop was last known to be free."""
        return max(0.0, time.monotonic() - self._pulse - _PULSE_SECONDS)

    def longest_stall(self) -> float:
        return max(self._longest_stall, self.stall())

    def forget_stalls(self) -> None:
        self._pulse, self._longest_stall = time.monotonic(), 0.0

    def close(self) -> None:
        """Cancel what the adapter still has running, without waiting for it."""
        self._closing = True

    def _main(self) -> None:
        with suppress(SystemExit, RuntimeError), asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            asyncio.set_event_loop(self._loop)
            runner.run(self._keep_pulse())

    async def _keep_pulse(self) -> None:
        while not self._closing:
            await asyncio.sleep(_PULSE_SECONDS)
            self._longest_stall = self.longest_stall()
            self._pulse = time.monotonic()

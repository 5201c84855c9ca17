"""An adapter at work, on a thread and event loop of its own so that it cannot hold up the exchange."""

import asyncio
import threading
from collections.abc import Callable, Coroutine, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Final

from exchange.service.away.desk import Desk
from exchange.service.away.link import AdapterLink, call_from_thread
from venues import Quote, Route, Venue, VenueFactory, VenueSetup
from venues.registry import VenueError, build
from venues.simulated import SimulatedVenue

BUILD_SECONDS: Final = 30.0
MAX_CALLS: Final = 10_000
"""Calls of `route` and `reconcile` that have not returned. Beyond this, the oldest is cancelled."""
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0
_SETTLE_TURNS: Final = 16


class HostedVenue:
    def __init__(self, adapter: str, setup: VenueSetup, desk: Desk) -> None:
        self.adapter: Final = adapter
        self.name: Final = setup.name
        self.link: Final = AdapterLink(setup.name, desk, setup.series)
        self._setup: Final = setup
        self._loop: Final = asyncio.new_event_loop()
        self._calls: Final[dict[asyncio.Task[None], None]] = {}
        self._running: asyncio.Task[None] | None = None
        self._stopping = False
        self._is_blocked = False
        self._venue: Venue
        threading.Thread(target=self._run_loop, name=f"venue {setup.name}", daemon=True).start()

    async def build(self, factory: VenueFactory) -> None:
        """Raises `VenueError`."""

        async def on_its_loop() -> Venue:
            return build(factory, self._setup)

        try:
            self._venue = await asyncio.wait_for(self._over_there(on_its_loop()), BUILD_SECONDS)
        except TimeoutError:
            raise VenueError(
                f"venue {self.name}: its adapter took over {BUILD_SECONDS:g} s to build"
            ) from None

    def start(self) -> None:
        def on_its_loop() -> None:
            self._running = self._loop.create_task(self._keep_running())

        call_from_thread(self._loop, on_its_loop)

    def send(self, route: Route) -> None:
        call_from_thread(self._loop, self._spawn, self._route, route)

    def reconcile(self, route: Route) -> None:
        call_from_thread(self._loop, self._spawn, self._reconcile, route)

    def adopt(self, quotes: Sequence[Quote]) -> None:
        if isinstance(self._venue, SimulatedVenue):
            call_from_thread(self._loop, self._venue.adopt, quotes)

    async def settle(self) -> None:
        """Let the adapter do all that it can without time passing. One that is blocked is waited for once."""

        async def turns() -> None:
            for _ in range(_SETTLE_TURNS):
                await asyncio.sleep(0)
            self._is_blocked = False

        if not self._is_blocked:
            self._is_blocked = True
            await asyncio.wait([self._over_there(turns())], timeout=5.0)

    async def stop(self) -> None:
        async def cancel_all() -> None:
            tasks = asyncio.all_tasks() - {asyncio.current_task()}
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

        self._stopping = True
        await asyncio.wait([self._over_there(cancel_all())], timeout=1.0)
        call_from_thread(self._loop, self._loop.stop)

    def _over_there(self, work: Coroutine[Any, Any, Any]) -> asyncio.Future[Any]:
        result: Future[Any] = asyncio.run_coroutine_threadsafe(work, self._loop)
        return asyncio.wrap_future(result)

    def _run_loop(self) -> None:
        while not self._stopping:
            with suppress(SystemExit, KeyboardInterrupt):  # a task of the adapter's can raise these here
                self._loop.run_forever()
        self._loop.close()

    async def _keep_running(self) -> None:
        pause = _FIRST_PAUSE
        while not self._stopping:
            began = self._loop.time()
            fault = await self._guarded("run", lambda: self._venue.run(self.link))
            if self._loop.time() - began > _LONGEST_PAUSE:  # it had recovered, so this is a new fault
                pause = _FIRST_PAUSE
            if not self._stopping:
                self.link.disconnected(fault or "its adapter's run returned")
                await asyncio.sleep(pause)
                pause = min(2 * pause, _LONGEST_PAUSE)

    async def _route(self, route: Route) -> None:
        # The order may have gone out before the fault, so only the venue can say what became of it.
        if await self._guarded("route", lambda: self._venue.route(route, self.link)) and not self._stopping:
            self._spawn(self._reconcile, route)

    async def _reconcile(self, route: Route) -> None:
        await self._guarded("reconcile", lambda: self._venue.reconcile(route, self.link))

    def _spawn(self, call: Callable[[Route], Coroutine[Any, Any, None]], route: Route) -> None:
        if len(self._calls) >= MAX_CALLS:
            oldest = next(iter(self._calls))
            del self._calls[oldest]
            oldest.cancel()
        task = self._loop.create_task(call(route))
        self._calls[task] = None
        task.add_done_callback(lambda done: self._calls.pop(done, None))

    async def _guarded(self, method: str, call: Callable[[], Coroutine[Any, Any, None]]) -> str:
        """What went wrong, if anything did."""
        try:
            await call()
        except BaseException as error:
            task = asyncio.current_task()
            if isinstance(error, GeneratorExit) or (task is not None and task.cancelling()):
                raise
            fault = f"its adapter's {method} raised {error!r}"
            self.link.complain(fault)
            return fault
        return ""

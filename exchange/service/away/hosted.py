"""An adapter at work, on a thread and event loop of its own so that it cannot hold up the exchange."""

import asyncio
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Final, Generic, TypeVar

from exchange.service.away.broker_link import StockLink
from exchange.service.away.desk import Desk
from exchange.service.away.link import AdapterLink, BaseLink, call_from_thread
from exchange.service.away.stock_desk import StockDesk
from venues import (
    Broker,
    BrokerFactory,
    BrokerSetup,
    Quote,
    Route,
    StockOrder,
    Venue,
    VenueFactory,
    VenueSetup,
)
from venues.registry import VenueError, build, build_broker
from venues.simulated import SimulatedVenue

BUILD_SECONDS: Final = 30.0
MAX_CALLS: Final = 10_000
"""Calls about an order that have not returned. Beyond this, the oldest is cancelled."""
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0
_SETTLE_TURNS: Final = 16
_Adapter = TypeVar("_Adapter")
_Order = TypeVar("_Order")


class Hosted(ABC, Generic[_Adapter, _Order]):
    def __init__(self, adapter: str, title: str, link: BaseLink) -> None:
        self.adapter: Final = adapter
        self.may_send: Callable[[], bool] | None = None
        self._title: Final = title
        self._complain: Final = link.complain
        self._loop: Final = asyncio.new_event_loop()
        self._calls: Final[dict[asyncio.Task[object], None]] = {}
        self._running: asyncio.Task[None] | None = None
        self._stopping = False
        self._is_blocked = False
        self._built: _Adapter
        threading.Thread(target=self._run_loop, name=title, daemon=True).start()

    async def build(self) -> None:
        """Raises `VenueError`."""

        async def on_its_loop() -> _Adapter:
            return self._make()

        try:
            self._built = await asyncio.wait_for(self._over_there(on_its_loop()), BUILD_SECONDS)
        except TimeoutError:
            raise VenueError(f"{self._title}: its adapter took over {BUILD_SECONDS:g} s to build") from None

    def start(self) -> None:
        def on_its_loop() -> None:
            self._running = self._loop.create_task(self._keep_running())

        call_from_thread(self._loop, on_its_loop)

    def send(self, order: _Order) -> None:
        call_from_thread(self._loop, self._spawn, self._send, order)

    def reconcile(self, order: _Order) -> None:
        call_from_thread(self._loop, self._spawn, self._reconcile, order)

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

    @abstractmethod
    def _make(self) -> _Adapter: ...

    @abstractmethod
    async def _run(self) -> None: ...

    @abstractmethod
    async def _execute(self, order: _Order) -> str:
        """What went wrong, if anything did."""

    @abstractmethod
    async def _reconcile(self, order: _Order) -> None: ...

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
            await self._run()
            if self._loop.time() - began > _LONGEST_PAUSE:  # it had recovered, so this is a new fault
                pause = _FIRST_PAUSE
            if not self._stopping:
                await asyncio.sleep(pause)
                pause = min(2 * pause, _LONGEST_PAUSE)

    async def _send(self, order: _Order) -> None:
        if self.may_send is not None and not self.may_send():  # a new leader may already have given it up
            return
        # The order may have gone out before the fault, so only the other end can say what became of it.
        if await self._execute(order) and not self._stopping:
            self._spawn(self._reconcile, order)

    def _spawn(self, call: Callable[[_Order], Coroutine[Any, Any, object]], order: _Order) -> None:
        if len(self._calls) >= MAX_CALLS:
            oldest = next(iter(self._calls))
            del self._calls[oldest]
            oldest.cancel()
        task = self._loop.create_task(call(order))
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
            self._complain(fault)
            return fault
        return ""


class HostedVenue(Hosted[Venue, Route]):
    def __init__(self, adapter: str, factory: VenueFactory, setup: VenueSetup, desk: Desk) -> None:
        self.link: Final = AdapterLink(setup.name, desk, setup.series)
        self._factory: Final = factory
        self._setup: Final = setup
        super().__init__(adapter, f"venue {setup.name}", self.link)

    def adopt(self, quotes: Sequence[Quote]) -> None:
        if isinstance(self._built, SimulatedVenue):
            call_from_thread(self._loop, self._built.adopt, quotes)

    def _make(self) -> Venue:
        return build(self._factory, self._setup)

    async def _run(self) -> None:
        fault = await self._guarded("run", lambda: self._built.run(self.link))
        if not self._stopping:
            self.link.disconnected(fault or "its adapter's run returned")

    async def _execute(self, order: Route) -> str:
        return await self._guarded("route", lambda: self._built.route(order, self.link))

    async def _reconcile(self, order: Route) -> None:
        await self._guarded("reconcile", lambda: self._built.reconcile(order, self.link))


class HostedBroker(Hosted[Broker, StockOrder]):
    def __init__(self, adapter: str, factory: BrokerFactory, setup: BrokerSetup, desk: StockDesk) -> None:
        self._link: Final = StockLink(setup.name, desk)
        self._factory: Final = factory
        self._setup: Final = setup
        super().__init__(adapter, f"broker {setup.name}", self._link)

    def _make(self) -> Broker:
        return build_broker(self._factory, self._setup)

    async def _run(self) -> None:
        await self._guarded("run", lambda: self._built.run(self._link))

    async def _execute(self, order: StockOrder) -> str:
        return await self._guarded("execute", lambda: self._built.execute(order, self._link))

    async def _reconcile(self, order: StockOrder) -> None:
        await self._guarded("reconcile", lambda: self._built.reconcile(order, self._link))

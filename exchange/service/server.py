"""The exchange behind its gRPC services, from start to a drained stop."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final

from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from exchange.journal.recovery import Recovery
from exchange.journal.store import Store
from exchange.service import network
from exchange.service.cluster.relay import Relay
from exchange.service.draft import Draft
from exchange.service.gate import Gate
from exchange.service.refusal import access_changed
from exchange.service.registration import add_service
from exchange.service.rpc.away_quote import AwayQuotes
from exchange.service.rpc.market_data import MarketData
from exchange.service.rpc.operations import Operations
from exchange.service.rpc.order_entry import OrderEntry
from exchange.service.runtime import Exchange, Factories, Leads
from exchange.service.settings import Settings
from exchange.telemetry import Telemetry
from venues.chain import Chain

log: Final = logging.getLogger(__name__)
DRAIN_SECONDS: Final = 2.0
LIVENESS: Final = "liveness"
"""The name under which the health service says that a process is alive, whether or not it leads."""
SERVICES: Final = tuple(
    f"exchange.v1.{name}Service" for name in ("OrderEntry", "MarketData", "AwayQuote", "Operations")
)


@dataclass(frozen=True, kw_only=True)
class Launch:
    settings: Settings = field(default_factory=Settings)
    chain: Chain | None = None
    data: Path | None = None
    simulate: bool = False
    insecure: bool = False
    telemetry: Telemetry = field(default_factory=Telemetry)
    factories: Factories = field(default_factory=dict)


class Server:
    def __init__(self, exchange: Exchange, insecure: bool) -> None:
        """Binds the port, and takes no calls yet. Raises `SettingsError`."""
        settings, sequencer = exchange.settings, exchange.sequencer
        network.check_exposure(settings.server, sequencer.roster.has_tokens(), insecure)
        self.exchange: Final = exchange
        relay = Relay(exchange.partitions, settings.server, sequencer.state.market.classes)
        self.gate: Final = Gate(
            sequencer, settings.limits, insecure or network.is_loopback(settings.server.host), relay
        )
        self.on_closing: Final[list[Callable[[], Awaitable[None]]]] = []
        """Run while a drain can still commit."""
        self.on_closed: Final[list[Callable[[], Awaitable[None]]]] = []
        """Run once nothing more will be committed."""
        self.on_drained: Final[list[Callable[[], Awaitable[None]]]] = [relay.close]
        self._grpc: Final = network.new_server(settings.limits)
        self._health: Final[Any] = health.aio.HealthServicer()
        self._had_tokens = sequencer.roster.has_tokens()
        self._failing: asyncio.Task[None] | None = None
        self.services: Final = self._add_services()
        self.address: Final = network.bind(self._grpc, settings.server)
        sequencer.on_commit.append(self._end_changed_access)
        sequencer.on_failure.append(self._on_failure)
        sequencer.telemetry.watch_queue("sequencer", sequencer.depth)
        sequencer.telemetry.watch_queue("streams", sequencer.streams.depth)

    async def open(self) -> None:
        failed = self.exchange.sequencer.failure
        for name in ("", LIVENESS, *SERVICES):
            await self._health.set(name, "NOT_SERVING" if failed else "SERVING")
        await self._grpc.start()

    async def abandon(self) -> None:
        """Free the port of a server that never opened. gRPC does that only for one that has started."""
        self.gate.closing = True
        await self._grpc.start()
        await self._grpc.stop(None)

    async def drain(self) -> None:
        """Refuse new calls, give routes their answers and readers their reports, then end the streams."""
        sequencer = self.exchange.sequencer
        self.gate.closing = True
        await self._health.enter_graceful_shutdown()
        sequencer.stop_clock()
        await _until(lambda: not self._has_answers_coming())
        await asyncio.gather(*(close() for close in self.on_closing))
        sequencer.close()
        await asyncio.gather(*(closed() for closed in self.on_closed))
        await _until(lambda: sequencer.streams.depth() == 0)
        await asyncio.sleep(0.01)  # for the last messages to be handed to the transport
        self.gate.end_streams(sequencer.unavailable())
        await asyncio.gather(self._grpc.stop(DRAIN_SECONDS), *(close() for close in self.on_drained))

    def _has_answers_coming(self) -> bool:
        sequencer = self.exchange.sequencer
        if sequencer.failure or self.exchange.settings.server.clock == "virtual":
            return False
        market = sequencer.state.market
        return any(route.venue.routable and not route.stuck for route in market.routes.values()) or any(
            not sent.stuck for sent in market.stock_orders.values()
        )

    def _add_services(self) -> dict[str, object]:
        gate, exchange = self.gate, self.exchange
        operations = Operations(gate, exchange)
        services = (OrderEntry(gate), MarketData(gate), AwayQuotes(gate, exchange.desk), operations)
        for name, service in zip(SERVICES, services, strict=True):
            add_service(self._grpc, name, service)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._grpc)
        standard = (health_pb2.DESCRIPTOR.services_by_name["Health"].full_name, reflection.SERVICE_NAME)
        reflection.enable_server_reflection([*SERVICES, *standard], self._grpc)
        return dict(zip(SERVICES, services, strict=True))

    def _end_changed_access(self, draft: Draft) -> None:
        for name in draft.members_changed:
            self.gate.end_streams(access_changed(), name)
        if draft.members_changed and not self._had_tokens and draft.roster.has_tokens():
            self._had_tokens = True
            self.gate.end_streams(access_changed())

    def _on_failure(self) -> None:
        self.gate.end_streams(self.exchange.sequencer.unavailable())
        self._failing = asyncio.create_task(self._health.enter_graceful_shutdown())


@asynccontextmanager
async def serving(launch: Launch) -> AsyncIterator[Server]:
    """Raises `SettingsError`, `VenueError` or `JournalError` if it cannot start or stop cleanly."""
    with closing(Store(launch.data, max_bytes=launch.settings.journal.max_megabytes << 20)) as store:
        async with serving_from(store, launch) as server:
            yield server


@asynccontextmanager
async def serving_from(
    store: Store, launch: Launch, recovery: Recovery | None = None, leads: Leads | None = None
) -> AsyncIterator[Server]:
    async with AsyncExitStack() as stack:
        exchange = Exchange(store, launch.settings, launch.chain, launch.telemetry, recovery)
        stack.push_async_callback(exchange.stop)
        server = Server(exchange, launch.insecure)
        try:
            await exchange.start(simulate=launch.simulate, factories=launch.factories, leads=leads)
        except BaseException:
            await server.abandon()
            raise
        await server.open()
        try:
            yield server
        finally:
            await server.drain()
        if store.durable and not exchange.sequencer.failure:
            state_hash = exchange.sequencer.snapshot()
            log.info("stopped", extra={"position": exchange.sequencer.committed, "state_hash": state_hash})


async def _until(condition: Callable[[], bool]) -> None:
    deadline = asyncio.get_running_loop().time() + DRAIN_SECONDS
    while not condition() and asyncio.get_running_loop().time() < deadline:  # noqa: ASYNC110
        await asyncio.sleep(0.005)

"""A process that does not lead: it keeps a live state from the stream, and says at its port what it is."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from typing import Any, Final

import grpc
from grpc_health.v1 import health, health_pb2_grpc

from exchange.journal.recovery import Recovering, Recovery, recover
from exchange.journal.store import Store
from exchange.service import network
from exchange.service.collector import paused_collection
from exchange.service.server import LIVENESS, SERVICES
from exchange.service.settings import Settings
from exchange.service.snapshots import Snapshots

log: Final = logging.getLogger(__name__)
REFUSAL: Final = "this server is a standby; try another of its partition's addresses"


class LiveState:
    def __init__(self, store: Store, snapshot_every: int) -> None:
        with paused_collection():
            self._recovering: Final = Recovering(store)
        self.state: Final = self._recovering.replay.state
        self._store: Final = store
        self._snapshots: Final = Snapshots(self.state, store)
        self._snapshot_every: Final = snapshot_every
        self._at_snapshot = 0
        self._warned: Final[set[str]] = set()

    def advance(self) -> None:
        with paused_collection():
            replay = self._recovering.advance()
        for root in sorted(replay.diverged.keys() - self._warned):
            self._warned.add(root)
            log.warning("standby replays differently", extra={"root": root, "batch": replay.diverged[root]})
        # A state that differs from the record is put right only at a takeover, so it must not be stored.
        is_due = replay.cost - self._at_snapshot >= self._snapshot_every
        if is_due and not (replay.diverged or self._snapshots.is_busy()):
            self._at_snapshot = replay.cost
            self._snapshots.begin()

    def close(self) -> None:
        self._snapshots.abandon()

    def finish(self) -> Recovery:
        with paused_collection():
            if self._recovering.advance().diverged:  # a rebuild had better start from the newest snapshot
                return recover(self._store)
            recovery = self._recovering.finish()
        return replace(recovery, replayed=recovery.replayed - self._at_snapshot)


class _Refuser(grpc.GenericRpcHandler):
    """It names its partition's addresses, so that a client that knows only this one can find the leader."""

    def __init__(self, settings: Settings) -> None:
        ours = settings.partitions[settings.server.partition].addresses if settings.partitions else []
        self._trailers: Final = (("exchange-addresses", ",".join(ours)),) if ours else ()

    def service(self, handler_call_details: grpc.HandlerCallDetails) -> Any:
        async def refuse(requests: object, context: grpc.aio.ServicerContext[Any, Any]) -> None:
            await context.abort(grpc.StatusCode.UNAVAILABLE, REFUSAL, self._trailers)

        is_ours = handler_call_details.method.startswith("/exchange.")
        return grpc.stream_stream_rpc_method_handler(refuse) if is_ours else None


@asynccontextmanager
async def turning_away(settings: Settings) -> AsyncIterator[str]:
    """Answers health checks and refuses all else, at the address that it gives. Raises `SettingsError`."""
    server = network.new_server(settings.limits)
    checks: Any = health.aio.HealthServicer()
    for name in ("", *SERVICES):
        await checks.set(name, "NOT_SERVING")
    await checks.set(LIVENESS, "SERVING")
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    server.add_generic_rpc_handlers([_Refuser(settings)])
    address = network.bind(server, settings.server)
    await server.start()
    try:
        yield address
    finally:
        await server.stop(0.1)  # without any grace, a call in hand would end as CANCELLED

"""Calls to the other partitions, made with the credentials of whoever asked for them."""

import asyncio
import ssl
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final

import grpc
from grpc import StatusCode
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from exchange.service.cluster.line import Line, cause_of
from exchange.service.cluster.partitions import PARTITION_HEADER, Partitions
from exchange.service.refusal import Refusal
from exchange.service.settings import ServerSettings, SettingsError

SEARCH_SECONDS: Final = 3.0
PAUSE_SECONDS: Final = 0.1
Credentials = Mapping[str, str]
"""A call's metadata. Only `authorization` and `exchange-member` are passed on."""

_PASSED_ON: Final = ("authorization", "exchange-member")
_OPTIONS: Final = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 250),  # a partition that returns may be owed a Kill Switch
    # Only pings tell a stream that its server is frozen.
    ("grpc.keepalive_time_ms", 2_000),
    ("grpc.keepalive_timeout_ms", 3_000),
    ("grpc.http2.ping_timeout_ms", 3_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.enable_http_proxy", 0),
)
# These may pass: a takeover, a caller at its rate limit, a connection that broke.
_PASSING: Final = {
    StatusCode.UNAVAILABLE,
    StatusCode.DEADLINE_EXCEEDED,
    StatusCode.RESOURCE_EXHAUSTED,
    StatusCode.CANCELLED,
    StatusCode.UNKNOWN,
    StatusCode.INTERNAL,
}


def may_pass(refusal: Refusal) -> bool:
    return refusal.code in _PASSING


class Peers:
    def __init__(self, partitions: Partitions, settings: ServerSettings) -> None:
        """Connects to nobody yet. Raises `SettingsError`."""
        self._partitions: Final = partitions
        self._tls: Final = _trusted(settings) if partitions.others and settings.tls_certificate else None
        self._channels: Final[dict[str, grpc.aio.Channel]] = {}

    async def dial(self, number: int, credentials: Credentials) -> Line:
        """To the partition's leader. Raises `Refusal`."""
        metadata = {key: credentials[key] for key in _PASSED_ON if credentials.get(key)}
        return Line(await self.leader(number), metadata | {PARTITION_HEADER: str(number)})

    async def leader(self, number: int) -> grpc.aio.Channel:
        """All its addresses are asked at once, since a frozen server never says no. Raises `Refusal`."""
        causes = ["it does not answer"]
        channels = map(self._channel, self._partitions.tables[number].addresses)
        searches = [asyncio.create_task(_until_serving(channel, causes)) for channel in channels]
        try:
            found, _ = await asyncio.wait(searches, timeout=SEARCH_SECONDS, return_when="FIRST_COMPLETED")
        finally:
            for task in searches:
                task.cancel()
        if not found:
            raise Refusal(StatusCode.UNAVAILABLE, causes[-1])
        return found.pop().result()

    async def close(self) -> None:
        await asyncio.gather(*(channel.close() for channel in self._channels.values()))

    def _channel(self, address: str) -> grpc.aio.Channel:
        if address not in self._channels:
            target = f"dns:///{address}"
            self._channels[address] = (
                grpc.aio.insecure_channel(target, _OPTIONS)
                if self._tls is None
                else grpc.aio.secure_channel(target, self._tls, _OPTIONS)
            )
        return self._channels[address]


async def _until_serving(channel: grpc.aio.Channel, causes: list[str]) -> grpc.aio.Channel:
    health: Any = HealthStub(channel)
    while True:
        try:
            if (await health.Check(HealthCheckRequest())).status == HealthCheckResponse.SERVING:
                return channel
            causes.append("it is not serving")
        except grpc.aio.AioRpcError as error:
            causes.append(cause_of(error))
        await asyncio.sleep(PAUSE_SECONDS)


def _trusted(settings: ServerSettings) -> grpc.ChannelCredentials:
    """Without `tls_ca`: the system's authorities, and any in the server's own certificate file."""
    path = settings.tls_ca or settings.tls_certificate
    try:
        ssl.create_default_context(cafile=path)
        trusted = Path(path).read_bytes()
    except (OSError, ValueError) as error:
        cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error
        raise SettingsError(f"TLS cannot use {path}: {getattr(cause, 'strerror', cause)}") from None
    if not settings.tls_ca and (system := ssl.get_default_verify_paths().cafile):
        trusted += b"\n" + Path(system).read_bytes()
    return grpc.ssl_channel_credentials(trusted)

"""Calls to the other partitions, made with the credentials of whoever asked for them."""

import asyncio
import ssl
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final

import grpc
from google.protobuf import message_factory
from google.protobuf.message import Message
from grpc import StatusCode

from exchange.service.partitions import PARTITION_HEADER, Partitions
from exchange.service.refusal import Refusal
from exchange.service.settings import ServerSettings, SettingsError
from exchange.v1.market_data_pb2 import GetPartitionsRequest

SEARCH_SECONDS: Final = 3.0
PAUSE_SECONDS: Final = 0.1
Credentials = Mapping[str, str]
"""A call's metadata. Only `authorization` and `exchange-member` are passed on."""

_PASSED_ON: Final = ("authorization", "exchange-member")
_OPTIONS: Final = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 250),  # a partition that returns may be owed a Kill Switch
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

    async def call(self, number: int, request: Message, credentials: Credentials, seconds: float) -> Any:
        """Sends it once, to the partition's leader. Raises `Refusal`."""
        return await self._send(await self.leader(number, credentials), number, request, credentials, seconds)

    async def leader(self, number: int, credentials: Credentials) -> str:
        """All its addresses are asked at once, since a frozen server never says no. Raises `Refusal`."""
        addresses = self._partitions.tables[number].addresses
        searches = [asyncio.create_task(self._await_answer(each, number, credentials)) for each in addresses]
        refusals = []
        try:
            for search in asyncio.as_completed(searches):
                found = await search
                if isinstance(found, str):
                    return found
                refusals.append(found)
        finally:
            for task in searches:
                task.cancel()
        raise min(refusals, key=may_pass)

    async def close(self) -> None:
        await asyncio.gather(*(channel.close() for channel in self._channels.values()))

    async def _await_answer(self, address: str, number: int, credentials: Credentials) -> str | Refusal:
        clock = asyncio.get_running_loop().time
        end = clock() + SEARCH_SECONDS
        while True:
            try:
                await self._send(address, number, GetPartitionsRequest(), credentials, end - clock())
            except Refusal as refusal:
                if not may_pass(refusal) or clock() + 3 * PAUSE_SECONDS > end:
                    return refusal
                await asyncio.sleep(PAUSE_SECONDS)
            else:
                return address

    async def _send(
        self, address: str, number: int, request: Message, credentials: Credentials, seconds: float
    ) -> Any:
        service: Any = next(iter(request.DESCRIPTOR.file.services_by_name.values()))
        method = service.methods_by_name[request.DESCRIPTOR.name.removesuffix("Request")]
        send: Any = self._channel(address).unary_unary(
            f"/{service.full_name}/{method.name}",
            request_serializer=type(request).SerializeToString,
            response_deserializer=message_factory.GetMessageClass(method.output_type).FromString,
        )
        metadata = [(key, credentials[key]) for key in _PASSED_ON if credentials.get(key)]
        try:
            return await send(request, timeout=seconds, metadata=(*metadata, (PARTITION_HEADER, str(number))))
        except grpc.aio.AioRpcError as error:
            # The cause comes last in gRPC's long account of a failed connection.
            raise Refusal(error.code(), (error.details() or "").rpartition("last error: ")[2][:200]) from None

    def _channel(self, address: str) -> grpc.aio.Channel:
        if address not in self._channels:
            target = f"dns:///{address}"
            self._channels[address] = (
                grpc.aio.insecure_channel(target, _OPTIONS)
                if self._tls is None
                else grpc.aio.secure_channel(target, self._tls, _OPTIONS)
            )
        return self._channels[address]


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

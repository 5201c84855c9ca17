"""Where the server is, how the connection is secured, and who is calling."""

import copy
import ipaddress
import os
import re
from pathlib import Path
from typing import Final

import grpc

from exchange_client._requests import trace_context

DEFAULT_ADDRESS: Final = "127.0.0.1:50051"

_ADDRESS: Final = re.compile(r"(\[[0-9A-Fa-f:.]+\]|[A-Za-z0-9._-]+):([0-9]{1,5})")
_HEADER_WORD: Final = re.compile(r"[!-~]{1,1024}")
_OPTIONS: Final = (
    ("grpc.max_receive_message_length", -1),
    # gRPC's own back-off grows to two minutes, which is long to miss a server that has come back.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    # Otherwise clients share a connection, and a new one inherits another's back-off.
    ("grpc.use_local_subchannel_pool", 1),
    # Finds a dead peer behind a quiet stream. By default a server punishes pings under five minutes apart.
    ("grpc.keepalive_time_ms", 310_000),
    ("grpc.http2.max_pings_without_data", 0),
)

WATCHFUL: Final = (
    # Where a standby can take over, a server that has frozen is given up within two seconds.
    ("grpc.keepalive_time_ms", 1000),
    ("grpc.keepalive_timeout_ms", 1000),
    ("grpc.http2.ping_timeout_ms", 1000),
    ("grpc.min_reconnect_backoff_ms", 2000),  # despite its name, the time allowed to connect
    ("grpc.max_reconnect_backoff_ms", 200),
)


class Endpoint:
    def __init__(
        self,
        address: str,
        *,
        member: str | None,
        token: str | None,
        tls: bool,
        ca: str | os.PathLike[str] | None,
        allow_plaintext_token: bool,
    ) -> None:
        self.credentials = _credentials(ca) if tls or ca is not None else None
        self._identity = _identity(member, token)
        self._may_be_anywhere = not token or self.credentials is not None or allow_plaintext_token
        self._point_at(address)

    def at(self, address: str) -> "Endpoint":
        """The same caller, at another of the exchange's addresses."""
        other = copy.copy(self)
        other._point_at(address)
        return other

    def metadata(self) -> tuple[tuple[str, str], ...]:
        return (*self._identity, *trace_context().items())

    def _point_at(self, address: str) -> None:
        found = _ADDRESS.fullmatch(address.strip())
        if found is None or not 0 < int(found[2]) < 65536:
            raise ValueError(f"{address[:80]!r} is not an address; write HOST:PORT, as in {DEFAULT_ADDRESS}")
        local = _is_loopback(found[1])
        self.address = found[0]
        self.target = f"dns:///{self.address}"
        self.options = (*_OPTIONS, ("grpc.enable_http_proxy", int(not local)))
        if not (local or self._may_be_anywhere):
            raise ValueError(
                f"the token would travel to {self.address} in clear text; use TLS, or allow a plaintext token"
            )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _credentials(ca: str | os.PathLike[str] | None) -> grpc.ChannelCredentials:
    if ca is None:
        return grpc.ssl_channel_credentials()
    certificates = Path(ca).read_bytes()
    if b"-----BEGIN CERTIFICATE-----" not in certificates:
        raise ValueError(f"{ca} holds no PEM certificate")
    return grpc.ssl_channel_credentials(certificates)


def _identity(member: str | None, token: str | None) -> list[tuple[str, str]]:
    headers = []
    if member:
        if not _HEADER_WORD.fullmatch(member):
            raise ValueError(f"{member[:40]!r} is not a member's name; use letters, digits, '.', '-' or '_'")
        headers.append(("exchange-member", member))
    if token:
        # A token read from a file often ends in a newline.
        if not _HEADER_WORD.fullmatch(token.strip()):
            raise ValueError("a token is ASCII without spaces")
        headers.append(("authorization", f"Bearer {token.strip()}"))
    return headers

"""Where the server may listen, and with what protection."""

import ipaddress
import socket
import ssl
from pathlib import Path

import grpc

from exchange.service.settings import Limits, ServerSettings, SettingsError


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_exposure(server: ServerSettings, has_tokens: bool, insecure: bool) -> None:
    """Beyond loopback anybody could act for any member, or read a token in passing."""
    lacking = [name for name, has in (("tokens", has_tokens), ("TLS", server.tls_certificate)) if not has]
    if lacking and not insecure and not is_loopback(server.host):
        raise SettingsError(
            f"{server.host} is not a loopback address, so it needs {' and '.join(lacking)} in the settings;"
            " or pass --insecure if the network is trusted"
        )


def new_server(limits: Limits) -> grpc.aio.Server:
    options = {
        "grpc.max_receive_message_length": limits.message_bytes,
        "grpc.so_reuseport": 0,  # or a second server would share the port, and get some of the orders
        # Pings find a peer that vanished without closing, which cancel on disconnect depends on.
        "grpc.keepalive_time_ms": 10_000,
        "grpc.keepalive_timeout_ms": 10_000,
        "grpc.http2.ping_timeout_ms": 10_000,
        "grpc.http2.max_pings_without_data": 0,
        "grpc.http2.min_ping_interval_without_data_ms": 500,  # clients with standbys ping each second
        "grpc.keepalive_permit_without_calls": 1,
    }
    return grpc.aio.server(options=list(options.items()), maximum_concurrent_rpcs=limits.concurrent_calls)


def listen(host: str, port: int) -> tuple[socket.socket, str]:
    """A listening socket, and its address."""
    bare = "127.0.0.1" if host.lower() == "localhost" else host.strip("[]")
    family, written = (socket.AF_INET6, f"[{bare}]") if ":" in bare else (socket.AF_INET, bare)
    try:
        listener = socket.create_server((bare, port), family=family)
    except (OSError, TypeError, ValueError) as error:
        raise _cannot_listen(f"{written}:{port}", error) from None
    return listener, f"{written}:{listener.getsockname()[1]}"


def tls_context(settings: ServerSettings) -> ssl.SSLContext | None:
    """For the ports beside gRPC's, whose start has already checked the files."""
    if not settings.tls_certificate:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(settings.tls_certificate, settings.tls_key)
    return context


def bind(server: grpc.aio.Server, settings: ServerSettings) -> str:
    """The address that was bound."""
    credentials = _credentials(settings) if settings.tls_certificate else None
    # gRPC would log a page about a taken port, and raise without the cause.
    trial, tried = listen(settings.host, settings.port)
    trial.close()
    host = tried.rpartition(":")[0]
    address = f"{host}:{settings.port}"
    try:
        port = (
            server.add_secure_port(address, credentials) if credentials else server.add_insecure_port(address)
        )
    except RuntimeError as error:
        raise _cannot_listen(address, error) from None
    return f"{host}:{port}"


def _cannot_listen(address: str, error: Exception) -> SettingsError:
    cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
    return SettingsError(f"cannot listen on {address}: {cause}")


def _credentials(settings: ServerSettings) -> grpc.ServerCredentials:
    certificate, key = Path(settings.tls_certificate), Path(settings.tls_key)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
        return grpc.ssl_server_credentials([(key.read_bytes(), certificate.read_bytes())])
    except ssl.SSLError:
        cause = "they are not a PEM certificate and its unencrypted key"
    except (OSError, ValueError) as error:
        cause = str(getattr(error, "strerror", None) or error)
    raise SettingsError(f"TLS cannot use {certificate} and {key}: {cause}")

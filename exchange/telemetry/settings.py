"""The standard `OTEL_*` settings. The SDK logs a bad one and goes on; here it stops the start."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Final
from urllib.parse import urlsplit

from exchange.telemetry.sampling import Sampler

_EXPORTERS: Final = ("otlp", "console", "none")
_PROTOCOLS: Final = ("grpc", "http/protobuf")
_PLAIN_SAMPLERS: Final = ("always_on", "always_off", "traceidratio")
_SAMPLERS: Final = (*_PLAIN_SAMPLERS, *(f"parentbased_{name}" for name in _PLAIN_SAMPLERS))
_LARGEST: Final = 2**31 - 1


class TelemetryError(ValueError):
    """A setting is wrong or cannot be met. The message is a sentence for the user."""


@dataclass(frozen=True)
class Destination:
    """`protocol` is `grpc`, `http/protobuf` or `console`. Without an `endpoint` it is the SDK's default."""

    protocol: str
    endpoint: str | None = None


@dataclass(frozen=True)
class Batching:
    """How spans wait for export. Times are in seconds."""

    queue_size: int = 2048
    batch_size: int = 512
    delay: float = 5.0
    timeout: float | None = None


@dataclass(frozen=True)
class Settings:
    traces: Sequence[Destination]
    metrics: Sequence[Destination]
    sampler: Sampler
    batching: Batching
    metric_interval_millis: int = 60_000


def read_settings(environment: Mapping[str, str]) -> Settings:
    """An empty variable is an unset one, and the settings of a signal that is off are not looked at."""
    env = {name: text.strip() for name, text in environment.items() if text.strip()}
    if _choice(env, "OTEL_SDK_DISABLED", ("true", "false"), "false") == "true":
        env = {}
    traces, metrics = _destinations(env, "TRACES"), _destinations(env, "METRICS")
    if traces or metrics:
        _check_resource(env)
    return Settings(
        traces,
        metrics,
        _sampler(env if traces else {}),
        _batching(env if traces else {}),
        _whole(env if metrics else {}, "OTEL_METRIC_EXPORT_INTERVAL", Settings.metric_interval_millis),
    )


def _destinations(env: Mapping[str, str], signal: str) -> list[Destination]:
    name = f"OTEL_{signal}_EXPORTER"
    default = "otlp" if _otlp_name(env, signal, "ENDPOINT") in env else "none"
    words = {_one_of(name, word.strip(), _EXPORTERS) for word in env.get(name, default).split(",")}
    if "none" in words:
        return []
    return [_otlp(env, signal) if word == "otlp" else Destination(word) for word in sorted(words)]


def _otlp_name(env: Mapping[str, str], signal: str, setting: str) -> str:
    """A signal's own variable wins over the one for all signals."""
    own = f"OTEL_EXPORTER_OTLP_{signal}_{setting}"
    return own if own in env else f"OTEL_EXPORTER_OTLP_{setting}"


def _otlp(env: Mapping[str, str], signal: str) -> Destination:
    protocol = _choice(env, _otlp_name(env, signal, "PROTOCOL"), _PROTOCOLS, "grpc")
    _check_transport(env, signal)
    name = _otlp_name(env, signal, "ENDPOINT")
    endpoint = env.get(name)
    if endpoint is None:
        return Destination(protocol)
    if not _is_address(endpoint, protocol):
        # The value is not repeated, since a URL may hold a password.
        port = 4317 if protocol == "grpc" else 4318
        raise TelemetryError(f"{name} is not an address; write one such as http://localhost:{port}")
    if protocol != "grpc" and signal not in name:
        endpoint = f"{endpoint.rstrip('/')}/v1/{signal.lower()}"
    return Destination(protocol, endpoint)


def _check_transport(env: Mapping[str, str], signal: str) -> None:
    """The exporter reads these itself. Without its certificate file, it would trust the system's instead."""
    _number(env, _otlp_name(env, signal, "TIMEOUT"), 0.001, _LARGEST, "a number of seconds above 0")
    _choice(env, _otlp_name(env, signal, "COMPRESSION"), ("gzip", "deflate", "none"), "none")
    for setting in ("CERTIFICATE", "CLIENT_KEY", "CLIENT_CERTIFICATE"):
        name = _otlp_name(env, signal, setting)
        if name in env and not os.access(env[name], os.R_OK):
            raise TelemetryError(f"{name} names a file that cannot be read: {env[name][:200]!r}")


def _check_resource(env: Mapping[str, str]) -> None:
    for pair in env.get("OTEL_RESOURCE_ATTRIBUTES", "").split(","):
        if pair.strip() and "=" not in pair:
            raise TelemetryError(f"OTEL_RESOURCE_ATTRIBUTES has {pair[:40]!r}; write key=value,key=value")


def _is_address(text: str, protocol: str) -> bool:
    if protocol == "grpc" and "://" not in text:
        text = f"https://{text}"
    try:
        url = urlsplit(text)
        return url.scheme in ("http", "https") and bool(url.hostname) and url.port != 0 and " " not in text
    except ValueError:
        return False


def _sampler(env: Mapping[str, str]) -> Sampler:
    name = _choice(env, "OTEL_TRACES_SAMPLER", _SAMPLERS, "parentbased_always_on")
    ratio = 0.0 if name.endswith("always_off") else None
    if name.endswith("traceidratio"):
        ratio = _number(env, "OTEL_TRACES_SAMPLER_ARG", 0, 1, "a number from 0 to 1")
    return Sampler(1.0 if ratio is None else ratio, parent_based=name.startswith("parentbased"))


def _batching(env: Mapping[str, str]) -> Batching:
    queue_size = _whole(env, "OTEL_BSP_MAX_QUEUE_SIZE", Batching.queue_size)
    batch_size = _whole(env, "OTEL_BSP_MAX_EXPORT_BATCH_SIZE", min(queue_size, Batching.batch_size))
    if batch_size > queue_size:
        raise TelemetryError(
            f"OTEL_BSP_MAX_EXPORT_BATCH_SIZE is {batch_size}; "
            f"it cannot be more than OTEL_BSP_MAX_QUEUE_SIZE, which is {queue_size}"
        )
    delay = _whole(env, "OTEL_BSP_SCHEDULE_DELAY", round(Batching.delay * 1000), least=0)
    timeout = _whole(env, "OTEL_BSP_EXPORT_TIMEOUT", 0)
    return Batching(queue_size, batch_size, delay / 1000, timeout / 1000 or None)


def _choice(env: Mapping[str, str], name: str, choices: Sequence[str], default: str) -> str:
    return _one_of(name, env.get(name, default), choices)


def _one_of(name: str, word: str, choices: Sequence[str]) -> str:
    if word.lower() not in choices:
        raise TelemetryError(f"{name} cannot be {word[:40]!r}; choose from {', '.join(choices)}")
    return word.lower()


def _whole(env: Mapping[str, str], name: str, default: int, least: int = 1) -> int:
    wanted = f"a whole number from {least} to {_LARGEST:,}"
    value = _number(env, name, least, _LARGEST, wanted)
    if value is not None and not value.is_integer():
        raise _bad_number(env, name, wanted)
    return default if value is None else int(value)


def _number(env: Mapping[str, str], name: str, least: float, most: float, wanted: str) -> float | None:
    if name not in env:
        return None
    try:
        value = float(env[name])
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        raise _bad_number(env, name, wanted)
    return value


def _bad_number(env: Mapping[str, str], name: str, wanted: str) -> TelemetryError:
    return TelemetryError(f"{name} cannot be {env[name][:40]!r}; it must be {wanted}")

"""The SDK's exporter for each destination. Those for OTLP are an extra, imported only when asked for."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import IO, Any, Final, cast

from opentelemetry.sdk.metrics.export import ConsoleMetricExporter, MetricExporter
from opentelemetry.sdk.trace.export import ConsoleSpanExporter, SpanExporter

from exchange.telemetry.settings import Destination, TelemetryError
from exchange.telemetry.streams import Unbuffered

_PACKAGES: Final = {
    "grpc": "opentelemetry.exporter.otlp.proto.grpc",
    "http/protobuf": "opentelemetry.exporter.otlp.proto.http",
}


def span_exporter(destination: Destination, timeout: float | None) -> SpanExporter:
    if destination.protocol == "console":
        return ConsoleSpanExporter(out=_console(), formatter=_one_line)
    with _explained():
        module = import_module(f"{_PACKAGES[destination.protocol]}.trace_exporter")
        return cast(SpanExporter, module.OTLPSpanExporter(endpoint=destination.endpoint, timeout=timeout))


def metric_exporter(destination: Destination) -> MetricExporter:
    if destination.protocol == "console":
        return ConsoleMetricExporter(out=_console(), formatter=_one_line)
    with _explained():
        module = import_module(f"{_PACKAGES[destination.protocol]}.metric_exporter")
        return cast(MetricExporter, module.OTLPMetricExporter(endpoint=destination.endpoint))


def _console() -> IO[str]:
    return cast(IO[str], Unbuffered(sys.stdout))


def _one_line(item: Any) -> str:
    return f"{item.to_json(indent=None)}\n"


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        text = "OTLP export needs the otlp extra; in a clone, run: pip install '.[otlp]'"
        raise TelemetryError(text) from error
    except Exception as error:
        raise TelemetryError(f"the OTEL_EXPORTER_OTLP_* settings cannot be used: {error}") from error

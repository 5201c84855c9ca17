import os

import pytest
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter

from exchange.telemetry import Telemetry
from tests.telemetry.collectors import GrpcCollector, HttpCollector, dead_collector
from tests.telemetry.desk import Desk


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    """Nothing may reach the developer's own collector or proxy."""
    for name in list(os.environ):
        if name.startswith("OTEL_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)


@pytest.fixture
def open_desk(monkeypatch):
    """Makes a desk whose telemetry has this exporter and these `OTEL_` settings."""
    desks = []

    def make(exporter=None, **settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"OTEL_{name}", value)
        desks.append(Desk(Telemetry.from_environment(exporter), exporter))
        return desks[-1]

    yield make
    for each in desks:
        each.telemetry.shutdown()


@pytest.fixture
def desk(open_desk):
    return open_desk(InMemorySpanExporter())


@pytest.fixture
def collector(request):
    """It speaks gRPC, unless a test asks for both protocols."""
    kind = {"grpc": GrpcCollector, "http/protobuf": HttpCollector}[getattr(request, "param", "grpc")]
    made = kind()
    yield made
    made.stop()


@pytest.fixture(params=["grpc hangs", "grpc refuses", "http/protobuf hangs", "http/protobuf refuses"])
def dead(request):
    """The `OTEL_` settings for a collector that does not work."""
    protocol, fault = request.param.split()
    with dead_collector(fault) as endpoint:
        yield {"EXPORTER_OTLP_ENDPOINT": endpoint, "EXPORTER_OTLP_PROTOCOL": protocol}

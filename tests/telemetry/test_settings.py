import subprocess
import sys

import pytest

from exchange.telemetry import Telemetry, TelemetryError
from exchange.telemetry.settings import Batching, Destination, read_settings

URL = "http://127.0.0.1:4317"
GRPC = [Destination("grpc", URL)]


def read(**settings):
    return read_settings({f"OTEL_{name}": value for name, value in settings.items()})


@pytest.mark.parametrize(
    ("settings", "traces", "metrics"),
    [
        ({}, [], []),
        ({"SERVICE_NAME": "a", "TRACES_SAMPLER": "unused", "EXPORTER_OTLP_ENDPOINT": " "}, [], []),
        ({"EXPORTER_OTLP_LOGS_ENDPOINT": URL}, [], []),
        ({"EXPORTER_OTLP_ENDPOINT": URL}, GRPC, GRPC),
        ({"EXPORTER_OTLP_TRACES_ENDPOINT": URL}, GRPC, []),
        ({"EXPORTER_OTLP_METRICS_ENDPOINT": URL}, [], GRPC),
        ({"EXPORTER_OTLP_ENDPOINT": URL, "METRICS_EXPORTER": "none"}, GRPC, []),
        ({"EXPORTER_OTLP_ENDPOINT": URL, "SDK_DISABLED": "TRUE"}, [], []),
        ({"EXPORTER_OTLP_TRACES_ENDPOINT": "127.0.0.1:4317"}, [Destination("grpc", "127.0.0.1:4317")], []),
        ({"TRACES_EXPORTER": "OTLP, console"}, [Destination("console"), Destination("grpc")], []),
        (
            {
                "EXPORTER_OTLP_PROTOCOL": "http/protobuf",
                "EXPORTER_OTLP_ENDPOINT": f"{URL}/",
                "EXPORTER_OTLP_METRICS_ENDPOINT": f"{URL}/mine",
            },
            [Destination("http/protobuf", f"{URL}/v1/traces")],
            [Destination("http/protobuf", f"{URL}/mine")],
        ),
    ],
)
def test_only_what_is_asked_for_is_on(settings, traces, metrics):
    found = read(**settings)
    assert (found.traces, found.metrics) == (traces, metrics)


def test_batching():
    settings = {"BSP_MAX_QUEUE_SIZE": "100", "BSP_SCHEDULE_DELAY": "0", "BSP_EXPORT_TIMEOUT": "1500"}
    assert read(TRACES_EXPORTER="console", **settings).batching == Batching(100, 100, 0, 1.5)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SDK_DISABLED", "yes"),
        ("TRACES_EXPORTER", "jaeger"),
        ("METRICS_EXPORTER", "prometheus"),
        ("EXPORTER_OTLP_PROTOCOL", "http/json"),
        ("EXPORTER_OTLP_ENDPOINT", "ftp://127.0.0.1"),
        ("EXPORTER_OTLP_TRACES_ENDPOINT", "http://127.0.0.1:port"),
        ("EXPORTER_OTLP_METRICS_ENDPOINT", "http://"),
        ("EXPORTER_OTLP_TIMEOUT", "soon"),
        ("EXPORTER_OTLP_COMPRESSION", "zip"),
        ("EXPORTER_OTLP_CERTIFICATE", "no-such-file.pem"),
        ("RESOURCE_ATTRIBUTES", "site=lab,rack"),
        ("TRACES_SAMPLER", "sometimes"),
        ("TRACES_SAMPLER_ARG", "10"),
        ("TRACES_SAMPLER_ARG", "nan"),
        ("BSP_MAX_QUEUE_SIZE", "0"),
        ("BSP_MAX_EXPORT_BATCH_SIZE", "5000"),
        ("BSP_SCHEDULE_DELAY", "1.5"),
        ("METRIC_EXPORT_INTERVAL", "1m"),
    ],
)
def test_a_bad_setting_names_itself(name, value):
    with pytest.raises(TelemetryError, match=f"^OTEL_{name} "):
        read(**{"EXPORTER_OTLP_ENDPOINT": URL, "TRACES_SAMPLER": "traceidratio", name: value})


def test_a_missing_extra_says_how_to_install_it(open_desk, collector, monkeypatch):
    monkeypatch.setitem(sys.modules, "opentelemetry.exporter.otlp.proto.grpc.trace_exporter", None)
    with pytest.raises(TelemetryError, match=r"pip install .*\[otlp\]"):
        open_desk(**collector.settings)


def test_switched_off_it_takes_every_call():
    telemetry = Telemetry()
    telemetry.committed([], [], waited=0, took=0)
    telemetry.resume([])
    telemetry.watch_queue("requests", lambda: 0)
    telemetry.refused("rate")
    telemetry.flush()
    telemetry.shutdown()
    assert telemetry.route_traceparent("A.1") == ""


def test_switched_off_it_loads_no_sdk():
    program = """
import sys
from exchange.telemetry import Telemetry, logs
Telemetry.from_environment()
print([name for name in sys.modules if name.startswith(("opentelemetry", "rich", "grpc"))])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("[]\n", "")

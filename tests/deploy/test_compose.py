"""The Dockerfile and the Compose project, as far as they can be checked without a Docker engine."""

import json
import re
import tomllib

import yaml

from exchange_client import Client
from tests.deploy.rig import (
    DEPLOY,
    PATIENCE,
    ROOT,
    check,
    local,
    needs,
    run,
    running,
    trade,
    until,
)
from tests.ports import spare_ports
from tests.telemetry.collectors import GrpcCollector

FOLDER = DEPLOY / "compose"
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
SERVICES = yaml.safe_load((FOLDER / "compose.yaml").read_text())["services"]


def instruction(name):
    return re.findall(f"(?m)^{name} (.*)", DOCKERFILE)[-1]


def test_the_dockerfile_passes_its_linter_and_is_not_root():
    check("hadolint", DEPLOY / "Dockerfile")
    assert instruction("USER") == "10001:10001"


def test_the_build_context_has_every_package_and_nothing_stale():
    lines = (ROOT / ".dockerignore").read_text().splitlines()
    allowed = {line[1:] for line in lines if line.startswith("!")}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    assert {*project["tool"]["setuptools"]["package-dir"].values(), project["project"]["readme"]} <= allowed
    assert [pattern for pattern in allowed if not list(ROOT.glob(pattern))] == []


def test_the_image_will_not_serve_openly_unasked(tmp_path):
    command = json.loads(instruction("ENTRYPOINT")) + json.loads(instruction("CMD"))
    done = run(*local(command, {"/data": tmp_path}))
    assert done.returncode == 2
    assert "needs tokens and TLS" in done.stderr


def test_compose_fits_its_schema_and_publishes_on_loopback_only():
    check("check-jsonschema", "--builtin-schema", "vendor.compose-spec", FOLDER / "compose.yaml")
    published = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert {port.split(":")[0] for port in published} == {"127.0.0.1"}


@needs("promtool", "promtool, from Debian's prometheus package")
def test_prometheus_takes_its_configuration():
    assert "SUCCESS" in check("promtool", "check", "config", FOLDER / "prometheus.yaml")


def test_each_service_sends_to_where_the_next_listens():
    collector, prometheus = (
        yaml.safe_load((FOLDER / f"{name}.yaml").read_text()) for name in ("collector", "prometheus")
    )
    receiver = collector["receivers"]["otlp"]["protocols"]["grpc"]["endpoint"].replace("0.0.0.0", "collector")
    assert SERVICES["exchange"]["environment"]["OTEL_EXPORTER_OTLP_ENDPOINT"] == f"http://{receiver}"
    scraped = collector["exporters"]["prometheus"]["endpoint"].replace("0.0.0.0", "collector")
    assert prometheus["scrape_configs"][0]["static_configs"] == [{"targets": [scraped]}]
    assert collector["exporters"]["otlp_grpc"]["endpoint"].partition(":")[0] in SERVICES
    for pipeline in collector["service"]["pipelines"].values():
        assert all(set(names) <= set(collector[kind]) for kind, names in pipeline.items())


def test_the_exchange_service_is_healthy_trades_and_exports(tmp_path):
    service, ports, collector = SERVICES["exchange"], spare_ports(3), GrpcCollector()
    changes = dict(zip((each.split(":")[2] for each in service["ports"]), ports, strict=True))
    words = json.loads(instruction("ENTRYPOINT")) + service["command"]
    command = local(words, {**changes, "0.0.0.0": "127.0.0.1", "/data": tmp_path / "data"})
    health = local(service["healthcheck"]["test"][1:], changes)
    env = {**service["environment"], "OTEL_EXPORTER_OTLP_ENDPOINT": collector.endpoint}
    try:
        with running(command, tmp_path / "log", **env) as server:
            server.said("Listening on")
            until(lambda: run(*health).returncode == 0)
            with Client(f"127.0.0.1:{ports[0]}", timeout=PATIENCE) as client:
                trade(client, "XYZ350119C00050000")
            until(lambda: "order" in {span.name for span in collector.spans()})
            until(lambda: collector.metrics and collector.metric("exchange.trades") == {"": 1})
    finally:
        collector.stop()
    assert server.process.returncode == 0

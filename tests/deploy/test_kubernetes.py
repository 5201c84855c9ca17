"""The manifests as kustomize builds them: against their schemas, and run without Kubernetes."""

import http.client
import re
import shutil
import socket
import ssl
from contextlib import ExitStack, closing, suppress

import pytest
import yaml

from exchange.service.settings import read_settings
from exchange_client import Client, ExchangeError
from tests.deploy.pods import Manifests, Pods
from tests.deploy.rig import DEPLOY, PATIENCE, SERIES, check, needs, run, trade, until
from tests.ports import spare_ports

pytestmark = needs("openssl", "openssl, from Debian's openssl package")
needs_kubectl = needs("kubectl", "kubectl, for its kustomize")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    copy = tmp_path_factory.mktemp("deploy") / "kubernetes"
    shutil.copytree(DEPLOY / "kubernetes", copy, ignore=shutil.ignore_patterns("secrets*"))
    check(copy / "make-secrets.sh")
    return copy


@pytest.fixture(scope="module")
def manifests(folder):
    # Some builds of kubectl first ask the cluster for its version. This one is a port that refuses.
    with socket.socket() as nobody:
        nobody.bind(("127.0.0.1", 0))
        config = {
            "clusters": [{"name": "c", "cluster": {"server": f"http://127.0.0.1:{nobody.getsockname()[1]}"}}],
            "contexts": [{"name": "c", "context": {"cluster": "c"}}],
            "current-context": "c",
        }
        (folder / "kubeconfig").write_text(yaml.safe_dump(config))
        built = check("kubectl", "kustomize", folder, KUBECONFIG=str(folder / "kubeconfig"))
    (folder / "built.yaml").write_text(built)
    return Manifests(list(yaml.safe_load_all(built)))


def test_secrets_are_private_and_never_overwritten(folder):
    before = {path: path.read_bytes() for path in (folder / "secrets").iterdir()}
    assert {path.stat().st_mode & 0o077 for path in before} == {0}
    done = run(folder / "make-secrets.sh")
    assert (done.returncode, "is there already" in done.stderr) == (2, True)
    assert {path: path.read_bytes() for path in before} == before


def test_the_certificates_cover_every_name_in_the_settings(folder):
    settings, secrets = read_settings(folder / "exchange.toml"), folder / "secrets"
    names = {
        "exchange": [each for table in settings.partitions for each in table.addresses]
        + settings.console.hosts,
        "nats": settings.journal.replication.servers
        + re.findall('"(tls:.*)"', (folder / "nats.conf").read_text()),
    }
    for owner, addresses in names.items():
        for host in {address.removeprefix("tls://").partition(":")[0] for address in addresses}:
            options = ["-x509_strict", "-CAfile", secrets / "ca.pem", "-verify_hostname", host]
            check("openssl", "verify", *options, secrets / f"{owner}.pem")


@needs_kubectl
@pytest.mark.parametrize("version", ["1.30", "1.37"])
def test_they_fit_the_schemas(folder, manifests, version):
    output = check("kubernetes-validate", "--strict", "-k", version, folder / "built.yaml")
    assert output.count("INFO") == len(manifests.documents), output


@needs_kubectl
def test_every_container_is_confined_and_sized(manifests):
    for each in manifests.all("StatefulSet").values():
        pod = each["spec"]["template"]["spec"]
        assert pod["securityContext"]["runAsNonRoot"]
        for container in pod["containers"] + pod.get("initContainers", []):
            assert container["securityContext"] == {
                "allowPrivilegeEscalation": False,
                "readOnlyRootFilesystem": True,
                "capabilities": {"drop": ["ALL"]},
            }
            assert container["resources"]["requests"]["memory"] == container["resources"]["limits"]["memory"]
            assert re.search(r":\d+\.\d+\.\d+", container["image"])


@needs_kubectl
@pytest.mark.parametrize("number", ["0", "1"])
def test_a_partition_keeps_its_pair_apart_and_never_waits_for_the_standby(manifests, number):
    spec = manifests.all("StatefulSet")[f"partition-{number}"]["spec"]
    own = {"matchLabels": {"app": "exchange", "partition": number}}
    (apart,) = spec["template"]["spec"]["affinity"]["podAntiAffinity"][
        "requiredDuringSchedulingIgnoredDuringExecution"
    ]
    budget = manifests.all("PodDisruptionBudget")[f"partition-{number}"]["spec"]
    assert [spec["selector"], apart["labelSelector"], budget["selector"]] == [own] * 3
    assert (spec["podManagementPolicy"], spec["updateStrategy"]["type"]) == ("Parallel", "OnDelete")


def answers(pod, kind):
    with (
        suppress(OSError),
        closing(http.client.HTTPConnection("127.0.0.1", pod.ports[8222], timeout=5)) as kubelet,
    ):
        kubelet.request("GET", pod.main[kind]["httpGet"]["path"])
        return kubelet.getresponse().status == 200


def assert_leader_and_standby(leader, standby):
    for pod, kind in ((leader, "livenessProbe"), (leader, "readinessProbe"), (standby, "livenessProbe")):
        until(lambda pod=pod, kind=kind: run(*pod.probe(kind)).returncode == 0)
    until(lambda: "not ready" in run(*standby.probe("readinessProbe")).stderr)


@needs_kubectl
def test_the_pods_trade_with_tls_and_tokens_and_hand_over(folder, manifests, tmp_path):
    pods, ca = Pods(manifests, tmp_path, spare_ports(21)).pods, folder / "secrets" / "ca.pem"
    operator = (folder / "secrets" / "operator-token").read_text().strip()
    address = f"127.0.0.1:{pods['partition-0-0'].ports[50051]}"
    with ExitStack() as stack:
        nodes = [pods[f"nats-{number}"] for number in range(3)]
        for node in nodes:
            stack.enter_context(node.start())
        for kind in ("startupProbe", "readinessProbe", "livenessProbe"):
            until(lambda kind=kind: all(answers(node, kind) for node in nodes))
        leaders = [stack.enter_context(pods[f"partition-{number}-0"].start()) for number in (0, 1)]
        for leader in leaders:
            leader.said("Listening on")
        for standby in [stack.enter_context(pods[f"partition-{number}-1"].start()) for number in (0, 1)]:
            standby.said("Standing by")
        assert_leader_and_standby(pods["partition-1-0"], pods["partition-1-1"])

        with Client(address, ca=ca) as stranger, pytest.raises(ExchangeError, match="token"):
            stranger.orders()
        put = ["ops", "members", "put", "BROKER", "--role", "member", "--new-token", "--json"]
        made = check(
            "python", "-m", "exchange", *put, "--server", address, "--ca", ca, EXCHANGE_TOKEN=operator
        )
        with Client(address, ca=ca, token=yaml.safe_load(made)["token"], timeout=PATIENCE) as client:
            assert [trade(client, series) for series in SERIES] == [0, 1]
            leaders[1].process.terminate()  # as deleting its pod does
            assert leaders[1].process.wait(PATIENCE) == 0
            assert [trade(client, series) for series in SERIES] == [0, 1]
        assert "no answer" in run(*pods["partition-1-0"].probe("livenessProbe")).stderr
        stack.enter_context(pods["partition-1-0"].start()).said("Standing by")
        assert_leader_and_standby(pods["partition-1-1"], pods["partition-1-0"])

        trusting, port = ssl.create_default_context(cafile=ca), pods["partition-0-0"].ports[8080]
        with closing(http.client.HTTPSConnection("127.0.0.1", port, context=trusting)) as browser:
            browser.request("GET", "/", headers={"Host": "gateway.exchange.svc.cluster.local:8080"})
            assert browser.getresponse().status == 200

"""Plays the kubelet: a pod's volumes are folders, and its containers are processes on loopback."""

import base64
import re

from tests.deploy.rig import check, local, replaced, running

_POD_ADDRESS = re.compile(r"([a-z0-9-]+)\.([a-z]+)\.exchange\.svc\.cluster\.local:([0-9]+)")


class Manifests:
    def __init__(self, documents):
        self.documents = documents

    def all(self, kind):
        return {each["metadata"]["name"]: each for each in self.documents if each["kind"] == kind}

    def files(self, kind, name):
        data = self.all(kind)[name]["data"]
        return {key: base64.b64decode(v).decode() if kind == "Secret" else v for key, v in data.items()}


class Pods:
    """Every pod of the StatefulSets. Each port of each has a port of its own here."""

    def __init__(self, manifests, folder, ports):
        self.manifests, free = manifests, iter(ports)
        self.pods = {
            f"{name}-{number}": Pod(self, f"{name}-{number}", each["spec"], folder, free)
            for name, each in manifests.all("StatefulSet").items()
            for number in range(each["spec"]["replicas"])
        }

    def resolve(self, found):
        """Fails for a name that the cluster's DNS would not have."""
        pod = self.pods[found[1]]
        service = self.manifests.all("Service")[found[2]]["spec"]
        assert (pod.service, service["clusterIP"], service["publishNotReadyAddresses"]) == (
            found[2],
            "None",
            True,
        )
        assert service["selector"].items() <= pod.labels.items()
        return f"127.0.0.1:{pod.ports[int(found[3])]}"


class Pod:
    def __init__(self, cluster, name, stateful_set, folder, free):
        self.cluster, self.name, self.folder = cluster, name, folder / name
        self.service, self.spec = stateful_set["serviceName"], stateful_set["template"]["spec"]
        self.labels = stateful_set["template"]["metadata"]["labels"]
        (self.main,) = self.spec["containers"]
        self.ports = {each["containerPort"]: next(free) for each in self.main["ports"]}

    def start(self):
        for volume in self.spec["volumes"]:
            (self.folder / volume["name"]).mkdir(parents=True, exist_ok=True)
            for name, text in self._files(volume).items():
                (self.folder / volume["name"] / name).write_text(text)
        for container in self.spec.get("initContainers", []):
            check(*self._command(container["command"], container))
        return running(self._command(self.main["command"], self.main), self.folder / "log", **self._env())

    def probe(self, kind):
        return self._command(self.main[kind]["exec"]["command"], self.main)

    def _files(self, volume):
        manifests = self.cluster.manifests
        if "secret" in volume:
            return manifests.files("Secret", volume["secret"]["secretName"])
        files = manifests.files("ConfigMap", volume["configMap"]["name"]) if "configMap" in volume else {}
        return {name: self._localized(text, self.main) for name, text in files.items()}

    def _localized(self, text, container):
        mounts = {each["mountPath"]: self.folder / each["name"] for each in container["volumeMounts"]}
        pattern = "|".join(
            [_POD_ADDRESS.pattern, rf"\b(?:{'|'.join(map(str, self.ports))})\b", r"0\.0\.0\.0"]
            + [rf"(?<![\w/]){path}\b" for path in mounts]
        )
        changes = {"0.0.0.0": "127.0.0.1", **mounts, **{str(port): at for port, at in self.ports.items()}}
        return re.sub(
            pattern, lambda found: self.cluster.resolve(found) if found[1] else str(changes[found[0]]), text
        )

    def _command(self, words, container):
        variables = {f"$({name})": value for name, value in self._env().items()}
        return local([replaced(self._localized(word, container), variables) for word in words], {})

    def _env(self):
        return {
            each["name"]: each.get("value") or self._value(each["valueFrom"]) for each in self.main["env"]
        }

    def _value(self, source):
        if secret := source.get("secretKeyRef"):
            return self.cluster.manifests.files("Secret", secret["name"])[secret["key"]]
        fields = {f"metadata.labels['{key}']": value for key, value in self.labels.items()}
        return {"metadata.name": self.name, **fields}[source["fieldRef"]["fieldPath"]]

"""A partitioned exchange on free loopback ports: in this process, or as processes of the test's own.

By default there are three partitions, and `SERIES[n]` is listed in partition n. Partition 1 also has the
class BBBW, whose underlying is BBB.
"""

import json
import shutil
import signal
import subprocess
import sys
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager
from zlib import crc32

from exchange_client import Client
from tests.journal.process import PATIENCE, ServerProcess
from tests.ports import spare_ports
from tests.service.harness import running

ROOTS = ("AAA", "BBB", "CCC")
SERIES = tuple(f"{root}350119C00050000" for root in ROOTS)
WEEKLY = "BBBW350119C00050000"
CLASSES = {
    **{
        root: {"series": [call, call.replace("C000", "P000")]}
        for root, call in zip(ROOTS, SERIES, strict=True)
    },
    "BBBW": {"series": [WEEKLY], "underlying": "BBB"},
}


def cluster_settings(count=3, standbys=0, **tables):
    """The tables of a settings file. Those that are given take the place of the defaults."""
    each = 1 + standbys
    addresses = [f"127.0.0.1:{port}" for port in spare_ports(count * each)]
    partitions = [
        {"addresses": addresses[at * each : (at + 1) * each], "underlyings": list(ROOTS[at : at + 1])}
        for at in range(count)
    ]
    server = {"clock": "virtual", "business_date": "2026-01-05", **tables.pop("server", {})}
    return {"server": server, "partitions": partitions, "classes": CLASSES, "venues": {}, **tables}


class Floors:
    """`floors[n]` is partition n, as `tests.service.harness.running` gives a server."""

    def __init__(self, settings, data, options):
        self.settings, self._data, self._options = settings, data, options
        self._floors, self._stacks = {}, {}

    def __getitem__(self, number):
        return self._floors[number]

    def address(self, number):
        return self.settings["partitions"][number]["addresses"][0]

    async def start(self, number):
        port = int(self.address(number).rpartition(":")[2])
        tables = self.settings | {"server": self.settings["server"] | {"partition": number, "port": port}}
        stack = self._stacks[number] = AsyncExitStack()
        data = self._data and self._data / str(number)
        self._floors[number] = await stack.enter_async_context(running(data=data, **self._options, **tables))

    async def stop(self, *numbers):
        for number in numbers or list(self._stacks):
            await self._stacks.pop(number).aclose()


@asynccontextmanager
async def partitioned(count=3, *, data=None, credentials=None, simulate=False, **tables):
    """All the partitions in this process and event loop. `data` is a folder for their journals."""
    floors = Floors(
        cluster_settings(count, **tables), data, {"credentials": credentials, "simulate": simulate}
    )
    try:
        for number in range(len(floors.settings["partitions"])):
            await floors.start(number)
        yield floors
    finally:
        await floors.stop()


class Node(ServerProcess):
    """`exchange serve` with these arguments. `address()` waits until it listens."""

    def __init__(self, log, *arguments):
        self.log, self.banner = log, ""
        command = [sys.executable, "-m", "exchange", "serve", "--until-stdin-closes", *map(str, arguments)]
        with log.open("a") as errors:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self.process = subprocess.Popen(command, **pipes, stderr=errors, text=True)


class Cluster:
    """A process for each partition, with its journal under `folder`. `flags` go to each `exchange serve`.

    `standbys` only reserves more addresses. `start(n, at=1)` serves the same journal at the next of them.
    """

    def __init__(self, folder, count=3, *, standbys=0, flags=(), **tables):
        self.folder, self.flags, self.nodes = folder, flags, {}
        self.settings = cluster_settings(count, standbys, **tables)
        self.config = folder / "settings.toml"
        self.config.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in self.settings.items()))
        self._stack = ExitStack()

    def __enter__(self):
        try:
            for node in [self.launch(number) for number in range(len(self.settings["partitions"]))]:
                node.address()
        except BaseException:
            self._stack.close()
            raise
        return self

    def __exit__(self, *_):
        self._stack.close()

    def address(self, number=0, at=0):
        return self.settings["partitions"][number]["addresses"][at]

    def launch(self, number, at=0, data=None):
        data, port = self.folder / (data or f"data-{number}"), self.address(number, at).rpartition(":")[2]
        flags = ["--config", self.config, "--partition", number, "--port", port, "--data", data, *self.flags]
        node = self.nodes[number] = self._stack.enter_context(
            Node(self.folder / f"{number}-{at}.log", *flags)
        )
        return node

    def start(self, number, at=0, data=None):
        self.launch(number, at, data).address()

    def kill(self, number):
        self.nodes[number].kill()

    def depose(self, number, frozen):
        """Gives a function that serves a copy of its journal at its next address, as a standby would."""
        self.nodes[number].process.send_signal(signal.SIGSTOP if frozen else signal.SIGKILL)
        shutil.copytree(self.folder / f"data-{number}", self.folder / "copy")
        return lambda: self.start(number, at=1, data="copy")

    def client(self, member=None, *, address=None, **options):
        """It is closed with the cluster."""
        client = Client(address or self.address(), member=member, **{"timeout": PATIENCE, **options})
        return self._stack.enter_context(client)


def misplaced_class(operator, root):
    """Adds a class in another partition than its root alone would suggest. Gives its series and partition."""
    owner, series = (crc32(root.encode()) + 1) % 3, f"{root}360118C00050000"
    assert operator.ops.define_class(root, underlying=ROOTS[owner]).accepted
    assert operator.ops.add_series(series).added == 1
    return series, owner


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)

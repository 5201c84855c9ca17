"""Real NATS servers, as processes of the test's own on loopback."""

import asyncio
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import nats

from tests.journal.process import PATIENCE
from tests.ports import spare_ports

SERVER = shutil.which("nats-server", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


class Nats:
    def __init__(self, folder, count=3, settings="", jetstream=True):
        folder.mkdir()
        ports = spare_ports(2 * count)
        self.folder, self.ports, self.nodes = folder, ports[:count], {}
        self.urls = [f"nats://127.0.0.1:{port}" for port in self.ports]
        routes = [f"nats://127.0.0.1:{port}" for port in ports[count:]]
        for node, port in enumerate(self.ports):
            cluster = f'cluster {{ name: test, listen: "127.0.0.1:{ports[count + node]}", routes: {routes} }}'
            (folder / f"{node}.conf").write_text(
                f'server_name: n{node}\nlisten: "127.0.0.1:{port}"\n{settings}\n'
                f"{cluster if count > 1 else ''}\n"
                f'jetstream {{ store_dir: "{folder / str(node)}", sync_interval: always,'
                f" enable: {jetstream} }}\n"
            )

    def __enter__(self):
        for node in range(len(self.ports)):
            self.start(node)
        return self

    def __exit__(self, *_):
        for node in list(self.nodes):
            self.kill(node)

    def start(self, node):
        with (self.folder / f"{node}.log").open("a") as log:
            self.nodes[node] = subprocess.Popen([SERVER, "-c", self.folder / f"{node}.conf"], stderr=log)
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline and self.nodes[node].poll() is None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.ports[node])):
                return
            time.sleep(0.02)
        raise AssertionError((self.folder / f"{node}.log").read_text())

    def kill(self, node):
        process = self.nodes.pop(node)
        process.kill()
        process.wait()

    def table(self, stream="EXCHANGE", more=""):
        head = f"[journal.replication]\nservers = {self.urls}\nreplicas = {len(self.urls)}"
        return f'{head}\nstream = "{stream}"\n{more}\n'

    async def ask(self, what, body=None):
        """A call of JetStream's own API."""
        urls = [self.urls[node] for node in self.nodes]
        async with await nats.connect(urls, allow_reconnect=False) as client:
            request = b"" if body is None else json.dumps(body).encode()
            return json.loads((await client.request(f"$JS.API.{what}", request, timeout=5)).data)

    async def leader_of(self, stream):
        """The node that leads the stream, once the others are level with it."""
        async with asyncio.timeout(PATIENCE):
            while True:
                with suppress(nats.errors.Error):
                    cluster = (await self.ask(f"STREAM.INFO.{stream}")).get("cluster", {})
                    if cluster.get("leader") and all(peer["current"] for peer in cluster["replicas"]):
                        return int(cluster["leader"][1:])
                await asyncio.sleep(0.1)

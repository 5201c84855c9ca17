"""The cluster's ports, settings and command lines."""

import json
import os
import socket
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Final

HOST: Final = "127.0.0.1"
NODES: Final = 3
ROOTS: Final = ("AAA", "BBB")
"""A made-up class for each partition."""
SERVERS: Final = 2 * len(ROOTS)
PORTS: Final = {
    "--port": (50051, SERVERS, "gRPC"),
    "--fix-port": (9878, SERVERS, "FIX"),
    "--console-port": (8080, SERVERS, "the console"),
    "--nats-port": (4222, 2 * NODES, "NATS"),
}


class ClusterError(Exception):
    """The message is written for the user."""


@dataclass(frozen=True)
class Plan:
    """Server N has the Nth port of each kind. Servers 0 and 1 are partition 0's, and so on."""

    folder: Path
    grpc: range
    fix: range
    console: range
    nats: range
    chain: Path | None
    simulate: bool

    def check_ports(self) -> None:
        """Otherwise a server could join a NATS that is not ours, or a standby fail only at its takeover."""
        with ExitStack() as held:
            for flag, ports in zip(PORTS, (self.grpc, self.fix, self.console, self.nats), strict=True):
                for port in ports:
                    if not 0 < port < 2**16:
                        raise ClusterError(f"{flag} needs {len(ports)} ports in a row, from 1 to 65535")
                    try:
                        held.enter_context(socket.create_server((HOST, port)))
                    except OSError as error:
                        cause = os.strerror(error.errno or 0)
                        raise ClusterError(f"cannot use port {port}: {cause}; change {flag}") from None

    def write_settings(self) -> None:
        lines = ["[journal.replication]", f"servers = {_urls(self.nats[:NODES])}"]
        for number, root in enumerate(ROOTS):
            addresses = [f"{HOST}:{port}" for port in self.grpc[2 * number : 2 * number + 2]]
            lines += ["[[partitions]]", f"addresses = {json.dumps(addresses)}"]
            if self.chain is None:
                lines += [f'underlyings = ["{root}"]', f"[classes.{root}]", f'series = ["{series_of(root)}"]']
        (self.folder / "cluster.toml").write_text("\n".join(lines) + "\n")
        for node in range(NODES):
            (self.folder / f"nats-{node}.conf").write_text(
                f'server_name: nats-{node}\nlisten: "{HOST}:{self.nats[node]}"\n'
                f'jetstream {{ store_dir: "nats-{node}", sync_interval: always }}\n'
                f'cluster {{ name: exchange, listen: "{HOST}:{self.nats[NODES + node]}",'
                f" routes: {_urls(self.nats[NODES:])} }}\n"
            )

    def server(self, number: int) -> tuple[str, list[str]]:
        """Its name and its command."""
        name = f"partition-{number // 2}{'ab'[number % 2]}"
        command = [sys.executable, "-m", "exchange", "serve", "--config", "cluster.toml", "--data", name]
        command += ["--partition", str(number // 2), "--port", str(self.grpc[number])]
        command += ["--fix-port", str(self.fix[number]), "--console-port", str(self.console[number])]
        command += ["--chain", str(self.chain)] if self.chain else []
        return name, [*command, "--until-stdin-closes", *(["--simulate"] if self.simulate else [])]


def _urls(ports: range) -> str:
    return json.dumps([f"nats://{HOST}:{port}" for port in ports])


def series_of(root: str) -> str:
    return f"{root}350119C00050000"

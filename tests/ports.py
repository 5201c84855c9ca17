"""Loopback ports for servers whose address must be known before they start, or must outlast a restart."""

import os
import socket
from contextlib import ExitStack, suppress

# Below those that the system hands out, any of which another socket may be given while ours is not listening.
FIRST, END = 20_000, 32_000
SHARE = (END - FIRST) // int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))
OURS = FIRST + SHARE * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_next = os.getpid() * 997  # so that two test runs at once start far apart


def spare_ports(count):
    """In a row, from this worker's share. None is given again until the whole share has been."""
    global _next
    for _ in range(SHARE // count):
        start = _next % SHARE if _next % SHARE + count <= SHARE else 0
        _next, ports = start + count, range(OURS + start, OURS + start + count)
        with suppress(OSError), ExitStack() as held:
            for port in ports:
                held.enter_context(socket.create_server(("127.0.0.1", port)))
            return ports
    raise AssertionError("no ports are free")

"""The three exchanges of the examples, each in a process of its own, on free loopback ports."""

import signal
import time
import tomllib
from contextlib import contextmanager
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples" / "three-exchanges"
NAMES = ("ISE", "GEMX", "MRX")
PATIENCE = 60


class Trio:
    def __init__(self, start_exchange, folder):
        """Each runs alone first, to get a port, since the others' settings must name it."""
        texts = {name: (EXAMPLES / f"{name.lower()}.toml").read_text() for name in NAMES}
        self.exchanges, addresses = {}, {}
        for name, text in texts.items():
            (folder / f"{name}.toml").write_text(text.partition("[venues.")[0] + "[venues]")
            self.exchanges[name] = start_exchange(settings=folder / f"{name}.toml", data=folder / name)
            addresses[f'"127.0.0.1:{tomllib.loads(text)["server"]["port"]}"'] = self[name].address
        for name, text in texts.items():
            for shipped, free in addresses.items():
                text = text.replace(shipped, f'"{free}"')
            venues = tomllib.loads(text)["venues"].values()
            assert {venue["options"]["address"] for venue in venues} < set(addresses.values())
            (folder / f"{name}.toml").write_text(text)
            self[name].stop()
            self[name].start()
        self.wait_until_quiet()

    def __getitem__(self, name):
        return self.exchanges[name]

    def wait_until_quiet(self):
        """Until each protects and routes to the other two, and has no route open."""
        for exchange in self.exchanges.values():
            wait_for(lambda ops=exchange.ops: _ready(ops.status().venues) == 2)

    @contextmanager
    def frozen(self, name):
        """What is sent to it meanwhile waits in its sockets."""
        process = self[name]._process
        process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            process.send_signal(signal.SIGCONT)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.01)
    return found


def _ready(venues):
    return sum(venue.firm and venue.routable and not venue.open_routes for venue in venues)

"""A venue's adapter that freezes its whole process at the worst moment. It is installed as a plug-in."""

import signal
import time
from pathlib import Path

from venues import Answer, Quote


class Freezer:
    """It holds up its loop on the first route, until the next has been committed and waits behind it."""

    def __init__(self, setup):
        self._folder, self._series = Path(setup.options["folder"]), list(setup.series)

    async def run(self, link):
        while True:
            link.publish([Quote(series=series, offer=10_000, offer_size=100) for series in self._series])
            await link.sleep(0.5)

    async def route(self, route, link):
        self._note("sent", route)
        while not (self._folder / "go").exists():
            time.sleep(0.01)  # noqa: ASYNC251
        signal.raise_signal(signal.SIGSTOP)

    async def reconcile(self, route, link):
        self._note("asked", route)
        link.answer(Answer(route_id=route.id))

    def _note(self, what, route):
        with (self._folder / "notes").open("a") as notes:
            notes.write(f"{what} {route.size}\n")


def install(folder):
    """Gives the settings that choose it."""
    info = folder / "freezer-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: freezer\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[options_exchange.venues]\nFREEZER = freezer:Freezer\n")
    (folder / "freezer.py").write_text(Path(__file__).read_text())
    (folder / "notes").touch()
    timeouts = '[routing]\nsilence_timeout = "off"\nroute_timeout = "10m"\n'
    return f"{timeouts}[venues.FREEZER]\noptions = {{ folder = '{folder}' }}\n"

"""A broker-dealer whose books are a file, and so outlive the exchange. It is also installed as a plug-in."""

from pathlib import Path
from random import Random

from venues import StockAnswer, StockQuote

NBBO = {"underlying": "ABC", "bid": 499_000, "offer": 501_000}


class Books:
    """It takes whatever it is sent, so it is up to the exchange never to send an id twice."""

    def __init__(self, path, refuses=0.0):
        self._path, self._refuses = Path(path), refuses
        self._path.touch()

    def entries(self):
        """Each is an id, and "executed", "refused", "asked about" or "never arrived"."""
        return [tuple(line.split(" ", 1)) for line in self._path.read_text().splitlines()]

    def execute(self, order):
        is_refused = Random(order.id.partition("-")[2]).random() < self._refuses
        self._write(order, "refused" if is_refused else "executed")
        return StockAnswer(order_id=order.id, executed=not is_refused)

    def reconcile(self, order):
        known = [what for stock_id, what in self.entries() if stock_id == order.id]
        self._write(order, "asked about" if known else "never arrived")
        return StockAnswer(order_id=order.id, executed="executed" in known)

    def _write(self, order, what):
        with self._path.open("a") as file:
            file.write(f"{order.id} {what}\n")


class SlowBroker:
    """The adapter. Its delay lets a kill find a stock leg executed and not yet answered for."""

    kind = "broker"

    def __init__(self, setup):
        self._books = Books(**setup.options)

    async def run(self, link):
        while True:
            link.publish([StockQuote(**NBBO)])
            await link.sleep(3600)

    async def execute(self, order, link):
        answer = self._books.execute(order)
        await link.sleep(0.1)
        link.answer(answer)

    async def reconcile(self, order, link):
        link.answer(self._books.reconcile(order))


def install(folder, refuses=0.0):
    """As a plug-in in `folder`. Gives its books, and the settings that choose it."""
    info, books = folder / "slow_broker-1.dist-info", folder / "books"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: slow-broker\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[options_exchange.venues]\nSLOW = slow_broker:SlowBroker\n")
    (folder / "slow_broker.py").write_text(Path(__file__).read_text())
    options = f"options = {{ path = '{books}', refuses = {refuses} }}"
    return Books(books), f'[broker]\nadapter = "SLOW"\n{options}\n'

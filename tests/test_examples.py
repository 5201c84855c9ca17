"""The manual's Python examples run as written, but for the address of a private server."""

import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from exchange.service.sample import SAMPLE_SERIES
from exchange_client import PrivateExchange
from venues import BrokerSetup
from venues.registry import build_broker

ROOT = Path(__file__).parents[1]
PATIENCE = 120


def example(page, word):
    """The one block of the page that has this word."""
    blocks = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"))
    [block] = [block for block in blocks if word in block]
    return block


def aimed_at(server, code):
    assert "127.0.0.1:50051" in code
    return code.replace("127.0.0.1:50051", server.address)


def output(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def assert_prints_its_comments(code):
    """A colon in a comment begins an explanation."""
    assert output(code) == [comment.partition(": ")[0] for comment in re.findall(r"(?m)(?:^|  )# (.+)", code)]


@contextmanager
def running(code):
    with subprocess.Popen([sys.executable, "-u", "-c", code], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def server(tmp_path):
    """As `exchange serve --clock virtual`, with the sample class."""
    (settings := tmp_path / "empty.toml").touch()
    with PrivateExchange(settings=settings) as server:
        yield server


@pytest.mark.parametrize("page", ["api.md", "embedding.md"])
def test_embedding(page):
    assert_prints_its_comments(example(page, "Engine()"))


@pytest.mark.parametrize("page", ["auctions.md", "complex-orders.md"])
def test_entering_orders(server, page):
    assert_prints_its_comments(aimed_at(server, example(page, "SubmitOrder")))


def test_keeping_a_book(server):
    broker = server.client("BROKER")
    order = broker.buy(series=SAMPLE_SERIES, size=5, price="1.01")
    with running(aimed_at(server, example("feeds.md", "StreamDepth"))) as reader:
        assert reader.stdout.readline().endswith("[(1, 5, 10100)]\n")
        broker.cancel(order_id=order.order_id)
        assert reader.stdout.readline().endswith("[]\n")


def test_a_venue_over_grpc(server):
    broker = server.client("BROKER")
    with running(aimed_at(server, example("routing.md", "ConnectVenue"))):
        deadline = time.monotonic() + PATIENCE
        while "FAR" not in {market.venue for market in broker.away_markets(series=SAMPLE_SERIES)}:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        outcome = broker.buy(series=SAMPLE_SERIES, size=5, price="1.10", routing="FIND")
        server.advance("200ms")
        order = broker.wait(order_id=outcome.order_id, timeout=PATIENCE)
    assert (order.filled, str(order.average_price)) == (5, "1.10")


def test_the_broker_dealer_has_the_methods_that_it_needs():
    names = {}
    exec(example("venues.md", "PaperBroker"), names)
    broker = build_broker(names["PaperBroker"], BrokerSetup(name="PAPER"))
    assert broker.kind == "broker"

"""One server for the tests that do not disturb it. Each test has its own series and members."""

import itertools

import pytest

from exchange_client import PrivateExchange, Quote

_numbers = itertools.count(1)


@pytest.fixture(scope="session")
def shared():
    with PrivateExchange(settings='[routing]\nsilence_timeout = "1h"\n') as server:
        yield server


@pytest.fixture
def series(shared):
    symbol = f"XYZ360118C{next(_numbers):05}000"
    assert shared.ops.add_series(symbol).added == 1
    return symbol


@pytest.fixture
def buyer(shared):
    with shared.client(f"BUYER{next(_numbers)}") as client:
        yield client


@pytest.fixture
def seller(shared):
    with shared.client(f"SELLER{next(_numbers)}") as client:
        yield client


@pytest.fixture
def root(shared):
    """A class of the test's own. It sorts after XYZ, which has the server's first series."""
    name = f"Z{next(_numbers)}"
    assert shared.ops.define_class(name, increments="penny").accepted
    return name


@pytest.fixture
def option(shared, root):
    """The one series of `root`."""
    assert shared.ops.add_series(f"{root}360118C00050000").accepted
    return f"{root}360118C00050000"


@pytest.fixture
def calls(shared, root):
    """The 45, 50 and 55 calls of `root`, each quoted here at 1.00 to 1.20."""
    symbols = [f"{root}360118C000{strike}000" for strike in (45, 50, 55)]
    assert shared.ops.add_series(symbols).accepted
    quotes = [Quote(series=each, bid="1.00", bid_size=50, offer="1.20", offer_size=50) for each in symbols]
    assert shared.client(f"MM{root}").quote(quotes).accepted
    return symbols

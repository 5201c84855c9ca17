"""The fixtures, as another project's test run sees them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from exchange_client import ExchangeError, PrivateExchange

USER_TESTS = """
from pathlib import Path

def test_routes(exchange):
    exchange.set_away_quote("CBOE", bid="1.00", offer="1.10")
    broker = exchange.client("BROKER")
    order = broker.buy(series=exchange.series, size=5, price="1.10", routing="FIND").order
    assert order.filled == 0
    exchange.advance("2s")
    assert broker.order(order_id=order.order_id).filled == 5

def test_fails(exchange):
    Path("pid").write_text(str(exchange._process.pid))
    assert exchange.client("BROKER").orders(include_finished=True)
"""


def run_pytest(folder, source):
    (folder / "test_user.py").write_text(source)
    return subprocess.run([sys.executable, "-m", "pytest"], cwd=folder, capture_output=True, text=True)


def test_a_users_own_run(tmp_path):
    result = run_pytest(tmp_path, USER_TESTS)
    assert "1 failed, 1 passed" in result.stdout
    assert "FAILED test_user.py::test_fails" in result.stdout
    assert "Captured stderr of the exchange" in result.stdout
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_the_plug_in_loads_nothing_until_it_is_used(tmp_path):
    source = "import sys\ndef test_modules(): assert not {'grpc', 'exchange'} & sys.modules.keys()"
    assert "1 passed" in run_pytest(tmp_path, source).stdout


def test_a_chain_lists_its_series(start_exchange):
    exchange = start_exchange(chain=Path(__file__).parents[2] / "examples" / "chain-plain.csv")
    assert any(top.away_offer for top in exchange.client().tops())
    assert exchange.client().buy(series=exchange.series, size=1, price="0.05").accepted


def test_settings_from_a_file(start_exchange, tmp_path):
    (tmp_path / "own.toml").write_text('[classes.ABC]\nseries = ["ABC350119P00010000"]\n')
    assert start_exchange(settings=tmp_path / "own.toml").series == "ABC350119P00010000"


def test_a_server_that_cannot_start_says_why():
    with pytest.raises(ExchangeError, match=r"(?s)did not start.*prot"):
        PrivateExchange(settings="[server]\nprot = 1")

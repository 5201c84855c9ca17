import csv
import json
import subprocess
import sys

import pytest

from exchange_client import PrivateExchange


def exchange(*arguments):
    command = [sys.executable, "-m", "exchange", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=False)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit") / "data"
    with PrivateExchange(data=folder) as server:
        terms = {"series": server.series, "size": 5, "price": "1.10"}
        server.client("A").sell(**terms, client_order_id="=1+1", account=" @SUM(A1)")
        server.client("B").buy(**terms, client_order_id="mine")
        server.client("A").buy(**{**terms, "price": "1.001"}, client_order_id="mine")
    return folder


def test_explain_finds_an_order_by_either_id(data):
    told = exchange("explain", "2", "--data", data)
    assert (told.returncode, told.stderr) == (0, "")
    assert "5 × 5/5 = 5" in told.stdout
    assert exchange("explain", "mine", "--member", "b", "--data", data).stdout == told.stdout
    assert (
        json.loads(exchange("explain", "2", "--data", data, "--json").stdout)["outcome"]
        == "In the end: 5 filled."
    )


@pytest.mark.parametrize(("name", "cause"), [("mine", "say whose with --member"), ("9", "no order '9'")])
def test_explain_says_why_an_id_names_no_order(data, name, cause):
    told = exchange("explain", name, "--data", data)
    assert told.returncode == 2
    assert cause in told.stderr


def test_the_exports_keep_text_from_being_a_formula(data, tmp_path):
    done = exchange(
        "audit", "--data", data, "--orders", tmp_path / "o.csv", "--executions", tmp_path / "e.csv"
    )
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "No violations.")
    orders, executions = (
        list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))
        for name in ("o.csv", "e.csv")
    )
    first = next(row for row in orders if row["order_id"] == "1")
    assert (first["client_order_id"], first["account"], first["price"]) == ("'=1+1", "' @SUM(A1)", "1.10")
    assert sorted(row["status"] for row in orders) == ["FILLED", "FILLED", "REJECTED"]
    assert [(row["member"], row["side"], row["liquidity"]) for row in executions] == [
        ("B", "BUY", "TAKER"),
        ("A", "SELL", "MAKER"),
    ]


def test_audit_names_what_it_cannot_read_or_write(data, tmp_path):
    for arguments, cause in (
        (["--data", tmp_path], "holds no journal"),
        (["--data", data, "--orders", tmp_path / "no" / "o.csv"], "cannot be written"),
        (["--data", data, "--orders", data / "journal.sqlite"], "belongs to the data folder"),
    ):
        done = exchange("audit", *arguments)
        assert done.returncode == 2
        assert cause in done.stderr

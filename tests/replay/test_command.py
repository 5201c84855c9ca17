import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from exchange_client import PrivateExchange
from tests.replay.days import CALL, COMMAND, EXAMPLES, ORDERS, QUOTES, exchange, lean_day, written


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    data = tmp_path_factory.mktemp("replay") / "data"
    done = exchange("replay", QUOTES, "--orders", ORDERS, "--data", data, "--route-timer", "50ms, 1s")
    assert (done.returncode, done.stderr) == (0, "")
    return data, done.stdout


def test_the_report_has_a_row_for_each_timer_and_strategy(replayed):
    data, printed = replayed
    assert printed.startswith("2026-01-05: 3 series, 72 quotes and 16 orders")
    rows = [line.split()[:3] for line in printed.splitlines() if "%" in line]
    assert rows == [[timer, "ms", name] for timer in ("50", "1000") for name in ("DNR", "FIND", "SRCH")]
    assert "Replay of replay-quotes.csv" in (data / "report.html").read_text(encoding="utf-8")


def test_an_own_order_is_explained_by_its_own_id_with_its_own_routing(replayed):
    told = exchange("explain", "mine-3", "--data", replayed[0]).stdout
    assert "Order 3 is accepted: sell 25 at 0.75, firm, FIND." in told
    assert "Order 3 starts a Route Timer of 50ms." in told


def test_a_journal_is_never_written_over(replayed):
    done = exchange("replay", QUOTES, "--data", replayed[0])
    assert (done.returncode, "holds a journal already" in done.stderr) == (2, True)
    assert exchange("verify", "--data", replayed[0]).returncode == 0


def test_a_replay_passes_the_audit_and_can_be_verified_and_served(tmp_path):
    data = tmp_path / "data"
    done = exchange("replay", lean_day(tmp_path / "day.zip"), "--customers", 150, "--data", data, "--json")
    assert json.loads(done.stdout)["state_hash"] in exchange("verify", "--data", data).stdout
    audit = json.loads(exchange("audit", "--data", data, "--json").stdout)
    assert (audit["violations"], audit["trades"] > 10, audit["routes"] > 10) == ([], True, True)
    with PrivateExchange(data=data) as server:
        outcome = server.client("LATER").buy(series=CALL, size=1, price="0.05")
    assert int(outcome.order_id) == audit["orders"] + 1
    assert exchange("audit", "--data", data).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.zip"], "no such file"),
        ([EXAMPLES], "this is a folder"),
        ([QUOTES, "--orders", QUOTES], "needs columns named time, symbol, side"),
        ([QUOTES, "--date", "2026-01-06"], "it is of 2026-01-05"),
        ([QUOTES, "--route-timer", "2s"], "from 1ms to 1s"),
        ([QUOTES, "--route-timer", "0ms"], "from 1ms to 1s"),
        ([QUOTES, "--report", EXAMPLES / "missing" / "r.html"], "there is no folder"),
    ],
)
def test_a_mistake_gets_a_sentence_and_leaves_no_folder(tmp_path, arguments, cause):
    done = exchange("replay", *arguments, "--data", tmp_path / "data")
    assert (done.returncode, done.stderr.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
    assert cause in done.stderr


def test_a_day_on_which_no_customer_could_trade_is_refused(tmp_path):
    path = written(tmp_path / "q.csv", "time,symbol,bid,ask", f"2026-01-05 09:30,{CALL},,1.10")
    assert "customers need a bid below an offer" in exchange("replay", path).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_leaves_no_folder(tmp_path):
    data = tmp_path / "new" / "data"
    with subprocess.Popen(
        [*COMMAND, "replay", QUOTES, "--customers", "100000", "--data", data],
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None and not (data / "journal.sqlite").exists():
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == "Error: the replay was interrupted, and nothing of it was kept\n"
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


def test_a_real_day_has_no_violation(tmp_path):
    folder = Path(os.environ.get("EXCHANGE_SHARED_DATA") or EXAMPLES.parents[1] / "shared" / "data")
    path = folder / "20151224_quote_american.zip"
    if not path.exists():
        pytest.skip(f"{path.name} is LEAN's and is not distributed; set EXCHANGE_SHARED_DATA to its folder")
    if not os.environ.get("EXCHANGE_LONG_TESTS"):
        pytest.skip("it replays a whole day; set EXCHANGE_LONG_TESTS=1")
    result = json.loads(exchange("replay", path, "--data", tmp_path, "--json").stdout)
    assert (result["date"], result["series"], result["rows"]) == ("2015-12-24", 2_192, 275_552)
    audit = json.loads(exchange("audit", "--data", tmp_path, "--json").stdout)
    assert (audit["violations"], audit["routes"] > 1_000) == ([], True)

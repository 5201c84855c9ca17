import os
import signal
import subprocess
import sys

import pytest


def rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_book_of_a_series(cli, server, series):
    server.set_away_quote("CBOE", series=series, bid="0.90", offer="1.10")
    cli(f"order buy 9 {series} 1 --display 2")
    shown = rows(cli(f"book {series.lower()}"))
    assert shown[2:5] == ["Here 2 @ 1.00 -", "CBOE 10 @ 0.90 10 @ 1.10", "NBBO 2 @ 1.00 10 @ 1.10"]
    assert shown[-1].startswith(f"{series} buy 2 1.00 firm")
    assert cli.json(f"book {series}")["tops"][0]["bid"]["price"] == "1.00"


def test_the_book_of_an_underlying(cli, server, root, series):
    server.ops.add_series(series.replace("9C", "9P"))
    server.set_away_quote("MIAX", series=series, offer="1.10")
    assert rows(cli(f"book {root}"))[:2] == [
        "SERIES STATE HERE MIAX NBBO",
        f"{series} open - / - - / 10 @ 1.10 - / 10 @ 1.10",
    ]
    assert "NONE" in cli("book NONE", status=1)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("watch {series}", "BBO - / 3 @ 1.15"),
        ("watch trades {series}", "last 2 @ 1.15"),
        ("watch ORDERS {series}", "displayed: sell 3 @ 1.15"),
        ("watch depth {series}", "sell 3 @ 1.15"),
        ("watch depth {series}", "{series}  open"),
        ("watch away {series}", "CBOE 10 @ 0.90 / -"),
        ("watch reports --after 0", "sell {series}: accepted"),
        ("watch trades {series} --after 0 --json", '"price": "1.15"'),
    ],
)
def test_each_feed(cli, server, series, line, words):
    server.set_away_quote("CBOE", series=series, bid="0.90")
    cli(f"order sell 5 {series} 1.15")
    server.client("OTHER").buy(series=series, size=2, price="1.15")
    count = {"trades": "2", "ORDERS": "2", "depth": "3"}.get(line.split()[1], "1")  # the whole snapshot
    assert words.format(series=series) in cli(line.format(series=series), "--count", count)


def test_a_misspelt_feed(cli):
    assert "did you mean 'trades'" in cli("watch trade", status=2)


@pytest.mark.parametrize("ending", ["interrupt", "closed pipe"])
def test_watching_ends_quietly(server, series, ending):
    command = [sys.executable, "-m", "exchange", "watch", "top", series]
    environment = os.environ | {"EXCHANGE_SERVER": server.address}
    with subprocess.Popen(
        command,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as watcher:
        try:
            assert series in watcher.stdout.readline()
            if ending == "interrupt":
                watcher.send_signal(signal.SIGINT)
            else:
                watcher.stdout.close()
                server.client().buy(series=series, size=1, price="1")
            assert watcher.wait(20) == 0
        finally:
            watcher.kill()
        assert watcher.stderr.read() == "Watching top; Ctrl-C stops.\n"


def test_the_commands_load_without_grpc():
    modules = "exchange.cli.orders, exchange.cli.market, exchange.cli.ops"
    program = f"import sys, {modules}; print({{'grpc', 'exchange_client', 'rich'}} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"

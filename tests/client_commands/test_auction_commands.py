"""Auctions, Complex Orders and stock legs from the command line."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from exchange_client import Quote
from tests.client_commands.conftest import Commands
from tests.clients.feeds import take


@pytest.fixture
def higher(server, root, series):
    """The next call. Both are quoted at 1.00 to 1.20."""
    symbol = series.replace("50000", "55000")
    assert server.ops.add_series(symbol).accepted
    sides = {"bid": "1.00", "bid_size": 50, "offer": "1.20", "offer_size": 50}
    assert (
        server.client(f"Q{root}").quote([Quote(series=each, **sides) for each in (series, symbol)]).accepted
    )
    return symbol


def test_legs_and_prices_may_start_with_a_minus(cli, series, higher):
    legs = f"-1:{series},+1:{higher}"
    assert f"(id -1), buy 5 {legs} at -0.05: 5 open" in cli(f"order buy 5 {legs} -0.05 --id -1")
    [order] = cli.json("orders")
    assert "replaced: 5 at -0.04" in cli(f"replace {order['order_id']} --price -0.04")
    assert f"{legs}  -0.04" in cli("orders")
    assert f"buy {legs}: booked 5 at -0.05" in cli("watch reports --after 0 --count 2")
    sold = cli(f"order sell 5 {legs} --do-not-trade-through -.04", "--member", "OTHER")
    assert f"filled 5 at -0.04 (buy 5 {series} at " in sold
    assert sold.endswith("5 filled at -0.04\n")


def test_zero_is_not_a_market_order(cli, root, series, higher):
    shown = cli(f"order buy 5 +1:{series},-1:{higher} 0")
    assert "booked 5 at 0.00" in shown
    assert "MKT" not in shown + cli("orders")
    cli(f"order sell 5 +1:{series},-1:{higher} mkt", "--member", "OTHER")
    feed = cli(f"watch spreads {root} --after 0 --count 8")
    for line in ("added", "displayed: buy 5 @ 0.00", "best 5 @ 0.00 / -", "trade 5 @ 0.00 (buy 5", "removed"):
        assert line in feed


def test_an_auction_is_followed_to_its_end(cli, server, root, series):
    with server.client().stream_order_feed(series=series) as feed, ThreadPoolExecutor() as pool:
        command = pool.submit(cli, f"auction pim buy 100 {series} 1.06 --contra id=mine --follow 30")
        auction = take(feed, "auction").auction_id
        assert f"PIM {auction}: buy 100 @ 1.06, firm, until" in cli(f"watch orders {series} --count 2")
        response = cli(f"order sell 30 {series} 1.04 --auction {auction} --follow 0", "--member", "RIVAL")
        assert f"in auction {auction}: 30 open\nIt is still waiting for the end of the auction" in response
        assert "replaced: 100 at 1.05" in cli("replace mine --price 1.05")
        server.advance("100ms")
    for step in (f"PIM {auction} started, until", f"PIM {auction} ended", "30 at 1.04, agency in the PIM"):
        assert step in command.result()
    assert command.result().endswith(
        f"(id mine), sell 100 {series} at 1.05: 70 filled at 1.05, 30 cancelled\n"
    )
    assert cli(f"watch orders {series} --after 0 --count 3").endswith(f"PIM {auction} ended\n")
    assert "last 70 @ 1.05, PIM" in cli(f"watch trades {series} --count 2")


def test_a_block_order_and_a_complex_auction(cli, series, higher):
    cli(f"auction block sell 50 {series} 1.10 --hide side --hide price --hide size --follow 0")
    assert "(side hidden) (size hidden) @ (price hidden)" in cli(f"watch orders {series} --count 2")
    options = "--share 10 --auto-match-limit -0.07 --follow 0"
    outcome = cli.json(f"auction facilitation buy 50 -1:{series},+1:{higher} -0.05 {options}")
    assert [(each["terms"]["side"], each["terms"]["price"]) for each in outcome["contras"]] == [
        ("SELL", "-0.05")
    ]


def test_crosses(cli, series):
    qcc = cli.json(f"auction qcc buy 1000 {series} 1 --contra size=600,account=A1 --contra size=400")
    assert [(each["filled"], each["terms"]["account"]) for each in qcc["contras"]] == [(600, "A1"), (400, "")]
    cross = f"auction customer-cross buy 5 {series} 1 --capacity priority-customer"
    assert "NOT_PRIORITY_CUSTOMER" in cli(cross, status=1)
    assert "in the Customer Cross" in cli(f"{cross} --contra capacity=priority-customer")


def test_stock_quotes_and_a_stuck_stock_order(start_exchange):
    exchange = start_exchange(settings="[broker]\noptions = { silence = 1.0 }\n")
    cli = Commands(exchange, "DEMO")
    assert "SIMBROKER" in cli("ops status")
    assert cli("ops stock-quote xyz 49.99 50.01") == "The NBBO of XYZ is 49.99 / 50.01.\n"
    assert "Rejected" in cli("ops stock-quote NONE 1 2", status=1)
    story = cli(f"auction qcc buy 1000 {exchange.series} 1 --stock sell:50000@49.95 --follow 0")
    assert "traded 1000, subject to stock order" in story
    assert "still waiting for the broker-dealer" in story
    assert cli("ops stock-orders --stuck") == "No stuck stock orders.\n"
    exchange.advance("6s")
    stock_id, _, *terms = cli("ops stock-orders --stuck").splitlines()[1].split()
    assert terms == ["sell", "50000", "XYZ", "49.95", "1,2", "yes"]
    assert "either --executed or" in cli(f"ops resolve-stock {stock_id}", status=2)
    cli(f"ops resolve-stock {stock_id} --not-executed --note 'no borrow'")
    assert "was not executed: DEMO: no borrow" in cli("watch reports --after 0 --count 8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("order buy 1 -1:A,B:2 1", "is not a strategy"),
        ("order buy 1 1:A,-1:B 1", "is not a strategy"),
        ("order buy 1 A -1 --exposed", "No such option"),
        ("auction dutch buy 1 A 1", "choose from PIM"),
        ("auction qcc buy 1 A 1 --contra 600", "is not NAME=VALUE"),
        ("auction qcc buy 1 A 1 --contra size=lots", "number of contracts"),
        ("auction qcc buy 1 A 1 --stock 100", "SIDE:SHARES@PRICE"),
    ],
)
def test_a_mistake(cli, line, words):
    assert words in cli(line, status=2)

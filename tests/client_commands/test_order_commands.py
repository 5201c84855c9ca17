import socket
from concurrent.futures import ThreadPoolExecutor

import pytest


def test_an_order_rests_and_then_trades(cli, series):
    assert "booked 5 at 1.15" in cli(f"order sell 5 {series} 1.15")
    shown = cli(f"order BUY 2 {series.lower()} mkt --id mine", "--member", "OTHER")
    assert "filled 2 at 1.15" in shown
    assert shown.endswith(f"(id mine), buy 2 {series} at MKT: 2 filled at 1.15\n")
    assert "partially filled" in cli("orders")


def test_terms_and_a_padded_symbol(cli, root, series):
    padded = series.replace(root, root.ljust(6))
    options = "--route srch --tif gtc --capacity priority-customer --display 2 --attributable --id a"
    assert cli.json(f"order buy 5 '{padded}' $1.1 {options}")["order"]["terms"] == {
        "client_order_id": "a",
        "series": series,
        "side": "BUY",
        "size": 5,
        "price": "1.10",
        "capacity": "PRIORITY_CUSTOMER",
        "order_type": "LIMIT",
        "time_in_force": "GTC",
        "routing": "SRCH",
        "iso": False,
        "all_or_none": False,
        "display_size": 2,
        "preferred": "",
        "attributable": True,
        "stop_price": None,
        "expire_date": None,
        "add_liquidity": "OFF",
        "refresh": "WHEN_EXHAUSTED",
        "refresh_range": 0,
        "timed_cancel": False,
        "position_effect": "OPEN",
        "account": "",
        "give_up": "",
        "cmta": "",
        "legs": [],
        "do_not_trade_through": False,
        "expose": False,
        "auction_id": "",
    }
    assert cli.json(f"order buy 5 {series} 1 --iso")["order"]["terms"]["time_in_force"] == "IOC"


def test_a_routable_order_is_followed_to_its_fill(cli, server, root, series):
    server.set_away_quote("CBOE", series=series, offer="1.10")
    with server.client(f"M{root}").stream_reports() as reports, ThreadPoolExecutor() as pool:
        command = pool.submit(cli, f"order buy 5 {series} 1.10 --route FIND --follow 30")
        reports.next(timeout=20)
        server.advance("1500ms")
    for step in (
        "Route Timer started",
        "routed 5 at 1.10 to CBOE",
        "filled 5 at 1.10 on CBOE",
        "5 filled at",
    ):
        assert step in command.result()


def test_following_ends_in_time(cli, server, series):
    server.set_away_quote("CBOE", series=series, offer="1.10")
    assert "still waiting" in cli(f"order buy 5 {series} 1.10 --route FIND --follow 0.05")


def test_the_other_side_of_ones_own_trade_is_named(cli, series):
    resting = cli.json(f"order sell 5 {series} 1")["order"]["order_id"]
    assert f"order {resting} sell {series}: filled 2 at 1.00" in cli(f"order buy 2 {series} 1")


def test_a_repeat_says_so(cli, series):
    cli(f"order buy 5 {series} 1 --id a")
    assert "sent before" in cli(f"order buy 5 {series} 1 --id a")
    assert len(cli.json("orders")) == 1


def test_a_rejection_exits_with_one(cli, series):
    assert "Rejected (OFF_INCREMENT)" in cli(f"order buy 5 {series} 1.005", status=1)
    assert cli.json(f"order buy 0 {series} 1", status=1)["rejection"]["reason"] == "INVALID_SIZE"
    assert "UNKNOWN_ORDER" in cli("cancel nothing", status=1)


def test_replace_and_cancel_take_either_id(cli, series):
    order_id = cli.json(f"order buy 5 {series} 1 --id a")["order"]["order_id"]
    assert "replaced: 7 at 1.01" in cli("replace a --size 7 --price 1.01")
    assert "cancelled 7: requested" in cli(f"cancel {order_id}")
    assert cli("orders") == "No open orders.\n"
    assert [order["status"] for order in cli.json("orders --all")] == ["CANCELLED"]


def test_an_id_that_names_two_orders_is_not_guessed(cli, series):
    first = cli.json(f"order buy 1 {series} 1")["order"]["order_id"]
    cli(f"order buy 2 {series} 1 --id {first}")
    assert "--by client" in cli(f"cancel {first}", status=2)
    assert "cancelled 2" in cli(f"cancel {first} --by client")


def test_text_stays_text(cli, series):
    assert "[bold]x[/bold]" in cli(f"order buy 1 {series} 1 --id [bold]x[/bold]")
    assert "\x1b" not in cli("order buy 1 '\x1b[2J' 1", status=1)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("order hold 5 X 1", "choose from BUY, SELL"),
        ("order buy 5 X 1,15", "not a price"),
        ("order buy 99999999999 X 1", "out of range"),
        ("order buy 5 X 1 --route FOUND", "choose from DNR, FIND, SRCH"),
        ("replace a", "--size, --price, --display or --stop"),
        ("order buy 5 X 1 --expire tomorrow", "not a date"),
        ("order buy 5 X MKT --opening-sweep", "needs a limit"),
        ("allocate E 5", "SIZE:ACCOUNT"),
        ("allocate E 5:A,colour=red", "the names are give-up"),
        ("cancel ''", "empty"),
        ("orders --ca no-such.pem", "no-such.pem: No such file"),
        ("orders --timeout 0", "positive"),
    ],
)
def test_a_mistake_exits_with_two(cli, line, words):
    assert words in cli(line, status=2)


def test_an_unreachable_server_exits_with_two(cli, series):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        shown = cli(f"order buy 1 {series} 1", "--server", address, status=2)
    assert f"the exchange at {address} is unavailable" in shown
    assert "may have arrived" not in shown

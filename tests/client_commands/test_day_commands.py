import dataclasses

import pytest
from typer.main import get_command

from exchange.cli.app import app
from exchange_client import ClassSettings, Quote, QuoteLimits


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("options", "terms"),
    [
        ("1 --expire 2034-01-05", {"time_in_force": "GTD", "expire_date": "2034-01-05"}),
        ("1 --tif fok --close", {"time_in_force": "FOK", "position_effect": "CLOSE"}),
        ("1 --add-liquidity reprice", {"add_liquidity": "REPRICE"}),
        (
            "1 --display 3 --refresh any-execution --refresh-range 1",
            {"refresh": "ANY_EXECUTION", "refresh_range": 1},
        ),
        ("1 --account A --give-up G --cmta C", {"account": "A", "give_up": "G", "cmta": "C"}),
        ("MKT --timed-cancel", {"timed_cancel": True}),
    ],
)
def test_the_terms_of_an_order(cli, series, options, terms):
    assert cli.json(f"order buy 9 {series} {options}")["order"]["terms"].items() >= terms.items()


def test_a_stop_is_held(cli, series):
    assert "held until it is elected" in cli(f"order buy 1 {series} MKT --stop 2 --id a")
    assert "at MKT, stop 2.05: 1 open, held" in cli("replace a --stop 2.05")
    assert "MKT 2.05 DAY DNR new, held" in flat(cli("orders"))


def test_from_before_the_open_to_the_close(cli, server, root, series):
    cli(f"ops session preopen {root}")
    assert "held until the series opens" in cli(f"order buy 30 {series} 1.50 --tif gtc")
    assert "held until" in cli(f"order buy 1 {series} 0.50 --opening-sweep")
    server.client("MM").quote(Quote(series=series, bid="1.00", bid_size=10, offer="1.10", offer_size=10))
    cli(f"ops session open {root}")
    for line in (f"book {series}", f"book {root}", f"watch {series} --count 1"):
        assert "opening" in cli(line)
        assert "10 matched, 20 left to buy" in cli(line)
    assert "imbalance at" in cli(f"watch depth {series} --count 2")
    cli("ops advance 1s")
    assert ", opening" in cli(f"watch trades {series} --count 2")
    cli(f"ops session closed {root}")
    assert "(CLOSED)" in cli(f"order buy 1 {series} 1", status=1)


def test_the_status_of_a_series(cli, root, series):
    cli(f"order buy 1 {series} 1 --tif gtc")
    cli(f"ops corporate-action {root}")
    assert cli.json("orders") == []
    for line in (
        f"halt {series}",
        f"limit-state {root} limit",
        f"fast-market {root} on",
        f"closing-only {series} on",
    ):
        cli(f"ops {line}")
    for line in (f"book {series}", f"ops directory {root}", f"watch orders {series} --count 1"):
        assert "halted, closing only, limit state, fast market" in cli(line)
    assert "open, limit state, fast market" in cli("ops status")
    assert "NOT_FAST" in cli(f"ops fast-market {root} off --rotate", status=1)


def test_depth_lists_quotes_too(cli, server, series):
    server.client("MM").quote(Quote(series=series, bid="1.00", bid_size=7, offer="1.10", offer_size=8))
    cli(f"order buy 2 {series} 1 --capacity priority-customer")
    shown = flat(cli(f"book {series} --depth"))
    assert "9 @ 1.00 (2 customer)" in shown
    assert shown.endswith(f"sell 8 1.10 quote {series} buy 7 1.00 quote {series} buy 2 1.00 order")


def test_every_class_setting_has_an_option(cli, root):
    cli(f"ops class {root} --no-trade-range --max-size 20000 --opening-range 0.2 --posting-period 0.5s")
    shown = flat(cli(f"ops settings {root}"))
    for setting in ("trade-range no", "max-size 20000", "opening-range 0.20", "posting-period 500ms"):
        assert setting in shown
    options = get_command(app).commands["ops"].commands["class"].params
    assert {field.name for field in dataclasses.fields(ClassSettings)} <= {option.name for option in options}
    assert "no class" in cli("ops settings NONE", status=1)


def test_the_kill_switch(cli, server, root, series):
    cli(f"order buy 1 {series} 1")
    assert "cancelled 1: kill switch" in cli("kill")
    server.client(f"M{root}").set_quote_limits(QuoteLimits(volume=50))
    assert "Restricted: kill switch" in cli("risk")
    assert "any 1s - 50 - -" in flat(cli("risk"))
    assert f"M{root} kill switch" in flat(cli("ops limits"))
    cli(f"ops reenable m{root}")
    cli(f"order buy 1 {series} 1")
    cli(f"ops kill m{root}")
    assert cli.json("orders") == []


def test_limits_of_members_and_firms(cli, root, series):
    cli(f"ops members put m{root} --role member,operator --port precise --max-orders 9 --orders-interval 2s")
    assert "PRECISE - - 9 orders/2s" in flat(cli("ops members list"))
    cli(f"ops firm-limits m{root} --max-order-size 5 --max-daily-value 1000")
    assert "ORDER_SIZE_LIMIT" in cli(f"order buy 6 {series} 1", status=1)
    cli(f"order buy 2 {series} 1")
    assert f"M{root} - 1000.00 5 - 200.00 2" in flat(cli("ops limits"))


def test_fees_and_an_allocation(own_cli, exchange):
    own_cli("ops set-fees --rate -0.20,liquidity=maker,select=yes --rate 0.45 --marketing-fee 0.70")
    assert "-0.20 - maker yes - 0.45 - - - - The marketing fee is 0.70." in flat(own_cli("ops fees"))
    own_cli(f"order sell 5 {exchange.series} 1")
    story = own_cli(f"order buy 5 {exchange.series} 1")
    assert "maker, rebate 1.00" in story
    execution_id = story.partition("taker, fee 2.25, execution ")[2].split()[0]
    assert "3 to A, 2 to B" in own_cli(f"allocate {execution_id} 3:A 2:B,give-up=G,position-effect=close")
    assert "INVALID_ALLOCATION" in own_cli(f"allocate {execution_id} 1:A", status=1)
    own_cli("ops set-fees --free")
    assert own_cli.json("ops fees") == {"rates": [], "marketing_fee": "0.00"}


def test_the_status_says_whether_the_journal_is_kept(cli, start_exchange, tmp_path):
    keeping = start_exchange(data=tmp_path / "data")
    assert ", not kept\n" in cli("ops status")
    assert ", kept\n" in cli("ops status", "--server", keeping.address)

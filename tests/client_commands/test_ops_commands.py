import hashlib
import json

import pytest
import typer.main
from typer.testing import CliRunner

from exchange.cli.app import app


def entry(entries, key, value):
    return next(each for each in entries if each[key] == value)


def test_listing_and_class_settings(cli, root):
    assert cli(f"ops add-series {root}350119C00050000 {root}350119p00050000") == "Listed 2 new series.\n"
    cli(f"ops class {root} --increments Nickel --pmm mm1 --route-timer 250ms --pro-rata recomputed")
    settings = cli.json(f"ops settings {root}")
    wanted = {"increments": "nickel", "pmm": "MM1", "route_timer": 0.25, "pro_rata": "RECOMPUTED"}
    assert {key: settings[key] for key in wanted} == wanted
    assert "250ms" in cli("ops status")
    assert [each["right"] for each in cli.json(f"ops directory {root}")] == ["CALL", "PUT"]
    assert "2035-01-19" in cli(f"ops directory {root}")
    assert "Rejected" in cli("ops add-series nonsense", status=1)


def test_halt_and_resume(cli, root, series):
    cli(f"ops halt {root} --cause [red]news")
    assert "halted: [red]news" in cli("ops status")
    assert cli.json(f"ops directory {series}")[0]["status"]["state"] == "HALTED"
    cli(f"ops resume {root} --without-quote")
    assert cli.json(f"ops directory {series}")[0]["status"]["state"] == "OPEN"
    assert cli.json("ops halt NONE", status=1)["rejection"]["reason"] == "UNKNOWN_CLASS"


def test_switches_dates_and_the_clock(own_cli):
    for line in ("routing OFF", "self-help cboe on", "business-date 2030-01-02"):
        own_cli(f"ops {line}")
    time = own_cli.json("ops advance 250ms")["time"]
    status = own_cli.json("ops status")
    assert (status["routing_on"], status["business_date"], status["time"]) == (False, "2030-01-02", time)
    assert entry(status["venues"], "venue", "CBOE")["self_help"]
    own_cli("ops business-date clock")
    assert own_cli.json("ops status")["business_date"] != "2030-01-02"
    assert len(own_cli.json("ops snapshot")["state_hash"]) == 64


def test_a_stuck_route_is_resolved(cli, start_exchange):
    exchange = start_exchange(settings='[venues.CBOE.options]\nlatency = "1h"\n')
    there = ("--server", exchange.address)
    exchange.set_away_quote("CBOE", offer="1.10")
    cli(f"order buy 5 {exchange.series} 1.10 --route FIND --follow 0", *there)
    cli("ops advance 10s", *there)
    [route] = cli.json("ops routes --stuck", *there)["routes"]
    assert route["venue_route_id"] in cli("ops routes", *there)
    cli(f"ops resolve {route['route_id']} --fill 2@1.10 --fill 1@1.09", *there)
    assert cli("ops routes", *there) == "No open routes.\n"
    assert cli.json("orders", *there)[0]["filled_value"] == "3.29"


def test_members_and_tokens(own_cli):
    token = own_cli.json("ops members put boss --role operator --new-token")["token"]
    access = ("--member", "BOSS", "--token", token)
    assert "token" in own_cli("ops members list", status=1)
    own_cli("ops members put mm --role market-maker,market_data --class XYZ --max-route-size 9", *access)
    member = entry(own_cli.json("ops members list", *access), "name", "MM")
    assert (member["classes"], member["max_route_size"], member["has_token"]) == (["XYZ"], 9, False)
    assert "market-maker,market-data" in own_cli("ops members list", *access)
    own_cli("ops members remove mm", *access)
    assert "MM" not in [each["name"] for each in own_cli.json("ops members list", *access)]


def test_an_offline_token_matches_its_hash():
    first, second = (json.loads(CliRunner().invoke(app, ["ops", "token", "--json"]).output) for _ in range(2))
    assert hashlib.sha256(first["token"].encode()).hexdigest() == first["token_sha256"]
    assert first != second


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("resolve R1", "--unfilled"),
        ("resolve R1 --fill five", "SIZE@PRICE"),
        ("session lunch", "choose from OPEN, PREOPEN, CLOSED"),
        ("set-fees", "--free"),
        ("set-fees --rate 1,select=maybe", "yes or no"),
        ("set-fees --rate cheap", "not a price"),
        ("class XYZ --posting-period 5", "not a duration"),
        ("advance 5", "not a duration"),
        ("members put a --role king", "choose from"),
    ],
)
def test_a_mistake_exits_with_two(cli, line, words):
    assert words in cli(f"ops {line}", status=2)


def test_every_command_has_help():
    operations = typer.main.get_command(app).commands["ops"].commands
    lines = [
        "order",
        "cancel",
        "replace",
        "orders",
        "book",
        "watch",
        "kill",
        "risk",
        "allocate",
        *(f"ops {name}" for name in operations),
    ]
    lines += [f"ops members {name}" for name in operations["members"].commands]
    assert [line for line in lines if CliRunner().invoke(app, f"{line} --help").exit_code] == []

"""`PEER_SEEDS=20` runs more seeds. A seed fixes the orders and the kills, but not how the processes race."""

import os
import random
import shutil
from collections import defaultdict
from contextlib import suppress
from decimal import Decimal
from itertools import permutations

import pytest

from exchange_client import OrderStatus, ReportKind, TimedOut
from tests.peer.trio import NAMES, Trio, wait_for

SEEDS = range(int(os.environ.get("PEER_SEEDS", "1")))
CALL, PUT = "XYZ350119C00050000", "XYZ350119P00050000"
TRADERS = ("ALICE", "BOB")
ROUTE_TIMER = "200ms"


@pytest.fixture
def trio(start_exchange, tmp_path):
    return Trio(start_exchange, tmp_path)


def trade_at_random(trio, rng, steps, names=NAMES):
    for _ in range(steps):
        exchange = trio[rng.choice(names)]
        trader, draw, pick = exchange.client(rng.choice(TRADERS)), rng.random(), rng.random()
        terms = {
            "series": rng.choice((CALL, PUT)),
            "side": rng.choice(("buy", "sell")),
            "size": rng.randint(1, 20),
            "price": Decimal(rng.randint(100, 110)) / 100,
            "routing": rng.choice(("DNR", "FIND", "SRCH", "SRCH")),
            "capacity": rng.choice(("PRIORITY_CUSTOMER", "FIRM")),
        }
        if draw < 0.55:
            trader.submit(**terms)
        elif draw < 0.9:
            exchange.advance(ROUTE_TIMER)
        elif orders := trader.orders():
            trader.cancel(order_id=orders[int(pick * len(orders))].order_id)


def prepare_route(trio, home, away, strike):
    """An order in a new series that `home` routes to `away` when its clock next moves."""
    series = f"XYZ350119C{strike:05}000"
    for name in (home, away):
        trio[name].ops.add_series(series)
    trio[away].client("BOB").sell(series=series, size=5, price="1.10")
    alice = trio[home].client("ALICE")
    wait_for(lambda: alice.top(series).away_offer)
    return alice.buy(series=series, size=5, price="1.10", routing="SRCH").order_id


def everything(stream, is_last):
    with stream, suppress(TimedOut):
        while not is_last(item := stream.next(timeout=30)):
            yield item
        return
    pytest.fail("the stream stopped short")


def reports_of(exchange, member):
    client = exchange.client(member)
    last = client.cancel(order_id="none").reports[-1].sequence
    return everything(client.stream_reports(after=0), lambda report: report.sequence == last)


def fills_of(exchange, member):
    return [report for report in reports_of(exchange, member) if report.kind is ReportKind.FILL]


def tape_of(exchange):
    end = "END350119C00050000"
    exchange.ops.add_series(end)
    items = everything(exchange.client().stream_trades(after=0), lambda item: item.series == end)
    return {
        each.trade.trade_id: (each.series, each.trade.size, each.trade.price) for each in items if each.trade
    }


def check_fills_agree(trio):
    """Route by route and in both directions, so that a trade which its sender never heard of shows too."""
    trio.wait_until_quiet()
    tapes = {name: tape_of(trio[name]) for name in NAMES}
    for home, away in permutations(NAMES, 2):
        routed, traded, journal_id = defaultdict(list), defaultdict(list), trio[home].ops.status().journal_id
        for fill in (fill for trader in TRADERS for fill in fills_of(trio[home], trader)):
            if fill.venue == away:
                routed[f"{journal_id}-{fill.route_id}"].append(
                    (fill.side, fill.series, fill.size, fill.price)
                )
        for fill in fills_of(trio[away], home):
            traded[fill.order.terms.client_order_id].append(
                (fill.side, *tapes[away][fill.execution.trade_id])
            )
        assert routed == traded
        assert routed, f"nothing that {home} routed to {away} was filled"


@pytest.mark.parametrize("seed", SEEDS)
def test_every_routed_fill_is_a_trade_at_another_exchange(trio, seed):
    trade_at_random(trio, random.Random(seed), 600)
    check_fills_agree(trio)


@pytest.mark.parametrize("seed", SEEDS)
def test_fills_agree_when_an_exchange_is_killed_with_routes_in_flight(trio, seed):
    rng = random.Random(f"kill {seed}")
    victim, other, third = rng.sample(NAMES, 3)
    for strike, (home, away) in enumerate([(other, victim), (victim, other)], start=60):
        trade_at_random(trio, rng, 400)
        trio.wait_until_quiet()
        order_id = prepare_route(trio, home, away, strike)
        with trio.frozen(away):
            trio[home].advance(ROUTE_TIMER)
            assert trio[home].client("ALICE").order(order_id=order_id).away == 5
            trio[victim].stop(kill=True)
        trade_at_random(trio, rng, 60, (other, third))
        trio[victim].start()
    trade_at_random(trio, rng, 200)
    check_fills_agree(trio)


def test_a_route_to_a_peer_that_lost_its_journal_waits_for_an_operator(trio, tmp_path):
    ise, order_id = trio["ISE"], prepare_route(trio, "ISE", "GEMX", 60)
    with trio.frozen("GEMX"):
        ise.advance(ROUTE_TIMER)
        trio["GEMX"].stop(kill=True)
    ise.stop(kill=True)
    shutil.rmtree(tmp_path / "GEMX")
    ise.start()
    trio["GEMX"].start()
    wait_for(lambda: "route needs an operator" in ise.log)
    ise.advance("10s")
    (route,) = ise.ops.routes(stuck_only=True).routes
    ise.ops.resolve_route(route.route_id, fills=[(5, "1.10")])
    assert ise.client("ALICE").order(order_id=order_id).status is OrderStatus.FILLED
    trio.wait_until_quiet()

"""The simulator's faults, outages and moving quotes, and the seed that repeats them."""

from dataclasses import replace
from itertools import pairwise

import pytest

from exchange.engine.increments import INCREMENTS
from exchange.engine.prices import CENT, price
from tests.adapters.bench import QUOTE
from venues import Fill
from venues.simulated import miax
from venues.simulated.walk import REACH

UNRELIABLE = {"fade": 0.3, "partial_fill": 0.3, "reject": 0.2, "jitter": "5ms", "replenish": "1ms"}


def many_trades(bench, count=60):
    return [bench.trade("buy", 10, "1.10") for _ in range(count)]


def test_a_reject_leaves_the_quote(simulate):
    bench = simulate(reject=1)
    answer = bench.trade("buy", 5, "1.10")
    assert (answer.fills, answer.reason, bench.quote.offer_size) == ((), "simulated reject", 50)


@pytest.mark.parametrize(
    ("side", "limit", "field", "worse"), [("buy", "1.10", "offer", "1.11"), ("sell", "1.00", "bid", "0.99")]
)
def test_a_fading_quote_goes_or_worsens_by_one_increment(simulate, side, limit, field, worse):
    benches = [simulate(fade=1, seed=seed) for seed in range(12)]
    assert {bench.trade(side, 5, limit).reason for bench in benches} == {"simulated fade"}
    assert {getattr(bench.quote, field) for bench in benches} == {0, price(worse)}


def test_a_route_that_reaches_the_faded_price_fills_there(simulate):
    outcomes = {simulate(fade=1, seed=seed).trade("buy", 5, "1.20").fills for seed in range(12)}
    assert outcomes == {(), (Fill(size=5, price=price("1.11")),)}


def test_a_partial_fill_is_short_and_empties_the_side(simulate):
    bench = simulate(partial_fill=1)
    answer = bench.trade("sell", 10, "1.00")
    assert 0 < answer.fills[0].size < 10
    assert (answer.reason, bench.quote.bid_size) == ("simulated partial fill", 0)


def test_one_contract_cannot_be_partly_filled(simulate):
    assert simulate(partial_fill=1).trade("buy", 1, "1.10").fills == (Fill(size=1, price=price("1.10")),)


def test_jitter_spreads_answers_after_the_latency(simulate):
    bench = simulate(latency="10ms", jitter="10ms")
    for _ in range(30):
        bench.send(bench.order("buy", 1, "1.10"))
    answered = []
    for seconds in (0.0099, 0.0051, 0.005):
        bench.advance(seconds)
        answered.append(len(bench.link.answers))
    assert 0 == answered[0] < answered[1] < answered[2] == 30


def test_the_seed_and_name_decide_every_outcome(simulate):
    answers = many_trades(simulate(seed=1, **UNRELIABLE))
    assert {answer.reason for answer in answers} == {
        "",
        "simulated fade",
        "simulated partial fill",
        "simulated reject",
    }
    assert answers == many_trades(simulate(seed=1, **UNRELIABLE))
    assert answers != many_trades(simulate(seed=2, **UNRELIABLE))
    assert answers != many_trades(simulate(seed=1, name="OTHER", **UNRELIABLE))


def test_a_silent_outage_holds_routes_until_it_ends(simulate):
    bench = simulate(move_every="300ms", outages=[{"after": "1s", "lasts": "5s"}])
    bench.advance(1)
    said = (len(bench.link.published), bench.link.heartbeats)
    bench.send(bench.order("buy", 5, "2.00"))
    bench.advance(4.9)
    assert (len(bench.link.published), bench.link.heartbeats) == said
    assert (bench.link.answers, bench.link.disconnections) == ([], [])
    bench.advance(0.1)
    assert bench.link.answers[0].fills[0].size == 5
    assert bench.link.heartbeats > said[1]


def test_a_held_route_outlasts_outages_that_follow_each_other(simulate):
    bench = simulate(outages=[{"after": 0, "lasts": "1s"}] * 2)
    bench.send(bench.order("buy", 5, "1.10"))
    bench.advance(1.9)
    assert bench.link.answers == []
    bench.advance(0.1)
    assert len(bench.link.answers) == 1


def test_a_disconnected_venue_says_so_and_returns_routes(simulate):
    bench = simulate(outages=[{"after": "1s", "lasts": "5s", "kind": "disconnected"}])
    earlier = bench.order("buy", 5, "1.10")
    filled = bench.ask(earlier)
    bench.advance(1)
    assert bench.link.disconnections == ["simulated outage"]
    assert bench.trade("buy", 5, "1.10").reason == "simulated outage: not connected"
    bench.send(earlier, "reconcile")
    bench.advance(4)
    assert len(bench.link.answers) == 2
    bench.advance(1)
    assert bench.link.answers[-1] == filled
    assert bench.trade("buy", 5, "1.10").fills != ()


def test_random_outages_follow_the_seed(simulate):
    def counts(seed):
        bench = simulate(seed=seed, outage_every="10s", outage_lasts="1s", outage_kind="disconnected")
        return [bench.advance(10) or len(bench.link.disconnections) for _ in range(20)]

    assert counts(1) == counts(1) != counts(2)
    assert 5 < counts(1)[-1] < 40


def test_quotes_stand_still_by_default(simulate):
    bench = simulate()
    bench.advance(3600)
    assert len(bench.link.published) == 1


@pytest.mark.parametrize("grid", INCREMENTS)
@pytest.mark.parametrize(("bid", "offer"), [("0.05", "0.10"), ("2.95", "3.00")])
def test_moving_quotes_stay_valid_and_near_their_start(simulate, grid, bid, offer):
    start = replace(QUOTE, bid=price(bid), offer=price(offer))
    bench = simulate(quotes=(start,), grid=grid, move_every="1s")
    bench.advance(200)
    quotes, increments = bench.link.published, INCREMENTS[grid]
    assert len({quote.bid for quote in quotes}) > 2
    assert all(0 < quote.bid < quote.offer and increments.allows(quote.offer) for quote in quotes)
    assert all(b.bid in (increments.above(a.bid), increments.below(a.bid)) for a, b in pairwise(quotes))
    assert all(abs(quote.bid - start.bid) <= REACH * increments.high for quote in quotes)


def test_move_count_limits_the_series_that_move_at_once(simulate):
    chain = tuple(replace(QUOTE, series=f"SPY250530C0059{n}000") for n in range(10))
    bench = simulate(quotes=chain, move_every="1s", move_count=3)
    bench.advance(1)
    assert [abs(quote.bid - QUOTE.bid) for quote in bench.link.published[10:]] == [CENT] * 3


def test_venues_with_one_seed_move_together(simulate):
    first, second = simulate(move_every="1s"), simulate(miax, name="MIAX", move_every="1s")
    first.advance(30)
    second.advance(30)
    assert [quote.bid for quote in first.link.published] == [quote.bid for quote in second.link.published]

"""A simulated venue with its default options: it fills what it displays."""

from dataclasses import replace

import pytest

from exchange.engine.prices import price
from tests.adapters.bench import QUOTE, SERIES
from venues import Fill
from venues.simulated import cboe, miax
from venues.simulated import venue as simulator


@pytest.mark.parametrize(("factory", "size", "latency"), [(cboe, 50, 0.002), (miax, 20, 0.001)])
def test_each_venue_has_its_own_size_and_latency(simulate, factory, size, latency):
    bench = simulate(factory)
    assert bench.link.published == [replace(QUOTE, bid_size=size, offer_size=size)]
    bench.send(bench.order("buy", size, "1.10"))
    bench.advance(latency - 1e-6)
    assert bench.link.answers == []
    bench.advance(1e-6)
    assert [answer.fills for answer in bench.link.answers] == [(Fill(size=size, price=price("1.10")),)]


def test_sizes_from_the_market_file_are_kept(simulate):
    quote = replace(QUOTE, bid=0, bid_size=0, offer_size=7)
    assert simulate(quotes=(quote,), size=30).quote == quote


def test_without_latency_the_clock_need_not_move(simulate):
    bench = simulate(latency=0)
    bench.send(bench.order("buy", 1, "1.10"))
    assert len(bench.link.answers) == 1


@pytest.mark.parametrize(
    ("side", "limit", "at", "left"),
    [
        ("buy", "1.10", "1.10", {"offer_size": 45}),
        ("buy", "1.50", "1.10", {"offer_size": 45}),
        ("sell", "1.00", "1.00", {"bid_size": 45}),
        ("sell", "0.50", "1.00", {"bid_size": 45}),
    ],
)
def test_a_fill_is_at_the_displayed_price_and_takes_displayed_size(simulate, side, limit, at, left):
    bench = simulate()
    before = bench.quote
    assert bench.trade(side, 5, limit).fills == (Fill(size=5, price=price(at)),)
    assert bench.quote == replace(before, **left)


def test_size_beyond_the_display_is_returned(simulate):
    bench = simulate()
    answer = bench.trade("buy", 80, "1.10")
    assert answer.fills == (Fill(size=50, price=price("1.10")),)
    assert answer.reason == "no more is displayed at that price"
    assert (bench.quote.offer, bench.quote.offer_size) == (0, 0)


def test_concurrent_routes_share_the_displayed_size(simulate):
    bench = simulate()
    for _ in range(3):
        bench.send(bench.order("buy", 30, "1.10"))
    bench.advance(0.002)
    assert [sum(fill.size for fill in answer.fills) for answer in bench.link.answers] == [30, 20, 0]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"iso": False}, "only ISO orders that are IOC"),
        ({"time_in_force": "DAY"}, "only ISO orders that are IOC"),
        ({"size": 0}, "above zero"),
        ({"price": 0}, "above zero"),
        ({"side": "short"}, "needs a side"),
        ({"price": price("1.09")}, "nothing is displayed at that price"),
        ({"side": "sell", "price": price("1.01")}, "nothing is displayed at that price"),
        ({"series": "SPY250530P00590000"}, "not quoted"),
    ],
)
def test_an_order_that_cannot_trade_is_returned_with_the_reason(simulate, changes, reason):
    bench = simulate()
    before = bench.quote
    answer = bench.ask(replace(bench.order("buy", 5, "1.10"), **changes))
    assert answer.fills == ()
    assert reason in answer.reason
    assert bench.quote == before


def test_the_quote_is_published_again_after_a_return(simulate):
    bench = simulate()
    bench.trade("buy", 5, "1.05")
    assert bench.link.published == [bench.quote, bench.quote]


def test_a_non_firm_quote_does_not_trade(simulate):
    answer = simulate(quotes=(replace(QUOTE, firm=False),)).trade("buy", 1, "1.10")
    assert (answer.fills, answer.reason) == ((), "the quote is not firm")


@pytest.mark.parametrize(("options", "size"), [({}, 50), ({"replenish": "2s"}, 0), ({"replenish": "off"}, 0)])
def test_size_comes_back_after_the_replenish_delay(simulate, options, size):
    bench = simulate(**options)
    bench.trade("buy", 50, "1.10")
    bench.advance(0.9)
    assert bench.quote.offer_size == 0
    bench.advance(0.1)
    assert bench.quote.offer_size == size


@pytest.mark.parametrize("method", ["route", "reconcile"])
def test_a_known_id_gets_its_first_answer_and_trades_nothing(simulate, method):
    bench = simulate()
    route = bench.order("buy", 5, "1.10")
    assert bench.ask(route) == bench.ask(route, method)
    assert bench.quote.offer_size == 45


def test_an_id_sent_twice_at_once_trades_once(simulate):
    bench = simulate()
    route = bench.order("buy", 5, "1.10")
    bench.send(route)
    bench.send(route)
    bench.advance(0.002)
    first, second = bench.link.answers
    assert (first, bench.quote.offer_size) == (second, 45)


def test_reconciling_an_unknown_id_bars_it(simulate):
    bench = simulate()
    route = bench.order("buy", 5, "1.10")
    assert bench.ask(route, "reconcile").reason == "the route never arrived"
    assert bench.ask(route).fills == ()


def test_only_the_latest_ids_are_remembered(simulate, monkeypatch):
    monkeypatch.setattr(simulator, "REMEMBERED_ROUTES", 2)
    bench = simulate()
    routes = [bench.order("buy", 1, "1.10") for _ in range(3)]
    for route in routes:
        bench.ask(route)
    assert bench.ask(routes[1], "reconcile").fills != ()
    assert bench.ask(routes[0], "reconcile").fills == ()


def test_an_adopted_quote_trades_as_given_and_is_not_echoed(simulate):
    bench = simulate(quotes=())
    bench.venue.adopt([QUOTE])
    bench.advance(1)
    assert bench.link.published == []
    assert bench.trade("buy", 5, "1.10").fills == (Fill(size=1, price=price("1.10")),)
    assert bench.link.published == [replace(QUOTE, offer=0, offer_size=0)]


def test_an_adopted_series_no_longer_replenishes_or_moves(simulate):
    bench = simulate(move_every="100ms")
    bench.trade("buy", 50, "1.10")
    bench.venue.adopt([replace(QUOTE, offer=price("1.30"), offer_size=9)])
    bench.link.published.clear()
    bench.advance(5)
    assert bench.link.published == []
    assert bench.trade("buy", 50, "1.30").fills == (Fill(size=9, price=price("1.30")),)


def test_a_cancelled_venue_is_quiet_and_can_run_again(simulate):
    bench = simulate(move_every="2s")
    whole = bench.quote
    bench.trade("buy", 50, "1.10")
    bench.running.cancel()
    bench.settle()
    bench.link.published.clear()
    bench.advance(5)
    assert bench.link.published == []
    bench.start(bench.venue.run(bench.link))
    assert bench.link.quotes == {SERIES: whole}

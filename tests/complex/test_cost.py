"""Work is bounded, and done only where there are strategies. It is counted, since times vary."""

import random
import sys

import pytest

import exchange as x
from exchange.engine.record import COMPILED
from tests.complex.desk import C50, C55, C60, VERTICAL
from tests.complex.flow import BUY, CENT, SELL, STOCK, VALUES, spell
from tests.engine.desk import only

pytestmark = pytest.mark.skipif(COMPILED, reason="compiled code cannot be traced")


def traced(engine, command):
    """The events, and the file of each call and line that was run."""
    files = []

    def trace(frame, kind, argument):
        files.append(frame.f_code.co_filename)
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        return engine.apply(command), files
    finally:
        sys.settrace(previous)


def listed(symbols):
    engine = x.Engine()
    engine.apply(x.DefineClass(root="XYZ", legging_orders=True))
    for series in symbols:
        engine.apply(x.ListSeries(series=series))
    return engine


def quote(series, cents):
    return x.Quote(
        member="M", series=series, bid=cents * CENT, bid_size=5, offer=(cents + 10) * CENT, offer_size=5
    )


def with_orders(count):
    engine = listed([C50, C55, C60])
    for series, cents in ((C50, 200), (C55, 100), (C60, 50)):
        engine.apply(quote(series, cents))
    for number in range(count):
        price = (100 - number % 80) * CENT
        engine.apply(x.NewOrder(order_id=f"O{number}", series=VERTICAL, side=BUY, size=1, price=price))
    return engine


def test_a_quote_in_a_series_that_no_strategy_uses_does_no_work_for_strategies():
    (_, without), (_, beside) = (traced(with_orders(count), quote(C60, 51)) for count in (0, 300))
    assert not [name for name in beside if "complex" in name.rpartition("engine")[2]]
    assert len(beside) < 1.05 * len(without)


def test_a_quote_in_a_leg_costs_no_more_for_more_orders():
    (_, few), (_, many) = (traced(with_orders(count), quote(C50, 199)) for count in (30, 300))
    assert len(many) == len(few)


@pytest.mark.parametrize("has_stock", [False, True])
@pytest.mark.parametrize(
    "ratios", [(100, 99, 98, 97, 96, 95, 94, 93, 35, 34), (99, *[100] * 9), (*[34] * 9, 99)]
)
def test_ten_legs_with_the_widest_ratios_and_no_markets_take_bounded_work(ratios, has_stock):
    draw, symbols = random.Random(0), [*sorted(VALUES)[:9], STOCK if has_stock else max(VALUES)]
    if has_stock:
        ratios = (*[ratio * 8 // 10 + 1 for ratio in ratios[:9]], 97)
    strategy = spell([(ratio * (-1) ** at, symbols[at]) for at, ratio in enumerate(ratios)])
    for _ in range(10):
        engine, net = listed(VALUES), draw.randint(-9_000_000, 9_000_000) * CENT
        engine.apply(x.StockQuote(underlying=STOCK, bid=1, offer=x.price("99999.99")))
        terms = {"series": strategy, "size": 1, "price": net}
        engine.apply(x.NewOrder(order_id="S", side=SELL, **terms))
        events, files = traced(engine, x.NewOrder(order_id="B", side=BUY, **terms))
        assert only(x.SpreadTrade, events) or only(x.StockSent, events)
        assert len(files) < 200_000

"""What resting Complex Orders cost a quote in a series that none of them uses."""

import time
from random import Random
from statistics import median

from exchange import DefineClass, Engine, ListSeries, NewOrder, Quote, Side

STRIKES = range(10, 111)
UNUSED = "XYZ350119P00050000"


def quote_beside_strategies(orders=10_000, rounds=41, quotes=20_000):
    engines = [_engine(0), _engine(orders)]
    ratios = []
    for number in range(rounds):
        seconds = [0.0, 0.0]
        for at in (number % 2, 1 - number % 2):
            seconds[at] = _time_quotes(engines[at].apply, quotes)
        ratios.append(seconds[1] / seconds[0])
    return {"quote_cost_beside_strategies": round(median(ratios), 3)}


def _call(strike):
    return f"XYZ350119C{strike * 1000:08}"


def _engine(orders):
    """Bids for verticals, well below what their quoted legs offer, so that all of them rest."""
    engine, random = Engine(), Random(1)
    engine.apply(DefineClass(root="XYZ", legging_orders=True))
    for series in [UNUSED, *map(_call, STRIKES)]:
        engine.apply(ListSeries(series=series))
        engine.apply(Quote(member="MM", series=series, bid=10_000, bid_size=10, offer=20_000, offer_size=10))
    for number in range(orders):
        low, high = sorted(random.sample(STRIKES, 2))
        terms = {"side": Side.BUY, "size": 1, "price": 100 * random.randint(1, 20)}
        engine.apply(NewOrder(order_id=str(number), series=f"+1:{_call(low)},-1:{_call(high)}", **terms))
    if not all(engine.order(str(number)) for number in range(orders)):
        raise SystemExit("a Complex Order did not rest")
    return engine


def _time_quotes(apply, count):
    began = time.perf_counter()
    for number in range(count):
        bid = 10_000 + 100 * (number % 7)
        apply(Quote(member="MM", series=UNUSED, bid=bid, bid_size=10, offer=bid + 1_000, offer_size=10))
    return time.perf_counter() - began

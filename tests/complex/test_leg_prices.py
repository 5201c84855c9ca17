"""The search for leg prices, against brute force."""

import random
from itertools import product

import pytest

import exchange as x
from exchange.engine.complex.leg_prices import price_legs
from exchange.engine.complex.lookup import find_instrument
from exchange.engine.complex.sums import solve
from exchange.engine.engine import market_of
from tests.complex.desk import C50, C55, C60, CUSTOMER, Desk
from tests.complex.flow import CENT, spell
from tests.complex.inspection import possible_nets


def weighted(weights, values):
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_a_total_is_found_exactly_when_there_is_one(seed):
    draw = random.Random(seed)
    for _ in range(10):
        count = draw.randint(1, 4)
        weights = [draw.randint(1, draw.choice([3, 17])) for _ in range(count)]
        lows = [draw.randint(-20, 20) for _ in weights]
        ranges = [range(low, low + draw.randint(1, 60 if count < 3 else 7)) for low in lows]
        highs, preferred = [each[-1] for each in ranges], [draw.choice(each) for each in ranges]
        totals = {weighted(weights, values) for values in product(*ranges)}
        for total in range(min(totals) - 2, max(totals) + 3):
            values = solve(weights, lows, highs, preferred, total)
            assert (values is not None) == (total in totals)
            if values is not None:
                assert weighted(weights, values) == total
                assert all(value in each for value, each in zip(values, ranges, strict=True))


@pytest.mark.parametrize("seed", range(30))
def test_a_net_price_is_possible_exactly_when_some_leg_prices_make_it(seed):
    draw, desk = random.Random(seed), Desk()
    for series, cents in ((C50, 205), (C55, 105), (C60, 5)):
        bid, offer, away_bid, away_offer = (
            f"5@{x.dollars((cents + sign * draw.randint(1, 4)) * CENT)}" for sign in (-1, 1, -1, 1)
        )
        desk.quote("M3", series, bid, offer)
        desk.away(series, away_bid, away_offer)
        for enter, lot in draw.sample([(desk.buy, bid), (desk.sell, offer)], draw.choice([0, 0, 1, 2])):
            enter(series + lot, lot, series, **CUSTOMER)
    ratios = draw.choice([(1, -1), (2, -3), (17, 6), (1, -2, 1), (3, 5, -7)])
    market, tolerance = market_of(desk.engine), draw.choice([0, CENT])
    strategy = find_instrument(market, spell(zip(ratios, (C50, C55, C60), strict=False)))
    nets = possible_nets(desk.judge, strategy.symbol, tolerance)
    for net in range(min(nets) - 3 * CENT, max(nets) + 3 * CENT, CENT):
        prices = price_legs(market, strategy, net, tolerance)
        assert (prices is not None) == (net in nets)
        assert prices is None or weighted(ratios, prices) == net


@pytest.mark.parametrize(("ratio", "lots"), [(1, -1), (3, 2), (2, -7), (8, 1), (97, -99)])
def test_a_stock_leg_is_priced_whenever_it_can_be(ratio, lots):
    desk, stock = Desk(), range(499_990, 500_011)
    desk.apply(x.StockQuote(underlying="XYZ", bid=stock[0], offer=stock[-1]))
    market = market_of(desk.engine)
    strategy = find_instrument(market, spell([(ratio, C50), (lots, "XYZ")]))
    nets = {ratio * cents * CENT + lots * price for cents in range(200, 211) for price in stock}
    for net in {net + step for net in nets for step in (-1, 0, 1, 50)}:
        prices = price_legs(market, strategy, net, 0)
        assert (prices is not None) == (net in nets)
        assert prices is None or (weighted((ratio, lots), prices) == net and prices[1] in stock)

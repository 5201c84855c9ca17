"""The opening price against a plain reading of Supplementary Material .05, unit by unit and in cents."""

import random
from fractions import Fraction
from math import ceil, floor

import pytest

import exchange as x
from tests.complex.desk import C50, C55, CUSTOMER, TWO_CALLS, VERTICAL, Desk
from tests.complex.flow import CENT
from tests.engine.desk import only

REVERSED = f"+2:{C55},-1:{C50}"


def reading(bids, offers, low, high):
    """Each side has a price for every unit. `low` and `high` are the Boundary Prices."""
    bids = sorted((min(each, high) for each in bids), reverse=True)
    offers = sorted(max(each, low) for each in offers)
    volume = {p: min(sum(b >= p for b in bids), sum(o <= p for o in offers)) for p in range(low, high + 1)}
    most = max(volume.values())
    if most == 0:
        return 0, 0
    best = [price for price, size in volume.items() if size == most]
    valid = [p for p in best if all(b <= p for b in bids[most:]) and all(o >= p for o in offers[most:])]
    bidding, offering = [b for b in bids if b >= best[0]], [o for o in offers if o <= best[-1]]
    if len(bidding) > len(offering):
        wanted = ceil(Fraction(bids[most - 1] + bids[most], 2))
    elif len(bidding) < len(offering):
        wanted = floor(Fraction(offers[most - 1] + offers[most], 2))
    else:
        wanted = ceil(Fraction(bids[most - 1] + offers[most - 1], 2))
    return min(valid, key=lambda price: abs(price - wanted)) * CENT, most


class Preopen(Desk):
    def __init__(self):
        super().__init__()
        self.apply(x.SetSession(session=x.Session.PREOPEN))
        self.quote_both()

    def open(self):
        """The strategy's opening price and size."""
        events = self.apply(x.SetSession(session=x.Session.OPEN))
        [opened] = [event for event in only(x.Opened, events) if ":" in event.series]
        return opened.price, opened.size


@pytest.mark.parametrize("seed", range(20))
def test_the_opening_price_agrees_with_a_plain_reading(seed):
    draw = random.Random(seed)
    for _ in range(15):
        desk, bids, offers = Preopen(), [], []
        strategy, low, high = draw.choice([(VERTICAL, 90, 110), (TWO_CALLS, 300, 320)])
        middle, customer_side = (low + high) // 2, draw.choice(["", "bid", "offer"])
        if customer_side == "bid":
            desk.buy("C", "1@2.00", C50, **CUSTOMER)
        elif customer_side == "offer":
            desk.sell("C", "1@2.10", C50, **CUSTOMER)
        for number in range(draw.randint(2, 7)):
            enter, units, sign = draw.choice([(desk.buy, bids, 1), (desk.sell, offers, -1)])
            size, cents = draw.choice([5, 5, 10]), middle + sign * draw.randint(-6, 14)
            is_market = draw.random() < 0.1
            enter(f"O{number}", f"{size}@{'MKT' if is_market else x.dollars(cents * CENT)}", strategy)
            units += [sign * 10**6 if is_market else cents] * size
        low, high = low + (customer_side == "bid"), high - (customer_side == "offer")
        assert desk.open() == reading(bids, offers, low, high)


def test_a_midpoint_is_rounded_up_for_the_way_round_in_which_the_strategy_is_a_debit():
    desk = Preopen()
    desk.buy("B", "5@0.12", REVERSED)
    desk.sell("S", "5@0.09", REVERSED)
    assert desk.open() == (x.price("-0.11"), 5)


def test_a_customer_bars_a_boundary_price_that_an_away_market_sets_in_another_leg():
    desk = Preopen()
    desk.sell("C", "1@2.10", C50, **CUSTOMER)
    desk.away(C55, "10@1.00", "10@1.05")
    desk.buy("B", "10@3.20", TWO_CALLS)
    desk.sell("S", "5@3.10", TWO_CALLS)
    assert desk.open() == (x.price("3.14"), 5)

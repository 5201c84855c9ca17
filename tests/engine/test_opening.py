"""Openings. The judge checks each against a search over every increment."""

from collections import Counter
from random import Random

import pytest

import exchange as x
from exchange.engine import rules
from exchange.engine.increments import INCREMENTS
from tests.engine.desk import SERIES, JudgedDesk, cancels, only, trades
from tests.engine.test_properties import SEEDS

PREOPEN, OPEN = (x.SetSession(session=session) for session in (x.Session.PREOPEN, x.Session.OPEN))
CUSTOMER, FIND = x.Capacity.PRIORITY_CUSTOMER, x.Routing.FIND
THROUGH = "THROUGH_OPENING_PRICE"


class RandomBook:
    """It spans the change of increment at $3.00, or reaches down to a zero bid."""

    def __init__(self, seed):
        self.random = Random(seed)
        name = self.random.choice(list(INCREMENTS))
        self.desk, self.grid = JudgedDesk(increments=name), INCREMENTS[name]
        self.centre = x.price(self.random.choice(("0.10", "1.10", "3.00")))
        self.reach = self.random.choice((2, 6, 20))

    def lot(self, low, high):
        price = self.centre + self.random.randint(low, high) * self.grid.low
        return f"{self.random.randint(1, 20)}@{x.dollars(max(self.grid.floor(price), self.grid.low))}"

    def sides(self):
        shift = self.random.choice((0, 0, self.random.randint(-self.reach, self.reach)))
        bid, offer = self.lot(shift - self.reach, shift - 1), self.lot(shift + 1, shift + self.reach)
        return "-" if self.random.random() < 0.15 else bid, offer

    def order(self, name):
        random = self.random
        terms = {
            "routing": random.choice([x.Routing.DNR, *x.Routing]),
            "capacity": random.choice((CUSTOMER, x.Capacity.FIRM)),
        }
        lot = self.lot(-self.reach, self.reach)
        if random.random() < 0.12:
            lot = f"{random.randint(1, 40)}@MKT"
        elif random.random() < 0.2:
            terms["display_size"] = 1
        return self.desk.order(random.choice(list(x.Side)), name, lot, **terms)

    def open(self):
        desk, random = self.desk, self.random
        desk.apply(PREOPEN)
        for venue in ("BOX", "CBOE", "MIAX")[: random.randint(0, 3)]:
            desk.away(venue, *self.sides())
        for member in ("MM1", "MM2", "MM3")[: random.randint(1, 3)]:
            desk.quote(member, *self.sides())
        for number in range(random.randint(0, 10)):
            self.order(f"O{number}")
        events = desk.apply(OPEN)
        for number in range(4):
            events += desk.wait() + (self.order(f"L{number}") if random.random() < 0.2 else [])
        assert desk.engine.top(SERIES).state is not x.TradingState.OPENING
        return [event.rule for event in only(x.Opened, events)]


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 6])
def test_random_books_open_as_a_search_of_every_increment_says(seed):
    ways = Counter(rule for number in range(100) for rule in RandomBook(f"{seed}/{number}").open())
    assert ways.keys() >= {rules.OPENING_WITH_TRADE, rules.OPENING_ROUTE_TIMER, rules.FORCED_OPENING}


@pytest.fixture
def desk():
    desk = JudgedDesk()
    desk.apply(PREOPEN)
    return desk


def test_a_reserve_counts_in_full_and_its_hidden_size_trades_last(desk):
    desk.quote("MM", "10@1.00", "10@1.20")
    desk.buy("R", "30@1.10", display_size=5, capacity=CUSTOMER)
    desk.buy("F", "10@1.10")
    desk.sell("S", "25@1.10")
    assert trades(desk.apply(OPEN)) == ["5@1.10 R S", "10@1.10 F S", "10@1.10 R S"]
    assert (desk.engine.order("R").open, desk.engine.order("R").shown) == (15, 5)


def test_a_reserve_routes_its_full_size(desk):
    desk.quote("MM", "10@1.00", "10@1.20")
    desk.away("CBOE", "10@1.00", "50@1.12")
    desk.buy("R", "30@1.15", display_size=5, routing=FIND)
    desk.apply(OPEN)
    assert [route.size for route in only(x.Routed, desk.wait(400))] == [30]


@pytest.mark.parametrize("offered", [5, 10, 20])
def test_a_forced_opening_with_no_trade_cancels_only_what_is_through_the_away_market(desk, offered):
    desk.quote("MM", "10@1.00", "10@1.20")
    desk.away("CBOE", "10@1.00", "10@1.12")
    desk.buy("LOW", "5@1.05")
    desk.buy("HIGH", "10@1.15")
    desk.sell("S", f"{offered}@1.14")
    desk.apply(OPEN)
    assert cancels(desk.wait(800)) == [("HIGH", 10, THROUGH)]


def test_a_range_beyond_the_away_market_opens_at_that_market(desk):
    desk.quote("MM", "10@0.80", "10@1.40")
    desk.away("CBOE", "10@1.10", "10@1.12")
    desk.buy("B", "10@1.20")
    desk.sell("S", "10@0.95")
    desk.apply(OPEN)
    assert trades(desk.wait(800)) == ["10@1.12 B S"]


def test_a_market_sell_outlasts_price_discovery_in_a_zero_bid_series(desk):
    desk.apply(x.DefineClass(root="ABC", quality_width=x.price("0.05")))
    desk.quote("MM", "-", "10@0.20")
    desk.sell("A", "5@MKT")
    assert only(x.Imbalance, desk.apply(OPEN))
    desk.wait(800)
    assert desk.place("A") == ("0.01", "0.01")


def test_a_market_sell_finds_the_bid_of_a_quote_that_was_too_wide_for_the_opening(desk):
    desk.sell("A", "5@MKT")
    desk.quote("MM", "-", "10@0.70")
    desk.quote("WIDE", "10@0.50", "10@9.00")
    assert trades(desk.apply(OPEN)) == ["5@0.50 WIDE A"]


def test_market_orders_alone_wait_for_a_price():
    desk = JudgedDesk()
    desk.apply(x.Halt(root="ABC"))
    desk.buy("B", "5@MKT")
    desk.sell("S", "5@MKT")
    assert not only(x.Opened, desk.apply(x.Resume(root="ABC", without_quote=True)) + desk.wait(1000))
    assert trades(desk.away("CBOE", "10@1.00", "10@1.20") + desk.wait(400)) == ["5@1.10 B S"]


def test_the_first_business_date_can_make_a_quote_narrow_enough(desk):
    desk.quote("MM", "10@1.00", "10@3.00")
    assert not only(x.Opened, desk.apply(OPEN))
    assert only(x.Opened, desk.apply(x.SetBusinessDate(date="2026-01-05")))


@pytest.mark.parametrize(("price", "routes"), [(None, []), (x.price("1.06"), ["A"])])
def test_a_find_order_that_was_not_marketable_routes_in_a_reopening_only_if_replaced(price, routes):
    desk = JudgedDesk()
    desk.buy("A", "5@1.05", routing=FIND)
    desk.apply(x.Halt(root="ABC"))
    desk.apply(x.ReplaceOrder(order_id="A", price=price))
    desk.away("CBOE", "10@1.00", "10@1.04")
    desk.quote("MM", "10@1.00", "10@1.20")
    events = desk.apply(x.Resume(root="ABC")) + desk.wait(800)
    assert [route.order_id for route in only(x.Routed, events)] == routes
    assert only(x.Opened, events)


def test_a_wider_quality_opening_market_ends_price_discovery(desk):
    desk.apply(x.DefineClass(root="ABC", quality_width=x.price("0.05")))
    desk.quote("MM", "10@1.00", "10@1.20")
    desk.buy("A", "5@1.20")
    assert only(x.Imbalance, desk.apply(OPEN))
    assert trades(desk.apply(x.DefineClass(root="ABC", quality_width=0))) == ["5@1.20 A MM"]

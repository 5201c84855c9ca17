"""A naive model of Options 3 §10(c) at one price, written apart from the engine and checked against it."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from random import Random

import pytest

import exchange as x
from exchange.engine.engine import market_of
from tests.engine.auction_model import pro_rata
from tests.engine.desk import SERIES, Desk, only
from tests.engine.inspection import recount
from tests.engine.ledger import CONTRA
from tests.engine.test_properties import SEEDS

MAKERS = ("PMM", "MM1", "MM2")


@dataclass(eq=False)
class Resting:
    name: str
    open: int
    shown: int
    display: int = 0
    customer: bool = False


class Model:
    def __init__(self, method):
        self.method = method
        self.level = []  # oldest first
        self.left = 0
        self.trades = []

    def remove(self, name):
        self.level = [each for each in self.level if each.name != name]

    def trade(self, size, preferred):
        self.left, self.trades = size, []
        customers = [each for each in self.level if each.customer]
        others = [each for each in self.level if not each.customer]
        for each in customers:
            self.give(each, each.shown)
        holder = self.entitle(others, size, preferred)
        self.pro_rata({each: each.shown for each in others if each is not holder})
        for each in customers:
            self.give(each, each.open)
        self.pro_rata({each: each.open for each in others})
        self.level = sorted((each for each in self.level if each.open), key=lambda each: each.shown == 0)
        for each in self.level:
            each.shown = each.shown or min(each.display, each.open)
        return self.trades

    def entitle(self, others, size, preferred):
        by_name = {each.name: each for each in others}
        holder = by_name.get(preferred) or by_name.get("PMM")
        if holder is None:
            return None
        if holder.name == "PMM" and size <= 5:
            self.give(holder, holder.shown)
            return holder
        percent = {0: 60, 1: 60, 2: 40}.get(len(others) - 1, 40 if holder.name == preferred else 30)
        share = max(Fraction(percent, 100), Fraction(holder.shown, sum(each.shown for each in others)))
        self.give(holder, min(holder.shown, ceil(share * self.left)))
        return holder

    def pro_rata(self, sizes):
        for each, size in pro_rata(sizes, self.left, self.method):
            self.give(each, size)

    def give(self, resting, size):
        if size := min(size, self.left):
            self.trades.append((resting.name, size))
            self.left -= size
            resting.open -= size
            resting.shown = max(0, resting.shown - size)


class Trial:
    def __init__(self, seed):
        self.random = Random(seed)
        self.side, method = self.random.choice(list(x.Side)), self.random.choice(list(x.ProRata))
        self.desk, self.model = Desk(pmm="PMM", pro_rata=method), Model(method)
        self.book = market_of(self.desk.engine).series[SERIES].book(self.side)

    def rest(self, name):
        size = self.random.randint(1, self.random.choice((3, 10, 80)))
        if self.random.random() < 0.25:
            self.quote(self.random.choice(MAKERS), size)
            return
        display = self.random.randint(1, size) if self.random.random() < 0.3 else 0
        customer = self.random.random() < 0.2
        capacity = x.Capacity.PRIORITY_CUSTOMER if customer else x.Capacity.MARKET_MAKER
        # An order has no entitlement, not even the Primary Market Maker's own.
        self.desk.order(
            self.side, name, f"{size}@1.10", capacity=capacity, display_size=display, member="PMM"
        )
        self.model.level.append(Resting(name, size, display or size, display, customer))

    def quote(self, name, size):
        sides = (f"{size}@1.10", "-")
        self.desk.quote(name, *(sides if self.side is x.Side.BUY else reversed(sides)))
        old = next((each for each in self.model.level if each.name == name), None)
        if old is not None and size <= old.open:
            old.open = old.shown = size
        else:
            self.model.remove(name)
            self.model.level.append(Resting(name, size, size))

    def cancel_one(self):
        name = self.random.choice(self.model.level).name
        self.desk.apply(x.WithdrawQuotes(member=name) if name in MAKERS else x.CancelOrder(order_id=name))
        self.model.remove(name)

    def trade(self):
        """The engine's trades, and the model's."""
        everything = sum(each.open for each in self.model.level) + 3
        size = self.random.randint(1, self.random.choice((7, 7, 40, 40, everything)))
        preferred = self.random.choice(("", "", *MAKERS))
        terms = {"preferred": preferred, "time_in_force": x.TimeInForce.IOC}
        trades = only(x.Trade, self.desk.order(CONTRA[self.side], "IN", f"{size}@1.10", **terms))
        makers = [(trade.buyer if self.side is x.Side.BUY else trade.seller, trade.size) for trade in trades]
        return [(who.order_id or who.member, size) for who, size in makers], self.model.trade(size, preferred)


@pytest.mark.parametrize("depth", [2, 4, 40])
@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_the_engine_allocates_as_the_model_does(seed, depth):
    trial, indexed = Trial(seed), False
    for step in range(40):
        for number in range(depth - len(trial.model.level) + 1):
            trial.rest(f"O{step}-{number}")
        trial.cancel_one()
        actual, expected = trial.trade()
        assert actual == expected, f"seed {seed}, step {step}"
        recount(trial.book)
        indexed |= any(level._by_size is not None for level in trial.book.levels)
    assert indexed == (depth == 40)

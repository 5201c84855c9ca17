"""A naive model of who gets an auctioned order, written apart from the engine and fed by the ledger.

Prices are signed as the auctioned order's, so the words are those of a buy.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, inf

import exchange as x
from exchange.engine.prices import CENT
from tests.engine.ledger import CONTRA, Entry


@dataclass(eq=False)
class Rival:
    """A response or a resting offer, and the price at which it takes part."""

    entry: Entry
    price: int
    size: int
    shown: int


class Model:
    def __init__(self, ledger, auction, method):
        agency = auction.agency
        self.terms, self.contra, self.method = auction.terms, auction.contra, method
        self.size = self.left = agency.open
        self.fills = Counter()  # by the other party and the price
        self.bids = ledger.resting(agency.series, agency.side)
        self.offers = ledger.resting(agency.series, CONTRA[agency.side])
        self.best_bid = max((each.booked for each in self.bids), default=-inf)
        if self.terms.mechanism is x.Mechanism.PIM:
            self._bound_pim(agency)
        else:
            self._bound_other(ledger, agency)
        self.may_cross = self.lowest <= self.price <= self.highest
        rivals = [Rival(each, -each.booked, each.open, each.shown) for each in self.offers]
        for each in ledger.responses(auction):
            if each.side is not agency.side:
                rivals.append(Rival(each, -each.limit, *[min(each.open, self.size)] * 2))
        for each in rivals:
            each.price = max(each.price, self.lowest)
        self.rivals = sorted((each for each in rivals if each.price <= self.highest), key=_age)

    def _bound_pim(self, agency):
        limits = [each.limit + CENT for each in self.bids if each.terms is not None]
        self.lowest = min(max([self.best_bid, *limits]), agency.limit)
        self.price = self.highest = max(self.lowest, -self.contra.limit)

    def _bound_other(self, ledger, agency):
        self.price = self.highest = agency.limit
        self.lowest = self.best_bid
        if self.best_bid < self.price and self.customer_bids_at(self.best_bid):
            self.lowest = min(self.best_bid + CENT, self.price)
        if not agency.terms.iso:
            self.lowest = max(self.lowest, -ledger.away_offer(agency.series, CONTRA[agency.side]))
            self.highest = min(self.highest, ledger.away_offer(agency.series, agency.side))

    def customer_bids_at(self, price):
        return any(each.is_customer() and each.booked == price for each in self.bids)

    def conclude(self, ending):
        mechanism = self.terms.mechanism
        if ending is not x.Ending.HALT:
            getattr(self, mechanism.name.lower())()
        elif mechanism is x.Mechanism.PIM:
            self.give(self.contra, self.left, self.price)
        return self.fills

    def pim(self):
        for price in sorted({each.price for each in self.rivals} - {self.price}):
            here = self.at(price)
            if self.matches(price) and 2 * _size(here) >= self.left:
                self.complete(here, price)
            else:
                self.share_out(here, price)
                self.give(self.contra, _size(here) * self.matches(price), price)
        if self.may_cross:
            self.complete(self.at(self.price), self.price)

    def facilitation(self):
        better = self.better()
        if self.may_cross and sum(each.size * (1 + self.matches(each.price)) for each in better) < self.left:
            for each in better:
                if each.entry.is_customer():
                    self.give(each.entry, each.size, self.price)
                    self.rivals.remove(each)
        self.pim()

    def solicitation(self):
        customers = [each for each in self.rivals if each.entry.is_customer()]
        has_customer = self.customer_bids_at(self.price) or any(
            each.price == self.price or each.entry.stamp for each in customers
        )
        if _size(self.rivals if has_customer else self.better()) >= self.left:
            for price in sorted({each.price for each in self.rivals}):
                self.share_out(self.at(price), price)
        elif self.may_cross and not has_customer and all(-each.booked >= self.price for each in self.offers):
            self.give(self.contra, self.left, self.price)

    def block(self):
        prices = sorted({each.price for each in self.rivals})
        volume = {p: min(self.size, _size(each for each in self.rivals if each.price <= p)) for p in prices}
        for price in prices:
            self.share_out(self.at(price), max(prices, key=volume.get))

    def at(self, price):
        return [each for each in self.rivals if each.price == price]

    def better(self):
        return [each for each in self.rivals if each.price < self.price]

    def matches(self, price):
        limit = self.terms.auto_match_limit
        sign = 1 if self.terms.order.side is x.Side.BUY else -1
        return self.terms.auto_match and (limit is None or price >= sign * limit)

    def complete(self, here, price):
        self.share_out(here, price, ceil(Fraction(self.terms.share, 100) * self.size))
        self.give(self.contra, self.left, price)

    def share_out(self, here, price, share=0):
        customers = [each for each in here if each.entry.is_customer()]
        others = [each for each in here if each not in customers]
        for each in customers:
            self.give(each.entry, each.shown, price)
        for each in customers:
            self.give(each.entry, each.size - each.shown, price)
        self.give(self.contra, share, price)
        self.pro_rata({each: each.shown for each in others}, price)
        self.pro_rata({each: each.size - each.shown for each in others}, price)

    def pro_rata(self, sizes, price):
        for rival, size in pro_rata(sizes, self.left, self.method):
            self.give(rival.entry, size, price)

    def give(self, entry, size, price):
        if size := min(size, self.left):
            self.fills[entry, price] += size
            self.left -= size


def pro_rata(sizes, contracts, method):
    """Each one's share, largest first. `sizes` is oldest first."""
    queue = sorted((each for each in sizes if sizes[each]), key=lambda each: -sizes[each])
    left, total = contracts, sum(sizes.values())
    for place, each in enumerate(queue):
        if method is x.ProRata.RECOMPUTED:
            contracts, total = left, sum(sizes[later] for later in queue[place:])
        share = min(sizes[each], ceil(Fraction(contracts * sizes[each], total)), left)
        left -= share
        yield each, share


def _size(rivals):
    return sum(each.size for each in rivals)


def _age(rival):
    return (rival.entry.stamp, 0) if rival.entry.stamp else rival.entry.entered

"""The judge of auctions and crosses in single series. It sees each event before the ledger does."""

from collections import Counter
from math import inf

import exchange as x
from exchange.engine.prices import CENT
from tests.engine.auction_model import Model
from tests.engine.ledger import CONTRA, CROSSES, SIGN

_OF_THE_MARKET = (x.RejectReason.OUTSIDE_NBBO, x.RejectReason.NO_PRICE_IMPROVEMENT)


class Conclusion:
    """An auction that has ended in this step: what it should give, and what it has given."""

    def __init__(self, ledger, auction, ending, method):
        self.auction, self.ending, self.size = auction, ending, auction.agency.open
        self.expected = Model(ledger, auction, method).conclude(ending)
        self.fills = Counter()
        rivals = ledger.resting(auction.agency.series, CONTRA[auction.agency.side])
        rivals += [each for each in ledger.responses(auction) if each.side is not auction.agency.side]
        self.customers = {
            each: (-(each.booked or each.limit), min(each.open, self.size))
            for each in rivals
            if each.is_customer()
        }

    def check(self):
        mechanism, traded = self.auction.terms.mechanism, self.fills.total()
        if mechanism is x.Mechanism.PIM:
            assert traded == self.size, "a PIM always fills"
        if mechanism is x.Mechanism.SOLICITATION:
            assert traded in (0, self.size), "a Solicitation is all or none"
            assert self._given(self.auction.contra) in (0, self.size)
        if mechanism is x.Mechanism.BLOCK:
            assert len({price for _, price in self.fills}) <= 1, "a Block Order trades at one price"
        if self.ending is not x.Ending.HALT:
            self._check_customers()
        assert self.fills == self.expected

    def _check_customers(self):
        """Only a Solicitation that crosses, or a Block Order's better-priced interest, goes ahead of one."""
        mechanism = self.auction.terms.mechanism
        for customer, (asked, size) in self.customers.items():
            for other, price in self.fills if self._given(customer) < size else []:
                if other is self.auction.contra and mechanism is x.Mechanism.SOLICITATION:
                    assert asked != price, f"{customer} was passed over"
                elif other not in self.customers and mechanism is not x.Mechanism.BLOCK:
                    assert asked > price, f"{customer} was passed over"

    def _given(self, entry):
        return sum(size for (other, _), size in self.fills.items() if other is entry)


class AuctionJudge:
    def __init__(self, ledger, settings):
        self.ledger, self.settings = ledger, settings
        self.ended = {}  # in this step, by id
        self.cross = None  # this step's orders, and whether they may execute

    @property
    def command(self):
        return self.ledger.command

    def end_step(self):
        for conclusion in self.ended.values():
            conclusion.check()
        if self.cross is not None:
            order_ids, may_execute = self.cross
            for entry in map(self.ledger.entries.get, order_ids):
                assert entry.terms.size == (entry.filled + entry.away if may_execute else entry.cancelled)
        self.ended, self.cross = {}, None
        for entry in self.ledger.entries.values():
            if entry.auction_id:
                assert entry.stamp == entry.held == 0, f"{entry} is on the book"
                assert not entry.open or entry.auction_id in self.ledger.auctions, f"{entry} was left behind"
        for auction in self.ledger.auctions.values():
            self._check_may_go_on(auction)

    def _check_may_go_on(self, auction):
        agency = auction.agency
        assert self.ledger.is_open(agency.series)
        assert agency.open == agency.terms.size
        assert auction.contra is None or auction.contra.open == agency.open
        if isinstance(self.command, x.AdvanceClock):
            assert auction.due > self.command.to
        if auction.terms.mechanism is x.Mechanism.PIM:
            bid = self.ledger.displayed_bid(agency.series, agency.side)
            assert bid <= agency.limit
            older = [e for e in self.ledger.resting(agency.series, agency.side) if e.displayed == bid]
            assert bid <= -auction.contra.limit or any(e.stamp <= auction.contra.entered[0] for e in older)

    def on_Rejected(self, event):
        if isinstance(self.command, x.NewAuction) and event.reason in _OF_THE_MARKET:
            assert event.reason is self._objection(event.series)

    def on_Accepted(self, event):
        command = self.command
        if not isinstance(command, x.NewAuction) or event.order is not command.order:
            return
        assert self.ledger.is_open(event.series)
        if command.mechanism in CROSSES:
            orders = [command.order, *command.contras]
            may_execute = all(self._may_cross(event.series, each) for each in orders)
            self.cross = [each.order_id for each in orders], may_execute
        else:
            assert self._objection(event.series) is None

    def _objection(self, series):
        ledger, order = self.ledger, self.command.order
        side, other, price = order.side, CONTRA[order.side], SIGN[order.side] * order.price
        bid, offer = ledger.displayed_bid(series, side), inf
        if not order.iso:
            bid = max(bid, -ledger.away_offer(series, other))
            offer = min(-ledger.displayed_bid(series, other), ledger.away_offer(series, side))
        if not bid <= price <= offer:
            return x.RejectReason.OUTSIDE_NBBO
        is_small = order.size < 50 and offer - bid == CENT
        improves = -ledger.best_offer(series, other) + CENT <= price <= offer - CENT * is_small
        is_pim = self.command.mechanism is x.Mechanism.PIM
        return x.RejectReason.NO_PRICE_IMPROVEMENT if is_pim and not improves else None

    def _may_cross(self, series, order):
        ledger, price = self.ledger, SIGN[order.side] * order.price
        if any(each.is_customer() and each.booked == price for each in ledger.resting(series, order.side)):
            return False
        return price <= min(ledger.best_offer(series, order.side), ledger.away_offer(series, order.side))

    def on_AuctionStarted(self, event):
        command, order = self.command, self.command.order
        assert event.due == event.time + self.settings.of(event.series)["auction_period"]
        assert event.side == (None if command.hide_side else order.side)
        assert event.price == (None if command.hide_price else order.price)
        assert event.size == (None if command.hide_size else order.size)
        running = [each.terms.mechanism for each in self.ledger.auctions_in(event.series)]
        assert [*running, event.mechanism].count(x.Mechanism.PIM) <= 1

    def on_AuctionEnded(self, event):
        ledger = self.ledger
        auction = ledger.auctions[event.order_id]  # and the ledger forgets it, so it cannot end twice
        if event.ending is x.Ending.TIMER:
            assert isinstance(self.command, x.AdvanceClock)
            assert auction.due <= event.time
            assert auction is min(ledger.auctions.values(), key=lambda each: each.due)
        elif event.ending is x.Ending.EARLY:
            assert event.mechanism is x.Mechanism.PIM
            assert ledger.displayed_bid(event.series, auction.agency.side) > -auction.contra.limit
        else:
            assert auction is ledger.auctions_in(event.series)[0]
        method = self.settings.of(event.series)["pro_rata"]
        self.ended[event.order_id] = Conclusion(ledger, auction, event.ending, method)

    def on_Trade(self, event):
        if event.mechanism is None:
            return
        side = x.Side.BUY if event.buyer.liquidity is x.Liquidity.AGENCY else x.Side.SELL
        parties = {x.Side.BUY: event.buyer, x.Side.SELL: event.seller}
        agency, other = (self.ledger.find(event.series, each, parties[each]) for each in (side, CONTRA[side]))
        price = SIGN[side] * event.price
        assert (agency.side, other.side) == (side, CONTRA[side])
        assert self._least_price(other) <= price <= agency.limit
        assert 0 < event.size <= min(agency.open, other.open)
        if event.mechanism in CROSSES:
            return
        self.ended[agency.terms.order_id].fills[other, price] += event.size
        if event.mechanism is not x.Mechanism.PIM:
            assert price >= -self.ledger.best_offer(event.series, other.side), "it passed a better bid"
        if event.mechanism is not x.Mechanism.PIM and not agency.terms.iso:
            away_bid, away_offer = (self.ledger.away_offer(event.series, each) for each in (other.side, side))
            assert -away_bid <= price <= away_offer, "it traded through"

    def _least_price(self, entry):
        auction = self.ended[entry.auction_id].auction if entry.auction_id in self.ended else None
        if auction is None or entry is not auction.contra or not auction.terms.auto_match:
            return -(entry.booked or entry.limit)
        limit = auction.terms.auto_match_limit
        return -inf if limit is None else min(-entry.limit, -SIGN[entry.side] * limit)

"""Holds each event to the rules, knowing only the events before it and nothing of the engine's state."""

from math import inf

import exchange as x
from exchange.engine import rules
from exchange.engine.increments import INCREMENTS
from tests.engine.ledger import CONTRA, SIGN, Ledger

ENTITLEMENTS = (rules.PRIMARY_MARKET_MAKER, rules.PREFERRED_MARKET_MAKER, rules.SMALL_ORDER)


class Judge:
    def __init__(self, classes):
        self.classes = classes
        self.ledger = Ledger()
        self.time = 0
        self.command = None
        self.timer_ended = None  # the last one to expire in this step
        self.arrived = None
        self.first_price = None  # our best offer when it arrived
        self.finds = False  # whether it is a FIND order that is to get a timer
        self.exposure_due = None

    def step(self, command, events):
        self.command, self.timer_ended, self.arrived = command, None, None
        for event in events:
            assert event.time >= self.time, "time ran back"
            self.time = event.time
            if self.exposure_due is not None:
                assert (type(event), event.order_id) == (x.Exposed, self.exposure_due)
                self.exposure_due = None
            getattr(self, "on_" + type(event).__name__, lambda event: None)(event)
            self.ledger.apply(event)
            if isinstance(event, x.Accepted) or (isinstance(event, x.Replaced) and not event.kept_priority):
                self._arrive(self.ledger.order(event))
        assert self.exposure_due is None
        if self.arrived is not None and self.arrived.terms.routing is x.Routing.FIND:
            assert (self.arrived.timer is not None) == (self.finds and self.arrived.open > 0)
        for entry in self.ledger.end_step():
            _check_sizes(entry)
        self._check_venues()
        for series in {entry.series for entry in self.ledger.entries.values()}:
            if not self.ledger.is_halted(series):
                self._check_at_rest(series)

    def _arrive(self, entry):
        ledger = self.ledger
        offers = [-other.booked for other in ledger.resting(entry.series, CONTRA[entry.side])]
        self.arrived, self.first_price = entry, min(offers, default=inf)
        away = ledger.away_offer(entry.series, entry.side)
        self.finds = ledger.routing_on and away < inf and away <= min(entry.limit, self.first_price)

    def on_Trade(self, event):
        ledger, series, side = self.ledger, event.series, event.taker
        parties = {x.Side.BUY: event.buyer, x.Side.SELL: event.seller}
        taker, maker = (ledger.find(series, each, parties[each]) for each in (side, CONTRA[side]))
        price = SIGN[side] * event.price
        assert not ledger.is_halted(series)
        assert event.size > 0
        assert (parties[side].open, parties[maker.side].open) == (
            taker.open - event.size,
            maker.open - event.size,
        )
        assert -maker.booked == price <= taker.limit
        if not (taker.terms and taker.terms.iso):
            assert price <= ledger.away_offer(series, side), "the incoming side traded through"
        away = ledger.away_offer(series, maker.side)
        assert maker.booked <= away or away < maker.displayed, "the resting side traded through"
        for other in ledger.resting(series, maker.side):
            assert other is maker or not _ranks_ahead(other, maker), f"{other} was passed over"
        if event.rule in ENTITLEMENTS:
            assert maker.terms is None
            assert price <= ledger.away_offer(series, side)
        if event.rule == rules.PREFERRED_MARKET_MAKER:
            assert (taker, price) == (self.arrived, self.first_price)
            assert taker.terms.preferred == parties[maker.side].member

    def on_Booked(self, event):
        ledger, sign = self.ledger, SIGN[event.side]
        entry = ledger.find(event.series, event.side, event)
        booked, displayed = sign * event.booked, sign * event.displayed
        assert 0 < event.shown <= event.open
        assert event.open == entry.open or entry.terms is None
        assert 0 < event.booked < x.price("100000")
        assert displayed <= booked <= entry.limit or event.rule == rules.ZERO_BID
        if entry.stamp and event.rule != rules.RESERVE_REFRESH:
            assert (event.stamp != entry.stamp) == (booked != entry.booked)
        if ledger.is_halted(event.series):
            return
        assert INCREMENTS[self.classes[event.series[:-15]]].allows(displayed)
        if entry.stamp and entry.displayed == entry.limit:
            assert (booked, displayed) == (entry.limit, entry.limit), "it left its limit"
        if not entry.stamp or (booked, displayed) != (entry.booked, entry.displayed):
            assert (booked, displayed) == self._place(entry, sign * event.limit or inf)
            if booked != displayed and entry.terms is not None:
                self.exposure_due = event.order_id

    def _place(self, entry, limit):
        """Where interest must book and display. Only by joining may it lock or cross an away market."""
        away = self.ledger.away_offer(entry.series, entry.side)
        best = max((other.displayed for other in self.ledger.resting(entry.series, entry.side)), default=-inf)
        if entry.stamp and away == entry.displayed:
            return away, away
        if limit < away:
            return limit, limit
        if away <= best <= limit:
            return best, best
        return away, INCREMENTS[self.classes[entry.series[:-15]]].below(away)

    def on_Exposed(self, event):
        entry = self.ledger.order(event)
        assert not self.ledger.is_halted(event.series)
        assert (event.size, SIGN[event.side] * event.price) == (entry.shown, entry.booked)

    def on_TimerStarted(self, event):
        ledger, entry = self.ledger, self.ledger.order(event)
        assert entry.terms.routing is not x.Routing.DNR
        assert entry.terms.routing is x.Routing.SRCH or entry is self.arrived
        assert entry.terms.time_in_force is not x.TimeInForce.IOC
        assert entry.timer is None
        assert entry.stamp
        assert ledger.routing_on
        assert entry.limit >= ledger.away_offer(event.series, entry.side)
        assert 0 < event.due - event.time <= x.SECOND

    def on_TimerEnded(self, event):
        assert event.due == self.ledger.order(event).timer
        if event.expired:
            assert isinstance(self.command, x.AdvanceClock)
            assert event.due <= event.time
            assert event.due == min(entry.timer or inf for entry in self.ledger.entries.values())
            self.timer_ended = event

    def on_Routed(self, event):
        ledger, entry, price = self.ledger, self.ledger.order(event), SIGN[event.side] * event.price
        assert self.timer_ended is not None, "it routed without a timer"
        assert (self.timer_ended.order_id, self.timer_ended.time) == (event.order_id, event.time)
        assert ledger.routing_on
        assert ledger.is_routable(event.venue)
        assert not ledger.is_halted(event.series)
        quoted_price, quoted_size = ledger.protected(event.series, event.side)[event.venue]
        assert price == quoted_price == ledger.away_offer(event.series, event.side) <= entry.limit
        assert event.size == min(entry.open, quoted_size) > 0
        assert all(price < -other.booked for other in ledger.resting(event.series, CONTRA[event.side]))

    def on_FilledAway(self, event):
        assert 0 < event.size <= self.ledger.order(event).away

    def _check_venues(self):
        stuck = {self.ledger.routes[route_id].venue for route_id in self.ledger.stuck}
        for name, venue in self.ledger.venues.items():
            assert venue.firm == (not (venue.self_help or venue.silent or name in stuck))

    def _check_at_rest(self, series):
        ledger, best = self.ledger, []
        for side in x.Side:
            resting, away = ledger.resting(series, side), ledger.away_offer(series, side)
            quotes = ledger.protected(series, side).items()
            can_route = any(price == away and ledger.is_routable(venue) for venue, (price, _) in quotes)
            best.append(max((entry.booked for entry in resting), default=-inf))
            for entry in resting:
                if entry.displayed != entry.limit:
                    assert away == entry.booked or away < entry.displayed, f"{entry} did not follow {away}"
                searches = entry.terms is not None and entry.terms.routing is x.Routing.SRCH
                if searches and entry.limit >= away and can_route and ledger.routing_on:
                    assert entry.timer is not None, f"{entry} is marketable away and has no timer"
        assert sum(best) < 0, f"the book of {series} is locked or crossed"


def _ranks_ahead(other, maker):
    """Whether `other` must be done before `maker` trades. What shows nothing is trading its hidden size."""
    if other.booked != maker.booked:
        return other.booked > maker.booked
    if other.shown and not maker.shown:
        return True
    if not other.is_customer() or (maker.shown and not other.shown):
        return False
    return not maker.is_customer() or other.stamp < maker.stamp


def _check_sizes(entry):
    assert min(entry.open, entry.away) >= 0
    assert bool(entry.open) == bool(entry.stamp) == bool(entry.shown), f"{entry} is open and not on the book"
    assert entry.stamp or entry.timer is None
    if entry.terms is not None:
        assert entry.terms.size - entry.reduced == entry.filled + entry.open + entry.away + entry.cancelled
        assert not (entry.open and (entry.cancelling or entry.terms.time_in_force is x.TimeInForce.IOC))
        assert entry.open in (0, entry.total - entry.filled - entry.away)
        assert not entry.terms.all_or_none or entry.filled in (0, entry.total)

"""Holds each event to the rules, knowing only the events before it and nothing of the engine's state."""

from math import inf

import exchange as x
from exchange.engine import rules
from tests.engine.judge_auctions import AuctionJudge
from tests.engine.judge_day import DayJudge
from tests.engine.judge_opening import OpeningJudge
from tests.engine.judge_ranges import Ranges, Settings
from tests.engine.ledger import CONTRA, SIGN, Ledger, is_all_or_none, is_of_opening, taker_side

ENTITLEMENTS = (rules.PRIMARY_MARKET_MAKER, rules.PREFERRED_MARKET_MAKER, rules.SMALL_ORDER)
IMMEDIATE = (x.TimeInForce.IOC, x.TimeInForce.FOK)


class Judge:
    def __init__(self):
        self.ledger, self.settings = Ledger(), Settings()
        self.ranges = Ranges(self.ledger, self.settings)
        self.day = DayJudge(self.ledger, self.settings)
        self.opening = OpeningJudge(self.ledger, self.settings)
        self.auctions = AuctionJudge(self.ledger, self.settings)
        self.time = 0
        self.command = None
        self.timer_ended = None  # the last one to expire in this step
        self.arrived = None
        self.first_price = None  # our best offer when it arrived
        self.finds = False  # whether it is a FIND order that is to get a timer
        self.exposure_due = None

    def step(self, command, events):
        self.command, self.timer_ended, self.arrived = command, None, None
        self.ledger.command = command
        self.settings.see(command, events)
        for event in events:
            self._see(event)
        assert self.exposure_due is None
        self._arrival_ends()
        self.ranges.end_step(command)
        self.auctions.end_step()
        for entry in self.ledger.end_step():
            _check_sizes(entry)
        self._check_venues()
        for series in {entry.series for entry in self.ledger.entries.values()}:
            if self.ledger.is_open(series):
                self._check_at_rest(series)
        self.day.end_step()
        self.opening.end_step()

    def _see(self, event):
        assert event.time >= self.time, "time ran back"
        self.time = event.time
        if self.exposure_due is not None:
            assert (type(event), event.order_id) == (x.Exposed, self.exposure_due)
            self.exposure_due = None
        if isinstance(event, x.Elected | x.Restricted | x.AuctionEnded) or (
            isinstance(event, x.TimerEnded) and event.expired
        ):
            self._arrival_ends()
        self.ranges.see(self.command, event)
        for judge in (self.day, self.auctions, self.opening if is_of_opening(event) else self):
            getattr(judge, "on_" + type(event).__name__, lambda event: None)(event)
        self.ledger.apply(event)
        is_replaced = isinstance(event, x.Replaced) and not event.kept_priority
        if is_replaced or isinstance(event, x.Accepted | x.Elected):
            self._arrive(self.ledger.order(event))

    def _arrive(self, entry):
        ledger = self.ledger
        if entry.stop or entry.auction_id or not ledger.is_open(entry.series):
            return
        self.arrived, self.first_price = entry, ledger.best_offer(entry.series, entry.side)
        away = ledger.away_offer(entry.series, entry.side)
        self.finds = ledger.routing_on and away < inf and away <= min(entry.limit, self.first_price)

    def _arrival_ends(self):
        entry, self.arrived = self.arrived, None
        if entry is not None and _routing(entry) is x.Routing.FIND:
            assert (entry.timer is not None) == (self.finds and entry.open > 0)

    def on_Trade(self, event):
        if event.mechanism is not None:
            return
        ledger, series, side = self.ledger, event.series, taker_side(event)
        parties = {x.Side.BUY: event.buyer, x.Side.SELL: event.seller}
        taker, maker = (ledger.find(series, each, parties[each]) for each in (side, CONTRA[side]))
        price = SIGN[side] * event.price
        assert ledger.is_open(series)
        assert event.size > 0
        assert parties[maker.side].liquidity is x.Liquidity.MAKER
        assert taker.post_only is x.PostOnly.OFF, "it was only to add liquidity"
        assert not (taker.stop)
        assert not (taker.is_for_opening())
        if maker.is_market_maker() and parties[side].capacity in (x.Capacity.MARKET_MAKER, x.Capacity.FIRM):
            assert taker.member != maker.member, "a Market Maker traded with itself"
        assert (parties[side].open, parties[maker.side].open) == (
            taker.open - event.size,
            maker.open - event.size,
        )
        assert -maker.booked == price <= taker.edge <= taker.limit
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
        assert ledger.is_open(event.series)
        assert not (entry.stop)
        assert not (entry.is_for_opening())
        assert displayed <= booked <= entry.edge
        if entry.stamp and event.rule != rules.RESERVE_REFRESH:
            assert (event.stamp != entry.stamp) == (booked != entry.booked)
        if event.rule == rules.RESERVE_REFRESH:
            _check_refresh(entry, event)
        assert self.settings.grid(event.series).allows(displayed)
        if entry.stamp and entry.displayed == entry.limit:
            assert (booked, displayed) == (entry.limit, entry.limit), "it left its limit"
        if not entry.stamp or (booked, displayed) != (entry.booked, entry.displayed):
            assert (booked, displayed) == self._place(entry, entry.edge)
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
        return away, self.settings.grid(entry.series).below(away)

    def on_Exposed(self, event):
        entry = self.ledger.order(event)
        assert self.ledger.is_open(event.series)
        assert (event.size, SIGN[event.side] * event.price) == (entry.shown, entry.booked)

    def on_TimerStarted(self, event):
        ledger, entry = self.ledger, self.ledger.order(event)
        assert _routing(entry) is x.Routing.SRCH or (
            _routing(entry) is x.Routing.FIND and entry is self.arrived
        )
        assert ledger.is_open(event.series)
        assert entry.timer is None
        assert entry.stamp
        assert ledger.routing_on
        assert entry.edge >= ledger.away_offer(event.series, entry.side)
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
        assert ledger.is_open(event.series)
        quoted_price, quoted_size = ledger.protected(event.series, event.side)[event.venue]
        assert price == quoted_price == ledger.away_offer(event.series, event.side) <= entry.edge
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
                if entry.displayed != entry.edge:
                    assert away == entry.booked or away < entry.displayed, f"{entry} did not follow {away}"
                if (
                    _routing(entry) is x.Routing.SRCH
                    and entry.edge >= away
                    and can_route
                    and ledger.routing_on
                ):
                    assert entry.timer is not None, f"{entry} is marketable away and has no timer"
        assert sum(best) < 0, f"the book of {series} is locked or crossed"


def _routing(entry):
    if entry.terms is None or entry.terms.time_in_force in IMMEDIATE or entry.post_only is not x.PostOnly.OFF:
        return x.Routing.DNR
    return entry.terms.routing


def _check_refresh(entry, event):
    assert entry.shown == 0 or entry.terms.refresh is x.Refresh.ANY_EXECUTION
    assert event.stamp > entry.stamp
    least, most = (entry.display_size + way * entry.terms.refresh_range for way in (-1, 1))
    assert max(entry.shown, min(least, entry.open)) <= event.shown <= most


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
    is_placed = entry.stamp or entry.held or (entry.auction_id and entry.open)
    assert bool(entry.open) == bool(is_placed), f"{entry} is open and not on the book"
    assert bool(entry.stamp) == bool(entry.shown)
    assert entry.stamp or entry.timer is None
    if entry.terms is not None:
        assert entry.terms.size - entry.reduced == entry.filled + entry.open + entry.away + entry.cancelled
        is_immediate = entry.terms.time_in_force in IMMEDIATE and not entry.auction_id
        assert not (entry.open and (entry.cancelling or is_immediate))
        assert entry.open in (0, entry.total - entry.filled - entry.away)
        assert not is_all_or_none(entry) or entry.filled in (0, entry.total)

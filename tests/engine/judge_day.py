"""The judge of what a state, a date or a restriction allows, and of stops."""

from math import inf

import exchange as x
from tests.engine.ledger import SIGN

_KEPT_OVERNIGHT = (x.TimeInForce.GTC, x.TimeInForce.GTD)


class DayJudge:
    def __init__(self, ledger, settings):
        self.ledger, self.settings = ledger, settings
        self.reached = set()  # the stops that a trade or a displayed price has reached in this step
        self.traded_through = set()

    def on_Accepted(self, event):
        ledger, order = self.ledger, event.order
        assert ledger.state(event.series) not in (x.TradingState.CLOSED, x.TradingState.EXPIRED)
        assert (order.member, "", x.Restriction.KILL_SWITCH) not in ledger.restrictions
        if order.order_type is x.OrderType.OPENING_SWEEP:
            assert not self._is_purged(order.member, event.series)
        elif order.time_in_force is not x.TimeInForce.OPG:
            assert (order.member, "", x.Restriction.MARKET_WIDE_RISK) not in ledger.restrictions
        if not ledger.is_open(event.series):
            assert order.time_in_force not in (x.TimeInForce.IOC, x.TimeInForce.FOK)
            assert order.add_liquidity is x.PostOnly.OFF
        elif order.order_type is x.OrderType.MARKET and not order.stop_price:
            assert not is_limited(ledger, event.series)

    def on_Held(self, event):
        entry = self.ledger.find(event.series, event.side, event)
        assert entry.stop or not self.ledger.is_open(event.series)
        assert (SIGN[event.side] * event.limit or inf) == entry.limit
        assert event.open == entry.open or entry.terms is None

    def on_Trade(self, event):
        self._note_displays(event.series)
        for entry in self._stops(event.series) if self._elects(event) else []:
            if SIGN[entry.side] * event.price >= entry.stop:
                self.traded_through.add(entry)

    def _elects(self, trade):
        """A QCC with Stock may be reported after its series has stopped trading."""
        return trade.mechanism is None or self.ledger.is_open(trade.series)

    def on_Elected(self, event):
        self._note_displays(event.series)
        assert self.ledger.is_open(event.series)
        assert self.ledger.order(event) in self.reached | self.traded_through, (
            "nothing reached its stop price"
        )

    def on_Cancelled(self, event):
        if event.reason is x.CancelReason.STOP_ELECTABLE:
            assert self._is_electable(self.ledger.order(event))
        self._note_displays(event.series)

    def on_StateChanged(self, event):
        """Nothing is elected by the trade of a PIM that a halt ends."""
        if event.state is not x.TradingState.OPEN:
            self.traded_through -= set(self._stops(event.series))

    def on_Withdrawn(self, event):
        self._note_displays(event.series)

    def end_step(self):
        for entry in self.ledger.entries.values():
            if entry.stop:
                assert not self._is_electable(entry), f"{entry} was not elected"
                assert entry not in self.traded_through, f"{entry} was not elected by a trade"
            if entry.open and (entry.terms is None or entry.auction_id == entry.terms.auction_id):
                self._check_may_stay(entry)
        self.reached, self.traded_through = set(), set()
        for series, event in self.ledger.states.items():
            conditions = self.ledger.classes.get(series[:-15])
            if event.state in (x.TradingState.OPEN, x.TradingState.OPENING):
                assert not event.halted
                assert not conditions or (conditions.session is x.Session.OPEN and not conditions.halted)

    def _check_may_stay(self, entry):
        ledger, terms, state = self.ledger, entry.terms, self.ledger.state(entry.series)
        assert state is not x.TradingState.EXPIRED
        assert bool(entry.stamp) == (state is x.TradingState.OPEN and not (entry.stop or entry.auction_id))
        if state is x.TradingState.CLOSED:
            assert terms.time_in_force in _KEPT_OVERNIGHT
        if terms is None or terms.order_type is x.OrderType.OPENING_SWEEP:
            assert not self._is_purged(entry.member, entry.series)
        if terms is not None:
            assert (entry.member, "", x.Restriction.KILL_SWITCH) not in ledger.restrictions
            assert not "" < terms.expire_date < self.settings.date
            if entry.series in ledger.states and ledger.states[entry.series].closing_only:
                assert terms.position_effect is x.PositionEffect.CLOSE or entry.is_market_maker()

    def _is_purged(self, member, series):
        kinds = (("", x.Restriction.QUOTES_MARKET_WIDE), (series[:-15], x.Restriction.QUOTES_IN_CLASS))
        return any((member, *kind) in self.ledger.restrictions for kind in kinds)

    def _stops(self, series):
        return [entry for entry in self.ledger.entries.values() if entry.stop and entry.series == series]

    def _is_electable(self, entry):
        return self.ledger.displayed_bid(entry.series, entry.side) >= entry.stop

    def _note_displays(self, series):
        self.reached.update(filter(self._is_electable, self._stops(series)))


def is_limited(ledger, series):
    conditions = ledger.classes.get(series[:-15])
    return conditions is not None and conditions.limit_state is not x.LimitState.NORMAL

"""A seeded stream of every kind of command, which adapts to the events that it is shown.

Apply `setup()`, then each `next()`, and pass all the events to `see()`. The same seed and events always give
the same commands. With `complex_orders=False` every order and auction is for a single series.
"""

from random import Random

import exchange as x
from exchange.engine.complex.notation import is_strategy
from exchange.engine.increments import INCREMENTS
from exchange.engine.prices import CENT
from tests.engine import flow_auctions, flow_complex, flow_day, flow_risk, flow_venues
from tests.engine.flow_auctions import Auctions
from tests.engine.flow_day import Day
from tests.engine.flow_risk import MARKET_MAKERS
from tests.engine.flow_terms import new_order
from tests.engine.flow_venues import VENUES
from tests.engine.invalid import invalid_command

START = 1_767_625_200 * x.SECOND  # 10:00 Eastern on 2026-01-05
CLASSES = {"ABC": "penny", "XYZ": "nickel"}
CENTRES = {
    "ABC270115C00050000": x.price("1.10"),
    "ABC270115C00045000": x.price("3.00"),
    "ABC260116P00020000": x.price("0.02"),
    "XYZ270115C00100000": x.price("3.00"),
    "XYZ270115P00060000": x.price("0.10"),
}


class Flow:
    def __init__(self, seed, *, classes=CLASSES, centres=CENTRES, complex_orders=True):
        self.random = Random(seed)
        self.classes, self.centres = classes, centres
        self.complex_orders, self.strategies = complex_orders, []
        self.now = START
        self.orders = {}  # the terms of those that may still be open, by id
        self.routes = {}  # the unanswered ones, by id
        self.answered = []
        self.quotes = {}
        self.day, self.auctions = Day(), Auctions()
        self.count = 0
        # Each seed has its own mix and a series that it favours, so that some runs build deep books.
        mix = _MIX | _COMPLEX_MIX if complex_orders else _MIX
        self.mix = {draw: weight * self.random.choice((0.3, 1, 1, 2)) for draw, weight in mix.items()}
        self.favour = [1] * len(centres)
        self.favour[self.random.randrange(len(centres))] = self.random.choice((4, 20, 100))

    def setup(self):
        return [
            x.AdvanceClock(to=START),
            x.SetBusinessDate(date=self.day.date),
            *(x.DefineClass(root=root, increments=name, pmm="PMM") for root, name in self.classes.items()),
            *(x.ListSeries(series=series) for series in self.centres),
            *(flow_complex.first_settings(self) if self.complex_orders else []),
            *flow_risk.first_settings(self),
        ]

    def next(self):
        command = self.random.choices(list(self.mix), self.mix.values())[0](self)
        self.day.note(command)
        if isinstance(command, x.AdvanceClock):
            self.now = max(self.now, command.to)
        return command

    def see(self, events):
        for event in events:
            self.day.see(event)
            self.auctions.see(event)
            if isinstance(event, x.Accepted):
                self.orders[event.order_id] = event.order
            elif isinstance(event, x.Routed):
                self.routes[event.route_id] = event
            elif isinstance(event, x.FilledAway | x.Returned) and self.routes.pop(event.route_id, None):
                self.answered = [*self.answered[-4:], event]
            elif isinstance(event, x.Trade | x.SpreadTrade):
                self._forget(
                    party.order_id for party in (event.buyer, event.seller) if self._ends(party, event)
                )
            elif _is_last_word(event):
                self._forget([event.order_id])

    def _ends(self, party, trade):
        """In a leg's trade, a Complex Order's open size is only the leg's."""
        order = self.orders.get(party.order_id)
        return order is not None and not party.open and is_strategy(order.series) == is_strategy(trade.series)

    def _forget(self, order_ids):
        away = {route.order_id for route in self.routes.values()}
        for order_id in order_ids:
            if order_id not in away:
                self.orders.pop(order_id, None)

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *choices):
        return self.random.choice(choices)

    def series(self):
        return self.random.choices(list(self.centres), self.favour)[0]

    def size(self):
        return self.random.randint(1, self.pick(5, 12, 12, 60))

    def price(self, series, side, low, high):
        """From `low` to `high` increments more aggressive than the series' centre, and at least one."""
        grid, price = INCREMENTS[self.classes[series[:-15]]], self.centres[series]
        steps = self.random.randint(low, high) * (1 if side is x.Side.BUY else -1)
        for _ in range(abs(steps)):
            price = grid.above(price) if steps > 0 else grid.below(price)
        return max(price, grid.low)

    def new_id(self):
        self.count += 1
        return f"O{self.count}"

    def order(self):
        return new_order(self)

    def _open_order(self):
        if self.routes and self.chance(0.3):
            return self.orders.get(self.pick(*self.routes.values()).order_id)
        return self.pick(*self.orders.values()) if self.orders else None

    def cancel(self):
        if (order := self._open_order()) is None:
            return self.order()
        reason = x.CancelReason.OPERATOR if self.chance(0.1) else x.CancelReason.REQUESTED
        return x.CancelOrder(order_id=order.order_id, member=self.pick("", order.member), reason=reason)

    def replace(self):
        if (order := self._open_order()) is None:
            return self.order()
        if is_strategy(order.series):
            return flow_complex.replace(self, order)
        to_market = self.chance(0.04)
        reprice = not to_market and self.chance(0.45)
        restop = self.chance(0.5 if order.stop_price else 0.01)
        return x.ReplaceOrder(
            order_id=order.order_id,
            size=self.pick(None, self.size(), self.random.randint(0, order.size), order.size + 2),
            price=self.price(order.series.upper(), order.side, -3, 4) if reprice else None,
            member=self.pick("", order.member),
            order_type=x.OrderType.MARKET if to_market else None,
            display_size=self.random.randint(0, 3) if self.chance(0.1) else None,
            stop_price=self.price(order.series.upper(), order.side, -2, 4) if restop else None,
        )

    def _sides(self, series, reach):
        bid, offer = (self.price(series, side, -4, reach) for side in x.Side)
        return {
            "bid": 0 if self.chance(0.5 if bid <= 5 * CENT else 0.03) else bid,
            "bid_size": 0 if self.chance(0.1) else self.size(),
            "offer": offer,
            "offer_size": 0 if self.chance(0.1) else self.size(),
        }

    def quote(self):
        member, series = self.pick(*MARKET_MAKERS), self.series()
        sides = self._sides(series, self.pick(-1, 0, 2))
        if (last := self.quotes.get((member, series))) is not None and self.chance(0.3):
            sides.update(bid=last.bid, offer=last.offer)
        elif self.chance(0.06):
            sides["offer"] += self.pick(100, 200, 600) * CENT  # perhaps too wide for an opening
        sides["post_only"] = self.pick(*x.PostOnly) if self.chance(0.25) else x.PostOnly.OFF
        quote = x.Quote(member=member, series=series, cancel_if_repriced=self.chance(0.2), **sides)
        self.quotes[member, series] = quote
        return quote

    def bulk_quote(self):
        return x.BulkQuote(quotes=[self.quote() for _ in range(self.random.randint(0, 4))])

    def withdraw_quotes(self):
        return x.WithdrawQuotes(member=self.pick(*MARKET_MAKERS), root=self.pick("", *self.classes))

    def away_quote(self):
        series = self.series()
        sides = self._sides(series, self.pick(-1, -1, 0, 3))
        for name in ("bid", "offer"):
            if sides[name] > CENT and self.chance(0.12):
                sides[name] += self.pick(-CENT, CENT, 2 * CENT, CENT // 2)
        return x.AwayQuote(venue=self.pick(*VENUES), series=series, firm=self.chance(0.92), **sides)

    def advance_clock(self):
        self.now += self.pick(1, 50, 100, 100, 199, 200, 1000) * x.MILLISECOND
        return x.AdvanceClock(to=START if self.chance(0.02) else self.now, late=self.chance(0.2))


def _is_last_word(event):
    if isinstance(event, x.Rejected):
        return event.reason is x.RejectReason.UNKNOWN_ORDER
    return isinstance(event, x.Cancelled) or (isinstance(event, x.LeggedIn) and not event.open)


_MIX = {
    Flow.order: 36,
    Flow.cancel: 5,
    Flow.replace: 8,
    Flow.quote: 9,
    Flow.bulk_quote: 1,
    Flow.withdraw_quotes: 0.4,
    Flow.away_quote: 20,
    Flow.advance_clock: 9,
    flow_auctions.new_auction: 7,
    flow_auctions.take_part: 18,
    flow_auctions.broker_dealer: 2,
    flow_venues.route_reply: 6,
    flow_venues.route_overdue: 0.4,
    flow_venues.set_venue: 3,
    flow_venues.set_routing: 1,
    flow_day.disturb: 1.6,
    flow_day.mend: 16,
    flow_day.restart: 0.15,
    flow_day.listing: 1,
    flow_risk.set_limits: 1.5,
    flow_risk.set_protections: 1,
    flow_risk.kill_switch: 0.25,
    flow_risk.clearing: 0.6,
    invalid_command: 3,
}
_COMPLEX_MIX = {flow_complex.complex_order: 16, flow_complex.settings: 1}

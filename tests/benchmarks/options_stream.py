"""A seeded stream in many series: 60% quotes, 25% away quotes, and 15% orders and cancels."""

from collections import Counter
from random import Random

import exchange as x
from exchange import AwayQuote, CancelOrder, NewOrder, Quote
from exchange.engine import rules
from tests.benchmarks.options_market import (
    BROKERS,
    CAPACITIES,
    CENT,
    MAKERS,
    ROUTINGS,
    VENUES,
    protected_engine,
    symbols,
)

SHARES = [60, 25, 15]
SIZES = [10, 20, 30, 50, 100]
PER_TICK = 100
SERIES_INTERVAL = 30 * x.MILLISECOND  # between the commands of one series, however many there are
QUOTE, AWAY, NEW, CANCEL, CLOCK, REPLY = range(6)


def run(engine, steps):
    """As in the plain stream, making the commands is part of the work. Returns the last step's events."""
    apply, events = engine.apply, []
    for step in steps:
        kind = step[0]
        if kind == QUOTE:
            _, member, series, bid, bid_size, offer, offer_size = step
            command = Quote(
                member=member, series=series, bid=bid, bid_size=bid_size, offer=offer, offer_size=offer_size
            )
        elif kind == AWAY:
            _, venue, series, bid, bid_size, offer, offer_size = step
            command = AwayQuote(
                venue=venue, series=series, bid=bid, bid_size=bid_size, offer=offer, offer_size=offer_size
            )
        elif kind == NEW:
            _, order_id, series, side, size, price, capacity, member, routing = step
            command = NewOrder(
                order_id=order_id,
                series=series,
                side=side,
                size=size,
                price=price,
                capacity=capacity,
                member=member,
                routing=routing,
            )
        elif kind == CANCEL:
            command = CancelOrder(order_id=step[1], member=step[2])
        elif kind == CLOCK:
            command = x.AdvanceClock(to=step[1])
        else:
            _, route_id, size, price = step
            command = x.RouteReply(route_id=route_id, fills=[x.Fill(size=size, price=price)] if size else [])
        events = apply(command)
    return events


class OptionsStream:
    """Each series has a value that wanders, and quotes that lag behind it, so some lock and some trade.

    A third of the orders are FIND or SRCH, and a quarter are marketable. The clock moves and routes are
    answered in steps of their own, beside the mix. An engine runs alongside, whose events are in `seen`.
    """

    def __init__(self, seed, series, resting):
        self.random = Random(seed)
        self.series = symbols(series)
        self.resting = resting
        self.engine = protected_engine(self.series)
        self.centre = {symbol: self.random.randint(30, 250) * CENT for symbol in self.series}
        self.value = dict(self.centre)
        self.open = []
        self.routes = []
        self.numbered = 0
        self.seen = Counter()

    def opening(self):
        steps = [self.quote(symbol, maker) for symbol in self.series for maker in MAKERS]
        steps += [self.away(symbol, venue) for symbol in self.series for venue in VENUES]
        return steps + [self.passive(self.random.choice(self.series)) for _ in range(self.resting)]

    def steps(self, count):
        steps, choice = [], self.random.choice
        for number, kind in enumerate(self.random.choices([QUOTE, AWAY, NEW], SHARES, k=count)):
            if number % PER_TICK == 0:
                steps += self.tick()
            symbol = choice(self.series)
            if kind == NEW:
                steps.append(self.order_or_cancel(symbol))
            else:
                self.wander(symbol)
                steps.append(
                    self.quote(symbol, choice(MAKERS)) if kind == QUOTE else self.away(symbol, choice(VENUES))
                )
        return steps

    def outcome(self):
        """What has come of the steps since `seen` was cleared."""
        seen = self.seen
        return {
            "commands": seen[QUOTE] + seen[AWAY] + seen[NEW] + seen[CANCEL],
            "trades": seen[x.Trade],
            "pro_rata_trades": seen[rules.PRO_RATA],
            "route_timers": seen[x.TimerStarted],
            "routes": seen[x.Routed],
            "fills_away": seen[x.FilledAway],
        }

    def check(self):
        seen, outcome = self.seen, self.outcome()
        shares = [100 * n / outcome["commands"] for n in (seen[QUOTE], seen[AWAY], seen[NEW] + seen[CANCEL])]
        claims = {
            "has its shares": all(abs(a - b) < 1 for a, b in zip(shares, SHARES, strict=True)),
            "has nothing refused": seen[x.Rejected] == seen[x.Restricted] == 0,
            "moves most quotes": seen[x.Withdrawn] > 1.5 * seen[QUOTE],
            "cancels orders": min(seen[CANCEL], seen[x.Cancelled]) > seen[NEW] / 2,
            "trades pro-rata": outcome["pro_rata_trades"] > seen[NEW] / 10,
            "gives entitlements": seen[rules.PRIMARY_MARKET_MAKER] > 0,
            "starts Route Timers": outcome["route_timers"] > seen[NEW] / 50,
            "has its routes answered": outcome["fills_away"] > 0
            and abs(seen[REPLY] - outcome["routes"]) < 10,
        }
        if untrue := [claim for claim, is_true in claims.items() if not is_true]:
            raise SystemExit(
                f"in {len(self.series):,} series it is untrue that the mix {' or '.join(untrue)}"
            )

    def wander(self, symbol):
        if self.random.random() < 0.3:
            moved = self.value[symbol] + self.random.choice([-CENT, CENT])
            if abs(moved - self.centre[symbol]) <= 5 * CENT:
                self.value[symbol] = moved

    def sides(self, symbol):
        value, width, choice = self.value[symbol], self.random.randint, self.random.choice
        return value - width(1, 3) * CENT, choice(SIZES), value + width(1, 3) * CENT, choice(SIZES)

    def quote(self, symbol, maker):
        return self.take(QUOTE, maker, symbol, *self.sides(symbol))

    def away(self, symbol, venue):
        return self.take(AWAY, venue, symbol, *self.sides(symbol))

    def order_or_cancel(self, symbol):
        """Cancels keep the book at its size."""
        while len(self.open) > self.resting:
            at = self.random.randrange(len(self.open))
            self.open[at], self.open[-1] = self.open[-1], self.open[at]
            order = self.engine.order(self.open.pop())
            if order is not None:
                return self.take(CANCEL, order.order_id, order.member)
        return self.marketable(symbol) if self.random.random() < 0.25 else self.passive(symbol)

    def passive(self, symbol):
        side, behind = self.random.choice(list(x.Side)), self.random.randint(3, 20) * CENT
        return self.enter(symbol, side, self.value[symbol] + (-behind if side is x.Side.BUY else behind))

    def marketable(self, symbol):
        side, top = self.random.choice(list(x.Side)), self.engine.top(symbol)
        best = top.national_offer if side is x.Side.BUY else top.national_bid
        return self.enter(symbol, side, best.price or self.value[symbol])

    def enter(self, symbol, side, price):
        self.numbered += 1
        order_id, choice = str(self.numbered), self.random.choice
        terms = (self.random.randint(1, 50), price, choice(CAPACITIES), choice(BROKERS), choice(ROUTINGS))
        step = self.take(NEW, order_id, symbol, side, *terms)
        if self.engine.order(order_id):
            self.open.append(order_id)
        return step

    def tick(self):
        """The venues fill four in five of the last tick's routes, and return the rest."""
        routes, self.routes = self.routes, []
        steps = [
            self.take(REPLY, route.route_id, route.size if self.random.random() < 0.8 else 0, route.price)
            for route in routes
        ]
        return [*steps, self.take(CLOCK, self.engine.now + PER_TICK * SERIES_INTERVAL // len(self.series))]

    def take(self, *step):
        self.seen[step[0]] += 1
        for event in run(self.engine, [step]):
            self.seen[type(event)] += 1
            if isinstance(event, x.Trade):
                self.seen[event.rule] += 1
            elif isinstance(event, x.Routed):
                self.routes.append(event)
        return step

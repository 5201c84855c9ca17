"""A seeded stream of commands in which Complex Orders meet everything else. Prices are drawn in cents."""

import random
from math import gcd

import exchange as x
from exchange.engine.engine import market_of

CENT = 100
BUY, SELL, TIF = x.Side.BUY, x.Side.SELL, x.TimeInForce
VALUES = {
    "XYZ270115C00050000": 200,
    "XYZ270115C00055000": 100,
    "XYZ270115C00060000": 50,
    "XYZ270115P00050000": 100,
    "XYZ270115P00055000": 250,
    "XYZ270115P00045000": 5,
    "XYZ270219C00050000": 260,
    "XYZ270219C00055000": 150,
    "XYZ270219P00050000": 120,
    "XYZ270219P00055000": 280,
}
STOCK, STOCK_VALUE = "XYZ", 5000
MEMBERS, MAKERS = ("a", "b", "c", "M1"), ("M1", "M2", "M3")
CAPACITIES = (x.Capacity.PRIORITY_CUSTOMER, x.Capacity.FIRM, x.Capacity.PROFESSIONAL, x.Capacity.MARKET_MAKER)


def legs_of(text):
    return [(int(leg.partition(":")[0]), leg.partition(":")[2]) for leg in text.split(",")]


def spell(legs):
    return ",".join(f"{ratio:+}:{symbol}" for ratio, symbol in legs)


def other(side):
    return SELL if side is BUY else BUY


class Flow:
    """It spells every strategy in canonical form, and looks into the engine only for the ids in use."""

    def __init__(self, seed, engine):
        self.random = random.Random(seed)
        self.market = market_of(engine)
        self.series = sorted(self.random.sample(list(VALUES), [2, 3, 4, 5, 10][seed % 5]))
        self.strategies = [self._strategy(count) for count in (len(self.series), 2, 3, 2)[: 1 + seed % 4]]
        self.width = self.random.choice([2, 4, 8])
        self.ids = self.days = 0
        self.planned = self._setup()

    def next(self):
        if self.planned:
            return self.planned.pop(0)
        draws = {
            self._quote: 18,
            self._away: 6,
            self._single: 12,
            self._complex: 26,
            self._auction: 7,
            self._response: 9,
            self._cancel: 5,
            self._replace: 5,
            self._clock: 5,
            self._stock: 3,
            self._interruption: 2,
        }
        return self.random.choices(list(draws), list(draws.values()))[0]() or self.next()

    def _setup(self):
        settings = {
            "legging_orders": self._chance(0.7),
            "increments": "all-penny",
            "max_legging_legs": self.random.choice([5, 10]),
            "leg_trade_through": self.random.choice([2, 10]) * CENT,
            "trade_range_low": self.random.choice([2, 40]) * CENT,
        }
        return [
            x.DefineClass(root="XYZ", pmm="M1", **settings),
            x.SetBusinessDate(date="2026-01-01"),
            *[x.ListSeries(series=series) for series in self.series],
            x.SetQuoteLimits(member="M2", volume=self.random.choice([0, 40])),
            x.SetMemberLimits(member="c", max_contracts=self.random.choice([0, 300]), cancel_on_breach=True),
            self._stock_quote(),
            *[self._quote(series) for series in self.series],
        ]

    def _strategy(self, most):
        count = min(len(self.series), most if self._chance(0.7) else self.random.randint(2, most))
        has_stock = self._chance(0.15)
        symbols = sorted(self.random.sample(self.series, count - has_stock)) + [STOCK] * has_stock
        sizes = self.random.choice([[1], [1], [1, 2], [1, 2, 3], [2, 3, 5]])
        ratios = [self.random.choice(sizes) * self.random.choice([1, -1, -1]) for _ in symbols]
        factor = gcd(*ratios) * (1 if ratios[0] > 0 else -1)
        return spell([(ratio // factor, symbol) for ratio, symbol in zip(ratios, symbols, strict=True)])

    def _chance(self, odds):
        return self.random.random() < odds

    def _price(self, name, reach=2):
        noise = self.random.randint(-reach * self.width, reach * self.width)
        if name in VALUES:
            return max(1, VALUES[name] + noise // 2) * CENT
        value = sum(ratio * VALUES.get(symbol, STOCK_VALUE) for ratio, symbol in legs_of(name))
        return (value + noise) * CENT + (self.random.choice([0, 0, 7]) if name.endswith(STOCK) else 0)

    def _sides(self, series, nearest):
        bid, offer = (self.random.randint(nearest, self.width) for _ in range(2))
        return {
            "series": series,
            "bid": max(0, VALUES[series] - bid) * CENT,
            "offer": max(1, VALUES[series] + offer) * CENT,
            "bid_size": self.random.choice([0, 1, 5, 12, 30, 30, 400]),
            "offer_size": self.random.choice([0, 1, 5, 12, 30, 30, 400]),
        }

    def _quote(self, series=None):
        sides = self._sides(series or self.random.choice(self.series), 0)
        return x.Quote(member=self.random.choice(MAKERS), **sides)

    def _away(self):
        return x.AwayQuote(venue="CBOE", **self._sides(self.random.choice(self.series), -3))

    def _order(self, name, **terms):
        self.ids += 1
        drawn = {
            "side": self.random.choice([BUY, SELL]),
            "size": self.random.choice([1, 3, 10, 25, 60]),
            "price": self._price(name),
            "member": self.random.choice(MEMBERS),
            "capacity": self.random.choice(CAPACITIES),
            "do_not_trade_through": name not in VALUES and self._chance(0.15),
        }
        return x.NewOrder(order_id=f"O{self.ids}", series=name, **{**drawn, **terms})

    def _terms(self, *more):
        choices = [
            *[{}] * 6,
            *[{"time_in_force": tif} for tif in (TIF.GTC, TIF.GTC, TIF.IOC, TIF.FOK, TIF.OPG)],
            {"time_in_force": TIF.GTD, "expire_date": "2026-01-03"},
            {"time_in_force": TIF.IOC, "all_or_none": True},
            {"preferred": self.random.choice(MAKERS)},
            *more,
        ]
        market = {"order_type": x.OrderType.MARKET, "price": 0} if self._chance(0.07) else {}
        return {**self.random.choice(choices), **market}

    def _single(self):
        series = self.random.choice(self.series)
        reserve = {"size": 20, "display_size": 3}
        return self._order(series, **self._terms(reserve, reserve, {"stop_price": self._price(series)}))

    def _complex(self):
        exposed = [{"expose": True}, {"expose": True, "time_in_force": TIF.IOC}]
        return self._order(self.random.choice(self.strategies), **self._terms(*exposed))

    def _auction(self):
        name = self.random.choice(self.strategies if self._chance(0.8) else self.series)
        mechanism, size = self.random.choice(
            [
                *[(x.Mechanism.PIM, size) for size in (5, 20, 60)],
                (x.Mechanism.FACILITATION, 60),
                (x.Mechanism.SOLICITATION, 500),
                (x.Mechanism.CUSTOMER_CROSS, 10),
                (x.Mechanism.QCC, 1000),
            ]
        )
        terms = {
            "size": size,
            "price": self._price(name, self.random.choice([0, 1, 1, 2])),
            "capacity": x.Capacity.PRIORITY_CUSTOMER,
        }
        order = self._order(name, member="I", **terms)
        contra = self._order(name, member="I", side=other(order.side), **terms)
        auto_match = size <= 60 and mechanism is not x.Mechanism.CUSTOMER_CROSS and self._chance(0.3)
        return x.NewAuction(mechanism=mechanism, order=order, contras=[contra], auto_match=auto_match)

    def _response(self):
        auctioned = [
            each for each in self.market.orders.values() if each.auction and each.auction.agency is each
        ]
        if not auctioned:
            return None
        order = self.random.choice(auctioned)
        terms = {"side": other(order.book.side), "size": self.random.choice([2, order.total // 2 + 1])}
        return self._order(order.book.series.symbol, auction_id=order.order_id, **terms)

    def _open_order(self):
        return self.random.choice(list(self.market.orders.values())[-12:] or [None])

    def _cancel(self):
        order = self._open_order()
        return order and x.CancelOrder(order_id=order.order_id)

    def _replace(self):
        order = self._open_order()
        if order is None:
            return None
        size = self.random.choice([None, None, 2, 15])
        price = self._price(order.book.series.symbol) if self._chance(0.7) else None
        return x.ReplaceOrder(order_id=order.order_id, size=size, price=price)

    def _clock(self):
        return x.AdvanceClock(to=self.market.now + self.random.choice([40, 100, 300]) * x.MILLISECOND)

    def _stock_quote(self):
        bid = STOCK_VALUE + self.random.randint(-3, 1)
        return x.StockQuote(underlying=STOCK, bid=bid * CENT, offer=(bid + self.random.randint(0, 4)) * CENT)

    def _stock(self):
        waiting = list(self.market.stock_orders)
        if not waiting:
            return self._stock_quote()
        return x.StockReply(stock_id=self.random.choice(waiting), executed=self._chance(0.7))

    def _interruption(self):
        """Something stops, orders come meanwhile, and it starts again."""
        series, member = self.random.choice(self.series), self.random.choice(MEMBERS)
        self.days += 1
        new_day = x.SetBusinessDate(date=f"2026-01-{min(28, self.days):02}")
        limit_state = [x.SetLimitState(underlying=STOCK, state=state) for state in x.LimitState]
        closed, preopen, opened = (
            x.SetSession(session=x.Session[name]) for name in ("CLOSED", "PREOPEN", "OPEN")
        )
        stop, start = self.random.choice(
            [
                ([x.Halt(series=series)], [x.Resume(series=series)]),
                ([x.Halt(root="XYZ")], [x.Resume(root="XYZ")]),
                ([closed, new_day, preopen], [opened]),
                ([self.random.choice(limit_state[1:])], limit_state[:1]),
                ([x.KillSwitch(member=member)], [x.Reenable(member=member), x.ReenterQuotes(member="M2")]),
                ([x.SetFastMarket(root="XYZ", on=True, rotate=True)], [x.Reenable(member="c")]),
                ([x.SetClosingOnly(series=series, on=True)], [x.SetClosingOnly(series=series, on=False)]),
            ]
        )
        meanwhile = [self.random.choice([self._complex, self._complex, self._quote])() for _ in range(8)]
        self.planned = [*stop, *meanwhile, *start, *[self._quote(each) for each in self.series]]
        return self.planned.pop(0)

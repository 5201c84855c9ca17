"""Members and venues that outlive the exchange, and remember what it told them."""

import exchange as x
from exchange.v1.order_entry_pb2 import Outcome
from exchange.v1.reports_pb2 import OrderTerms
from tests.journal import requests
from tests.journal.requests import ABC, ABC_PUT, XYZ

# Each with the lowest price drawn for it, in cents. The second strategy is the first one reversed.
STRATEGIES = [({ABC: 1, ABC_PUT: -1}, -5), ({ABC_PUT: 1, ABC: -1}, -5), ({"ABC": 1, ABC: -1}, 4885)]


class Trader:
    """Every request has an id, and is sent again until it is answered."""

    def __init__(self, name, random, auctions):
        """The traders share `auctions`, in place of the feed: the orders that have been auctioned."""
        self.name, self.random, self.auctions = name, random, auctions
        self.unanswered = {}
        self.outcomes = {}
        self.answered = []
        self.heard = []
        self.order_ids = []
        self.recovered = 0  # requests that stood although their answer was lost
        self._count = 0

    def new_request(self):
        self._count += 1
        key, roll = f"{self.name}-{self._count}", self.random.random()
        if roll < 0.6 or not self.order_ids:
            self.order_ids.append(key)
            request = self.random.choices(*zip(*_ENTRIES.items(), strict=True))[0](self, key)
        elif roll < 0.8:
            request = requests.cancel(self.random.choice(self.order_ids[-8:]), key)
        else:
            changes = self.random.choice([{"size": self._size()}, {"price": x.price(self._price())}])
            request = requests.replace(self.random.choice(self.order_ids[-8:]), key, **changes)
        self.unanswered[key] = request
        return request

    def next_requests(self, count):
        """Those without an answer, or else new ones and now and then one that was answered long ago."""
        if self.unanswered:
            return list(self.unanswered.values())
        again = [self.random.choice(self.answered)] if self.answered and self.random.random() < 0.1 else []
        return again + [self.new_request() for _ in range(count)]

    def acknowledge(self, request, outcome):
        asked = getattr(request, request.WhichOneof("kind"))
        key = asked.terms.client_order_id if hasattr(asked, "terms") else asked.request_id
        plain = Outcome()
        plain.CopyFrom(outcome)
        plain.repeated = False
        if self.unanswered.pop(key, None) is None:
            assert outcome.repeated, f"{key} was carried out twice"
            assert plain == self.outcomes[key], f"{key} had another outcome the first time"
        else:
            self.outcomes[key] = plain
            self.answered.append(request)
            self.recovered += outcome.repeated
            if outcome.order.open and request.HasField("auction"):
                self.auctions.append(outcome.order)

    def hear(self, reports):
        for report in reports:
            assert report.sequence == len(self.heard) + 1, f"{self.name}'s reports have a gap or a repeat"
            self.heard.append(report)

    def _order(self, key):
        pick, size = self.random.choice, self._size()
        terms = {
            "routing": pick(list(x.Routing)),
            "capacity": pick([x.Capacity.FIRM, x.Capacity.PRIORITY_CUSTOMER]),
            **pick([{}] * 8 + self._kinds(size)),
        }
        price = "0" if terms.get("order_type") is x.OrderType.MARKET else self._price()
        return requests.order(
            key, pick(list(x.Side)), size, price, pick([ABC, ABC, ABC_PUT, XYZ, XYZ]), **terms
        )

    def _strategy(self):
        legs, lowest = self.random.choice(STRATEGIES)
        return f"{(lowest + self.random.randint(0, 10)) / 100:.2f}", legs

    def _complex_order(self, key):
        pick, lasts = self.random.choice, x.TimeInForce
        terms = pick([{}, {}, {"expose": True}, {"time_in_force": lasts.GTC}, {"time_in_force": lasts.IOC}])
        return requests.order(key, pick(list(x.Side)), self._size(), *self._strategy(), **terms)

    def _auction(self, key):
        pick, kinds = self.random.choice, x.Mechanism
        mechanism = pick([kinds.PIM, kinds.PIM, kinds.FACILITATION, kinds.BLOCK, kinds.QCC])
        if mechanism is not kinds.BLOCK:
            self.order_ids.append(f"{key}-contra")
        if mechanism is kinds.QCC:
            return requests.qcc_with_stock(key, pick(list(x.Side)), self._price(), ABC_PUT)
        where = pick([(self._price(), pick([ABC, ABC_PUT, XYZ]))] * 2 + [self._strategy()])
        return requests.auction(key, mechanism, pick(list(x.Side)), 50 + self._size(), *where)

    def _response(self, key):
        if not self.auctions:
            return self._order(key)
        agency = self.auctions[-1]
        side = x.Side.SELL if agency.terms.side == x.Side.BUY else x.Side.BUY
        request = requests.order(
            key, side, self._size(), "0", agency.terms.series, auction_id=agency.order_id
        )
        request.submit.terms.MergeFrom(OrderTerms(price=agency.terms.price, legs=agency.terms.legs))
        return request

    def _kinds(self, size):
        market, stop = {"order_type": x.OrderType.MARKET}, {"stop_price": x.price(self._price())}
        reserve, lasts = {"display_size": self.random.randint(1, size)}, x.TimeInForce
        return [
            market,
            {**market, "timed_cancel": True},
            {**market, **stop},
            stop,
            reserve,
            {**reserve, "refresh": x.Refresh.ANY_EXECUTION, "refresh_range": reserve["display_size"] // 2},
            {"add_liquidity": self.random.choice([x.PostOnly.CANCEL, x.PostOnly.REPRICE])},
            {"time_in_force": lasts.GTD, "expire_date": "2026-01-09"},
            *({"time_in_force": each} for each in (lasts.GTC, lasts.IOC, lasts.FOK, lasts.OPG)),
        ]

    def _size(self):
        return self.random.randint(1, 20)

    def _price(self):
        return f"1.{self.random.randint(5, 15):02}"


_ENTRIES = {Trader._order: 12, Trader._complex_order: 3, Trader._auction: 3, Trader._response: 2}


class AwayMarket:
    """It executes whatever it is sent, so it is up to the exchange never to send an id twice."""

    def __init__(self, name, random):
        self.name, self.random = name, random
        self.executed = {}  # a route's id, and its fills as (size, price)
        self.never_arrived = set()
        self.reconciled = 0

    def quotes(self):
        bid, size = self.random.randint(7, 11), self.random.randint(1, 30)
        return [requests.sides(f"1.{bid:02}", f"1.{bid + 2:02}", size, series) for series in (ABC, XYZ)]

    def execute(self, route_id, size, price):
        assert route_id not in self.executed, f"{route_id} was sent to {self.name} twice"
        assert route_id not in self.never_arrived, f"{route_id} was sent after it had been reconciled"
        filled = self.random.choice([0, size, size, self.random.randint(0, size)])
        first = self.random.choice([0, filled // 2])
        self.executed[route_id] = [(part, price) for part in (first, filled - first) if part]
        return self.executed[route_id]

    def reconcile(self, route_id):
        self.reconciled += 1
        if route_id not in self.executed:
            self.never_arrived.add(route_id)
        return self.executed.get(route_id, [])

"""Rebuilds every order and book from the events alone, and holds each complex execution to the rules."""

from dataclasses import dataclass

import exchange as x
from tests.complex.flow import BUY, CENT, SELL, STOCK, legs_of, other

FAR = 10**12


@dataclass
class Entry:
    """An order or one side of a quote. A Market Order has no `limit`; `booked` is for what rests."""

    series: str
    side: x.Side
    limit: int | None
    open: int
    terms: x.NewOrder | None = None
    away: int = 0
    filled: int = 0
    booked: int | None = None

    def is_customer(self):
        return self.terms is not None and self.terms.capacity is x.Capacity.PRIORITY_CUSTOMER


def sign(side):
    return 1 if side is BUY else -1


class Judge:
    def __init__(self):
        self.entries = {}
        self.legging = {}  # by series and side
        self.away = {}
        self.stock = self.tolerance = None
        self.limit_state = x.LimitState.NORMAL
        self.leg_trades = {}  # by order, until its LeggedIn
        self.markets = {}  # the legs' markets when each stock leg was sent
        self.agreed = {}  # and the limits of its orders
        self.settling = None
        self.auto_matching = set()  # contra orders that follow better prices

    def see(self, command, events):
        if isinstance(command, x.DefineClass):
            self.tolerance = command.leg_trade_through
        if isinstance(command, x.NewAuction) and command.auto_match:
            self.auto_matching.add(command.contras[0].order_id)
        for event in events:
            getattr(self, "_" + type(event).__name__, lambda event: None)(event)
        assert not self.leg_trades, "some legs traded without the others"
        self.entries = {key: each for key, each in self.entries.items() if each.open or each.away}

    def resting(self, series, side):
        found = [e for e in self.entries.values() if e.series == series and e.side is side]
        return [each for each in found if each.open and each.booked is not None]

    def offer(self, series, side):
        """What this side finds, in its own sign: our price, a customer there, and the away price."""
        resting = self.resting(series, other(side))
        ours = min([sign(side) * each.booked for each in resting], default=FAR)
        has_customer = any(each.is_customer() and sign(side) * each.booked == ours for each in resting)
        return ours, has_customer, self.away.get((series, side), FAR)

    def leg_markets(self, strategy):
        return {
            (symbol, side): self.offer(symbol, side)
            for _, symbol in legs_of(strategy)
            for side in (BUY, SELL)
        }

    def allowance(self, *orders):
        return 0 if any(each.terms.do_not_trade_through for each in orders) else self.tolerance

    def _Accepted(self, event):
        terms = event.order
        is_reversed = ":" in terms.series and legs_of(event.series)[0] not in legs_of(terms.series)
        side, price = (other(terms.side), -terms.price) if is_reversed else (terms.side, terms.price)
        limit = None if terms.order_type is x.OrderType.MARKET else price
        self.entries[event.order_id] = Entry(event.series, side, limit, terms.size, terms)

    def _Booked(self, event):
        key = event.order_id or (event.series, event.member, event.side)
        if not event.order_id:
            self.entries[key] = Entry(event.series, event.side, event.limit, event.open)
        assert self.entries[key].open == event.open
        self.entries[key].booked = getattr(event, "booked", None)

    _Held = _Booked

    def _Withdrawn(self, event):
        self.entries.pop((event.series, event.member, event.side), None)

    def _Cancelled(self, event):
        self.entries[event.order_id].open -= event.size
        assert self.entries[event.order_id].open >= 0

    def _Replaced(self, event):
        order = self.entries[event.order_id]
        assert event.open == max(0, event.size - order.filled - order.away)
        order.open, order.booked = event.open, order.booked if event.kept_priority else None
        order.limit = None if order.limit is None else event.limit

    def _AwayQuoted(self, event):
        quote = event.quote
        self.away[event.series, BUY] = quote.offer if quote.offer_size else FAR
        self.away[event.series, SELL] = -quote.bid if quote.bid and quote.bid_size else FAR

    def _StockQuoted(self, event):
        self.stock = (event.bid, event.offer)

    def _TradingChanged(self, event):
        self.limit_state = event.limit_state

    def _LeggingChanged(self, event):
        self.legging[event.series, event.side] = event
        if event.size == 0:
            del self.legging[event.series, event.side]

    def _StockPending(self, event):
        order = self.entries[event.order_id]
        order.open, order.away = order.open - event.size, order.away + event.size
        self.agreed[event.stock_id, event.order_id] = order.limit
        self._check_limit_state(order)

    def _StockSent(self, event):
        self.markets[event.stock_id] = self.leg_markets(event.series)
        assert self.stock[0] <= event.price <= self.stock[1]

    def _StockSettled(self, event):
        order = self.entries[event.order_id]
        order.open, order.away = order.open + event.size, order.away - event.size
        self.settling = event.stock_id

    def _Trade(self, event):
        for party, side in ((event.buyer, BUY), (event.seller, SELL)):
            entry = self.entries.get(party.order_id or (event.series, party.member, side))
            if entry is not None and entry.series != event.series:
                ours, _, away = self.offer(event.series, side)
                assert sign(side) * event.price <= min(ours, away + self.allowance(entry))
                sizes = self.leg_trades.setdefault(party.order_id, {})
                key = (event.series, side, event.price)
                sizes[key] = sizes.get(key, 0) + event.size
        for party, side in ((event.buyer, BUY), (event.seller, SELL)):
            entry = self.entries.get(party.order_id or (event.series, party.member, side))
            if entry is not None and entry.series == event.series:
                entry.open, entry.filled = entry.open - event.size, entry.filled + event.size
                assert entry.open == party.open

    def _LeggedIn(self, event):
        order = self.entries[event.order_id]
        side = {BUY: order.side, SELL: other(order.side)}
        traded = self.leg_trades.pop(event.order_id)
        assert traded == {(leg.series, side[leg.side], leg.price): leg.size for leg in event.legs}
        _check_legs(event)
        self._fill(order, event, event.open)
        self._check_limit_state(order)

    def _SpreadTrade(self, event):
        _check_legs(event)
        buyer, seller = self.entries[event.buyer.order_id], self.entries[event.seller.order_id]
        assert (buyer.side, seller.side) == (BUY, SELL)
        has_stock = event.series.endswith(STOCK)
        for order, party in ((buyer, event.buyer), (seller, event.seller)):
            self._fill(order, event, party.open)
            if not has_stock:
                self._check_limit_state(order)
        allowance = self.allowance(buyer, seller)
        if event.mechanism is x.Mechanism.QCC:
            allowance = 0
        elif event.mechanism is x.Mechanism.PIM and x.Liquidity.CONTRA in _parts(event) and allowance:
            allowance = FAR
        markets = self.markets[self.settling] if has_stock else self.leg_markets(event.series)
        _check_leg_prices(event, markets, allowance)

    def _fill(self, order, event, left):
        order.open, order.filled = order.open - event.size, order.filled + event.size
        assert order.open == left >= 0
        # An order may have been replaced while its stock leg was away.
        limit = self.agreed.pop((self.settling, order.terms.order_id), order.limit)
        if limit is not None and order.terms.order_id not in self.auto_matching:
            assert sign(order.side) * (limit - event.price) >= 0

    def _check_limit_state(self, order):
        assert order.limit is not None or self.limit_state is x.LimitState.NORMAL


def _parts(event):
    return event.buyer.liquidity, event.seller.liquidity


def _check_legs(event):
    ratios = legs_of(event.series)
    assert [(leg.series, sign(leg.side) * leg.size) for leg in event.legs] == [
        (symbol, ratio * event.size * (100 if symbol == STOCK else 1)) for ratio, symbol in ratios
    ]
    assert event.size > 0
    assert event.price == sum(ratio * leg.price for (ratio, _), leg in zip(ratios, event.legs, strict=True))
    assert all(leg.price > 0 and (leg.price % CENT == 0 or leg.series == STOCK) for leg in event.legs)


def _check_leg_prices(event, markets, allowance):
    for turn in (lambda side: side, other):
        at_customer = improves = False
        for leg in [leg for leg in event.legs if leg.series != STOCK]:
            ours, has_customer, away = markets[leg.series, turn(leg.side)]
            paid = sign(turn(leg.side)) * leg.price
            assert paid <= min(ours, away + allowance)
            at_customer, improves = at_customer or (has_customer and paid == ours), improves or paid < ours
        assert not at_customer or (improves and event.mechanism is not x.Mechanism.QCC)

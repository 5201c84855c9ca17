"""The judge of openings. It shares no code with the engine's, and tries every increment."""

from collections import Counter
from math import inf

import exchange as x
from exchange.engine import rules
from tests.engine.judge_day import is_limited
from tests.engine.ledger import SIGN

BUY, SELL = x.Side
_WIDTHS = {"2": "0.75", "5": "1.20", "10": "1.50", "20": "2.40", "100000": "3.00"}


class Picture:
    """A series just before it opens. Its `orders` are the eligible interest, each with its size."""

    def __init__(self, ledger, settings, series):
        self.series, self.settings, self.grid = series, settings, settings.grid(series)
        waiting = ledger.waiting(series)
        bids = {each.member: each.limit for each in waiting if each.terms is None and each.side is BUY}
        offers = {each.member: -each.limit for each in waiting if each.terms is None and each.side is SELL}
        self.valid = [name for name in offers if self._is_narrow(bids.get(name, 0), offers[name])]
        self.bid = max((bids.get(name, 0) for name in self.valid), default=0)
        self.offer = min((offers[name] for name in self.valid), default=inf)
        self.away_bid, self.away_offer = (
            max(0, -ledger.away_offer(series, SELL)),
            ledger.away_offer(series, BUY),
        )
        self.has_abbo = self.away_bid > 0 or self.away_offer < inf
        self.orders = {
            each: each.open
            for each in waiting
            if (each.post_only is x.PostOnly.OFF if each.terms else each.member in self.valid)
        }

    def _is_narrow(self, bid, offer, width=0):
        today, expiry = self.settings.date, self.series[-15:-9]
        year, month = divmod(12 * int(today[2:4] or 99) + int(today[5:7] or 1) + 8, 12)
        if expiry > f"{year:02}{month + 1:02}{today[8:]}" and today:
            return offer - bid <= (width or x.price("5"))
        usual = next(x.price(usual) for under, usual in _WIDTHS.items() if bid < x.price(under))
        return offer - bid <= (width or usual)

    def is_quality(self):
        width = self.settings.of(self.series)["quality_width"]
        return self.bid <= self.offer and self._is_narrow(self.bid, self.offer, width)

    def size(self, side, price):
        return sum(
            size
            for each, size in self.orders.items()
            if each.side is side and each.limit >= SIGN[side] * price
        )

    def volume(self, price):
        return min(self.size(BUY, price), self.size(SELL, price))

    def increments(self, low, high):
        price = self.grid.above(max(low, 1) - 1)
        while price <= high:
            yield price
            price = self.grid.above(price)

    def limits(self):
        return [abs(each.limit) for each in self.orders if each.limit < inf]

    def potential_price(self):
        limits = self.limits()
        volumes = (
            {price: self.volume(price) for price in self.increments(min(limits), max(limits))}
            if limits
            else {}
        )
        most = max(volumes.values(), default=0)
        if most == 0:
            return None
        best = [price for price, volume in volumes.items() if volume == most]
        clean = [
            price for price in best if max(self.size(side, price + SIGN[side]) for side in x.Side) <= most
        ]
        if not clean:
            return best[-1] if self.size(BUY, best[-1]) > most else best[0]
        return next(price for price in clean if 2 * price >= clean[0] + clean[-1])

    def needs_no_discovery(self, price):
        is_ours, is_away = self.bid <= price <= self.offer, self.away_bid <= price <= self.away_offer
        if not self.valid:
            return is_away
        if not self.has_abbo:
            return is_ours and self.is_quality()
        return is_away and (is_ours or (self.bid > self.offer and self.away_bid > 0))

    def broad_range(self):
        """The Opening Quote Range, before the limits within it narrow it."""
        crosses = self.bid > min(self.offer, self.away_offer) or self.offer < self.away_bid
        if not self.valid or (crosses and self.has_abbo):
            return self.away_bid, self.away_offer
        margin = self.settings.of(self.series)["opening_range"]
        return sorted((max(self.bid, self.away_bid) - margin, min(self.offer, self.away_offer) + margin))

    def quote_range(self):
        low, high = self.broad_range()
        inside = [each for each in self.orders if low <= abs(each.limit) <= high and each.limit < inf]
        low = min((each.limit for each in inside if each.side is BUY), default=low)
        return sorted((low, max((-each.limit for each in inside if each.side is SELL), default=high)))


class OpeningJudge:
    def __init__(self, ledger, settings):
        self.ledger, self.settings = ledger, settings
        self._forget()

    def _forget(self):
        self.picture, self.trades, self.traded, self.routed = None, [], Counter(), Counter()

    def _look(self, series):
        self.picture = self.picture or Picture(self.ledger, self.settings, series)
        assert self.picture.series == series
        return self.picture

    def on_Routed(self, event):
        ledger, entry, price = self.ledger, self.ledger.order(event), SIGN[event.side] * event.price
        assert entry in self._look(event.series).orders
        assert entry.terms.routing is not x.Routing.DNR
        assert not entry.is_for_opening()
        assert ledger.routing_on
        assert ledger.is_routable(event.venue)
        quoted_price, quoted_size = ledger.protected(event.series, event.side)[event.venue]
        assert price == quoted_price == ledger.away_offer(event.series, event.side) <= entry.limit
        assert 0 < event.size <= min(entry.open, quoted_size)
        self.routed[entry] += event.size

    def on_Trade(self, event):
        picture = self._look(event.series)
        for side, party in ((BUY, event.buyer), (SELL, event.seller)):
            entry = self.ledger.find(event.series, side, party)
            assert entry in picture.orders
            assert party.liquidity is x.Liquidity.OPENING
            assert party.open == entry.open - event.size >= 0
            assert SIGN[side] * event.price <= entry.limit
            assert SIGN[side] * event.price <= self.ledger.away_offer(event.series, side), "it traded through"
            self.traded[entry] += event.size
        self.trades.append(event)

    def on_Imbalance(self, event):
        picture = Picture(self.ledger, self.settings, event.series)
        self._check_ready(picture)
        excess = picture.size(BUY, event.price) - picture.size(SELL, event.price)
        assert (event.matched, event.size) == (picture.volume(event.price), abs(excess))
        assert event.side is (None if excess == 0 else BUY if excess > 0 else SELL)

    def on_Opened(self, event):
        picture = self._look(event.series)
        self._check_ready(picture)
        assert {trade.price for trade in self.trades} == {event.price} - {0}
        assert sum(trade.size for trade in self.trades) == event.size
        potential = picture.potential_price()
        if event.rule == rules.OPENING_WITH_QUOTE:
            assert (potential, event.size, self.routed) == (None, 0, {})
        elif event.rule == rules.OPENING_WITH_TRADE:
            assert (event.price, event.size, self.routed) == (potential, picture.volume(potential), {})
            assert picture.needs_no_discovery(potential)
        else:
            assert self.ledger.state(event.series) is x.TradingState.OPENING
            self._check_discovered(picture, event)
        self._check_priority(picture)
        self._forget()

    def _check_discovered(self, picture, event):
        """No price within the range and the ABBO would have executed more."""
        low, high = picture.quote_range()
        low, high = max(low, picture.away_bid), min(high, picture.away_offer, max([low, *picture.limits()]))
        most = max(map(picture.volume, picture.increments(low, high)), default=0)
        assert event.size + self.routed.total() >= most
        if event.size:
            assert picture.grid.allows(event.price)
            left_through = [e for e in picture.orders if e.open and e.limit > SIGN[e.side] * event.price]
            assert event.rule == rules.FORCED_OPENING or not left_through
        if event.size and most:
            low, high = picture.quote_range()
            assert low <= event.price <= high

    def _check_priority(self, picture):
        for done in self.traded:
            for other, size in picture.orders.items():
                if other.side is not done.side or other is done or other.open == 0:
                    continue
                assert other.limit <= done.limit, f"{other} had the better price"
                shown = min(size - self.routed[other], other.display_size or size)
                if other.limit == done.limit and other.is_customer() and self.traded[other] < shown:
                    assert done.is_customer(), f"{other} is a Priority Customer's"

    def _is_ready(self, picture):
        ledger, series = self.ledger, picture.series
        conditions = ledger.classes.get(series[:-15])
        return (
            ledger.state(series) in (x.TradingState.PREOPEN, x.TradingState.OPENING)
            and (conditions is None or conditions.session is x.Session.OPEN)
            and not is_limited(ledger, series)
            and picture.away_bid <= picture.away_offer
        )

    def _check_ready(self, picture):
        assert self._is_ready(picture)
        assert picture.valid or self.settings.without_quote & {picture.series, picture.series[:-15]}

    def end_step(self):
        assert self.picture is None
        for series, event in self.ledger.states.items():
            if event.state is x.TradingState.PREOPEN:
                picture = Picture(self.ledger, self.settings, series)
                assert not (self._is_ready(picture) and picture.valid), f"{series} could have opened"
            elif event.state is x.TradingState.OPENING:
                picture = Picture(self.ledger, self.settings, series)
                self._check_ready(picture)
                price = picture.potential_price()
                assert price is None or not picture.needs_no_discovery(price), f"{series} could have opened"

"""Looks inside the engine: its state must agree with itself, and with a ledger of its events."""

from collections import deque
from enum import Enum
from math import inf

import exchange as x
from exchange.engine.engine import market_of
from exchange.engine.interest import Order
from exchange.engine.prices import UNBOUNDED
from exchange.engine.record import Record
from tests.engine.ledger import SIGN


def check_step(engine, judge, command, events):
    judge.step(command, events)
    check_against_ledger(engine, judge.ledger)
    for symbol in {event.series for event in events} - {""}:
        check_top(engine, judge.ledger, symbol)
        recount(market_of(engine).series[symbol].bids)
        recount(market_of(engine).series[symbol].offers)


def check_against_ledger(engine, ledger):
    market = market_of(engine)
    interests = dict(market.orders)
    for series in market.series.values():
        for book in (series.bids, series.offers):
            interests.update({(series.symbol, name, book.side): each for name, each in book.quotes.items()})
    assert interests.keys() == ledger.entries.keys()
    assert market.routes.keys() == ledger.routes.keys()
    for key, interest in interests.items():
        _check_interest(interest, ledger.entries[key])
    _check_timers(engine, interests.values())
    for symbol, series in market.series.items():
        assert series.state is ledger.state(symbol)
        has_stops = series.bids.stops.count + series.offers.stops.count > 0
        assert (symbol in market.watched) == bool(has_stops or series.auctions or not series.is_open())
        assert [each.agency.order_id for each in series.auctions] == [
            each.agency.auction_id for each in ledger.auctions_in(symbol)
        ]
        assert (series.discovery is not None) == (series.state is x.TradingState.OPENING)
    assert not (market.stirred)
    assert not (market.breaches)


def _check_timers(engine, interests):
    """Every timer that runs belongs to something that is still there."""
    market = market_of(engine)
    owned = [each.posting for each in interests] + [series.discovery for series in market.series.values()]
    owned += [auction.timer for series in market.series.values() for auction in series.auctions]
    owned += [timer for order in market.orders.values() for timer in (order.timer, order.timeout)]
    assert {timer for timer in owned if timer} == set(market.timers.running())
    assert engine.next_timer() == min((timer.due for timer in owned if timer), default=None)


def _check_interest(interest, entry):
    is_open = interest.book.series.is_open()
    rests = interest.level is not None and is_open
    place = (interest.booked, interest.displayed, interest.stamp, interest.shown) if rests else (0, 0, 0, 0)
    assert place == (entry.booked, entry.displayed, entry.stamp, entry.shown)
    assert entry.held == (interest.stamp if interest.open and not (rests or entry.auction_id) else 0)
    assert (interest.open, interest.own_limit) == (entry.open, min(entry.limit, UNBOUNDED))
    if rests:
        assert interest.limit == min(entry.edge, UNBOUNDED)
        assert (interest.posting and interest.posting.due) == entry.posted_until
    if isinstance(interest, Order):
        assert (interest.stop, interest.display_size) == (entry.stop, entry.display_size)
        if entry.terms.timed_cancel and entry.limit == inf and rests:
            assert interest.timeout is not None
        assert not entry.stop or interest in interest.book.stops.orders()
        assert (interest.auction is not None) == bool(entry.auction_id and entry.open)
        assert (interest.filled, interest.away) == (entry.filled, entry.away)
        assert (interest.timer and interest.timer.due) == entry.timer


def check_top(engine, ledger, series):
    top = engine.top(series)
    for side, ours, away in ((x.Side.BUY, top.bid, top.away_offer), (x.Side.SELL, top.offer, top.away_bid)):
        resting = ledger.resting(series, side)
        lots = [(entry.displayed, entry.shown) for entry in resting if entry.displayed]
        assert (SIGN[side] * ours.price, ours.size) == _best(max, lots)
        assert (SIGN[side] * away.price, away.size) == _best(min, ledger.protected(series, side).values())


def _best(choose, lots):
    best = choose((price for price, _ in lots), default=0)
    return best, sum(size for price, size in lots if price == best)


def recount(book):
    prices = [level.price for level in book.levels]
    assert prices == sorted(set(prices))
    for level in book.levels:
        _recount_level(level)
    resting = book.resting()
    grouped = [interest for group in book.repriced.values() for interest in group]
    assert sorted(map(id, grouped)) == sorted(id(each) for each in resting if each.displayed != each.limit)
    assert all(len({(i.booked, i.displayed) for i in group}) == 1 for group in book.repriced.values())
    watched = book.watchlist.orders()
    assert all(order.level and order.timer is None and order.watch_key for order in watched)
    limits = [order.limit for order in watched]
    assert limits == sorted(limits)
    assert all(limit <= book.watchlist.ceiling for limit in limits)


def _recount_level(level):
    customers, others = level.customers(), level.others()
    for found, is_customer, shown in (
        (customers, True, level.customers_shown()),
        (others, False, level.others_shown()),
    ):
        assert all(each.is_customer() == is_customer for each in found)
        assert shown == sum(each.shown for each in found)
        assert [each.stamp for each in found] == sorted({each.stamp for each in found})
    both = customers + others
    assert (level.queue(), level.other_count) == (both, len(others))
    assert [each.ahead for each in both] + [level.last] == [None, *both]
    assert all(each.level is level and each.booked == level.price for each in both)
    assert level.open == sum(each.open for each in both) > 0
    assert level.shown_here == sum(each.shown for each in both if each.displayed == level.price)
    assert level.shown_behind == sum(each.shown for each in both if each.displayed != level.price)
    if level._by_size is not None:
        assert list(level.others_by_size()) == sorted(others, key=lambda each: (-each.shown, each.stamp))


def fingerprint(engine):
    """All that can be reached from the engine's state, flattened, with objects numbered as they are met."""
    flat, numbers, pending = [], {}, [market_of(engine)]
    while pending:
        value = pending.pop()
        if value is None or isinstance(value, int | str | Enum | Record):
            flat.append(value)
        elif isinstance(value, list | tuple | dict | deque):
            flat.append(len(value))
            pending += [*value, *value.values()] if isinstance(value, dict) else value
        elif id(value) in numbers:
            flat.append(numbers[id(value)])
        else:
            numbers[id(value)] = len(numbers)
            names = getattr(value, "__mypyc_attrs__", None) or vars(value)
            pending += [getattr(value, name) for name in names if name not in ("events", "events_reviewed")]
    return flat

"""Looks inside the engine: its state must agree with itself, and with a ledger of its events."""

from enum import Enum
from math import inf

import exchange as x
from exchange.engine.engine import market_of
from exchange.engine.interest import Order
from exchange.engine.prices import UNBOUNDED
from exchange.engine.record import Record
from tests.engine.ledger import SIGN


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
    assert engine.next_timer() == min((e.timer for e in ledger.entries.values() if e.timer), default=None)


def _check_interest(interest, entry):
    place = (interest.booked, interest.displayed, interest.stamp) if interest.level else (0, 0, 0)
    assert place == (entry.booked, entry.displayed, entry.stamp)
    assert (interest.open, interest.shown) == (entry.open, entry.shown)
    assert interest.limit == (UNBOUNDED if entry.limit == inf else entry.limit)
    if isinstance(interest, Order):
        assert (interest.filled, interest.away) == (entry.filled, entry.away)
        assert (interest.timer and interest.timer.due) == entry.timer


def check_top(engine, ledger, series):
    top = engine.top(series)
    for side, ours, away in ((x.Side.BUY, top.bid, top.away_offer), (x.Side.SELL, top.offer, top.away_bid)):
        resting = [] if ledger.is_halted(series) else ledger.resting(series, side)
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
    watched = book.watchlist._orders or {}
    assert all(order.level and order.timer is None and order.watch_key for order in watched.values())
    limits = [order.limit for order in watched.values()]
    assert limits == sorted(limits)
    assert all(limit <= book.watchlist.ceiling for limit in limits)


def _recount_level(level):
    customers, others = level.customers.in_time_order(), level.others.in_time_order()
    for queue, found in ((level.customers, customers), (level.others, others)):
        assert (queue.count, queue.shown) == (len(found), sum(each.shown for each in found))
        assert [each.stamp for each in found] == sorted({each.stamp for each in found})
    both = customers + others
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
        elif isinstance(value, list | tuple | dict):
            flat.append(len(value))
            pending += [*value, *value.values()] if isinstance(value, dict) else value
        elif id(value) in numbers:
            flat.append(numbers[id(value)])
        else:
            numbers[id(value)] = len(numbers)
            names = getattr(value, "__mypyc_attrs__", None) or vars(value)
            pending += [getattr(value, name) for name in names if name != "events"]
    return flat

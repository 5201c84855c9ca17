"""Walks all that can be reached from a `State`, to find what a snapshot forgets.

New state belongs in snapshot.proto, under its own name. Add to the lists here only what can be worked out
from the rest.
"""

from enum import Enum

from google.protobuf.message import Message

from exchange.engine.level import STAMP_RANGE
from exchange.engine.record import Record
from exchange.v1.snapshot_pb2 import Snapshot


def _while_resting(name):
    return lambda interest: getattr(interest, name) if interest.level else 0


def _sorted(name):
    return lambda owner: sorted(getattr(owner, name).items())


def _stamp(interest):
    is_in_line = interest.level or getattr(interest, "stop", 0) or getattr(interest, "auction", None)
    return interest.stamp if is_in_line else 0


def _watched(watchlist):
    return all(order.watch_key // STAMP_RANGE <= watchlist.ceiling for order in watchlist.orders())


def _groups(book):
    return {key: sorted(group, key=lambda each: each.stamp) for key, group in sorted(book.repriced.items())}


# These may differ after a restore. Each comes with the part of it that may not.
DERIVED = {
    "Market.events": lambda market: None,  # of the last command
    "Market.events_reviewed": lambda market: None,
    "Market.members": _sorted("members"),
    "Market.firms": _sorted("firms"),
    "Market.watched": _sorted("watched"),
    "Market.stock_quotes": _sorted("stock_quotes"),
    "MemberRisk.quote_limits": _sorted("quote_limits"),
    "MemberRisk.windows": _sorted("windows"),
    "Window.times": lambda window: window.times[window.start :],
    "Window.amounts": lambda window: window.amounts[window.start :],
    "Window.start": lambda window: None,
    "Market.market_access": _sorted("market_access"),
    "State.members": _sorted("members"),
    "State.last_trades": _sorted("last_trades"),
    "Ledger.by_member": lambda ledger: sorted(item for item in ledger.by_member.items() if item[1]),
    "Book.quotes": _sorted("quotes"),
    "Book.repriced": _groups,
    "Level._by_size": lambda level: None,  # built when it is first needed
    "Watchlist._orders": lambda watchlist: sorted(watchlist.orders(), key=lambda o: o.stamp),
    "Watchlist.ceiling": _watched,
    "Order.watch_key": lambda order: bool(order.watch_key),
    "Interest.booked": _while_resting("booked"),
    "Interest.displayed": _while_resting("displayed"),
    "Interest.stamp": _stamp,
    "Match.roles": lambda match: [getattr(match.roles, name) for name in attributes(match.roles)],  # shared
    "Timers._heap": lambda timers: sorted(timers.running(), key=lambda timer: timer.number),
    "Timers.started": lambda timers: all(timer.number <= timers.started for timer in timers.running()),
    "Timer.number": lambda timer: None,  # only the order counts
}

# Links, indexes and totals. They are not stored under their names, but must come back exactly as they were.
REBUILT = {
    "State": "engine market ledger trades_numbered",
    "Engine": "_market",
    "Market": "stirred breaches",
    "Ledger": "orders _emptied",
    "OrderRecord": "series orientation side awaits_election held auction_id settling",
    "OptionClass": "series",
    "Increments": "name low high",
    "Series": "expiry expired options discovery auctions strategies",
    "Strategy": "legs stock_lots increment worth",
    "OptionLeg": "series ratio",
    "Worth": "name least most",
    "Book": "series side sign levels watchlist stops postings",
    "Level": "price first last_customer last other_count legging open shown_here shown_behind"
    " customer_here customer_behind professional_here professional_behind",
    "Watchlist": "count",
    "Interest": "book member level ahead behind posting",
    "Order": "timer timeout auction",
    "Leg": "parent",
    "Auction": "responses timer",
    "AuctionTimer": "auction",
    "AwayOffers": "offers best",
    "Venue": "stuck_routes",
    "Route": "order",
    "Timer": "running",
    "RouteTimer": "order",
    "PostingTimer": "interest",
    "MarketOrderTimer": "order",
    "MemberRisk": "name",
    "Window": "total",
}

# A class is otherwise stored in the messages that have its name, or that of a base class.
STORED_IN = {"State": [Snapshot], "Market": [Snapshot], "OrderRecord": [Snapshot.Order, Snapshot.Interest]}


def attributes(value):
    kinds = type(value).__mro__
    declared = [
        name for kind in kinds for way in ("__mypyc_attrs__", "__slots__") for name in vars(kind).get(way, ())
    ]
    names = dict.fromkeys([*declared, *getattr(value, "__dict__", ())])
    return [name for name in names if not name.startswith("__")]


def _class_names(value):
    return [kind.__name__ for kind in type(value).__mro__]


def _view(value, name):
    return next(filter(None, (DERIVED.get(f"{kind}.{name}") for kind in _class_names(value))), None)


def _is_accounted_for(value, name):
    kinds, nested = _class_names(value), Snapshot.DESCRIPTOR.nested_types_by_name
    messages = [message.DESCRIPTOR for kind in kinds for message in STORED_IN.get(kind, ())]
    messages += [nested[kind] for kind in kinds if kind in nested]
    is_rebuilt = any(name in REBUILT.get(kind, "").split() for kind in kinds)
    return is_rebuilt or _view(value, name) or any(name in message.fields_by_name for message in messages)


class Comparison:
    """`differing` and `unstored` name attributes as `Class.attribute`."""

    def __init__(self, original, restored):
        self.differing, self.unstored = set(), set()
        self._partners, self._pending = {}, [("State", original, restored)]
        while self._pending:
            self._compare(*self._pending.pop())

    def _compare(self, where, one, other):
        if type(one) is not type(other):
            self.differing.add(where)
        elif one is None or isinstance(one, int | float | str | bytes | Enum | Record | Message | set):
            if one != other:
                self.differing.add(where)
        elif isinstance(one, dict):
            self._compare(where, list(one.items()), list(other.items()))
        elif hasattr(one, "__len__") and hasattr(one, "__iter__"):
            if len(one) != len(other):
                self.differing.add(where)
            self._pending += [(where, *pair) for pair in zip(one, other, strict=False)]
        elif id(one) not in self._partners:
            self._partners[id(one)] = other
            self._compare_attributes(where, one, other)
        elif self._partners[id(one)] is not other:
            self.differing.add(where)

    def _compare_attributes(self, where, one, other):
        names = attributes(one)
        assert names, f"{where} holds a {type(one).__name__}, which cannot be looked into"
        for name in dict.fromkeys(names + attributes(other)):
            label, view = f"{type(one).__name__}.{name}", _view(one, name)
            if not _is_accounted_for(one, name):
                self.unstored.add(label)
            pair = [view(each) if view else getattr(each, name, NotImplemented) for each in (one, other)]
            if any(each is NotImplemented for each in pair):
                self.differing.add(label)
            else:
                self._pending.append((label, *pair))

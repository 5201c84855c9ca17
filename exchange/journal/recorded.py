"""Classes, series, venues and routes as their events tell them, in their stored form.

A restart removes the quotes and a halt ends the Route Timers and Legging Orders. They are kept all the same,
so that their members are told of it, and the record has an end for everything that it began.
"""

from typing import Final

from exchange.engine.auctions.events import StockSent
from exchange.engine.complex.events import LeggedIn, LeggingChanged, SpreadTrade
from exchange.engine.complex.notation import root_of
from exchange.engine.control_events import ClassDefined, SeriesListed, StateChanged, TradingChanged
from exchange.engine.events import Accepted, Booked, Event, Held, Replaced, Trade, Withdrawn
from exchange.engine.prices import NO_OFFER, UNBOUNDED
from exchange.engine.route_events import (
    AwayQuoted,
    Routed,
    RouteEvent,
    RouteStuck,
    TimerEnded,
    TimerStarted,
    VenueChanged,
)
from exchange.engine.terms import Side
from exchange.journal.codec import Fields, pick
from exchange.journal.ledger import Ledger, OrderRecord
from exchange.journal.recorded_complex import Auctions, Stock, Strategies
from exchange.v1.snapshot_pb2 import Snapshot

_CONDITIONS: Final = ("session", "limit_state", "fast")
_COUNTS: Final = ("trades", "stock_orders")


class Recorded:
    """Takes over the snapshot that the replay began with, and is then shown every event after it."""

    def __init__(self, start: Snapshot, ledger: Ledger) -> None:
        """The caller keeps `ledger` in step, and leaves a command's finished orders in it meanwhile."""
        self._ledger: Final = ledger
        self.strategies: Final = Strategies(start, ledger.orders.values())
        self.auctions: Final = Auctions(start)
        self.stock: Final = Stock(start)
        self.classes: Final = {each.root: pick(each, *_COUNTS, *_CONDITIONS) for each in start.classes}
        self.series: Final = {each.symbol: each for each in start.series}
        self.venues: Final = {each.name: each for each in start.venues}
        self.routes: Final = {each.route_id: each for each in start.routes}
        self.route_timers: Final = {each.route.order_id: each for each in start.timers if each.route.order_id}

    def fold(self, event: Event) -> None:
        self._fold_class(event)
        self._fold_venue(event)
        self._fold_routing(event)
        self.strategies.fold(event)
        self.auctions.fold(event)
        self.stock.fold(event)
        self._fold_stamps(event)
        if isinstance(event, SeriesListed):
            self.series[event.series] = Snapshot.Series(symbol=event.series)
        elif (series := self.series.get(event.series)) is not None:
            _fold_state(series, event)
            _fold_quotes(series, event)
            _fold_legging(series, event)
            _fold_away(series, event)

    def _fold_stamps(self, event: Event) -> None:
        series = self.series.get(event.series) or self.strategies.by_symbol.get(event.series)
        if series is not None and isinstance(event, Booked | Held | LeggingChanged):
            series.stamps = max(series.stamps, event.stamp)
        elif series is not None and self._is_stamped_unseen(event):
            series.stamps += 1

    def _is_stamped_unseen(self, event: Event) -> bool:
        """A response takes a time stamp that no event gives, and so does a change in an auction."""
        if isinstance(event, Replaced) and not event.kept_priority:
            is_response = bool(self._ledger.orders[event.order_id].terms.auction_id)
            return is_response or self.auctions.has_contra(event.order_id)
        return isinstance(event, Accepted) and bool(event.order.auction_id)

    def _fold_class(self, event: Event) -> None:
        if isinstance(event, ClassDefined):
            self.classes.setdefault(event.root, dict.fromkeys(_COUNTS, 0))
        elif isinstance(event, TradingChanged):
            self.classes[event.root].update(pick(event, *_CONDITIONS))
        elif isinstance(event, Trade | SpreadTrade | LeggedIn):
            self.classes[root_of(event.series)]["trades"] = event.number
        elif isinstance(event, StockSent):
            self.classes[root_of(event.series)]["stock_orders"] += 1

    def _fold_venue(self, event: Event) -> None:
        if isinstance(event, AwayQuoted):
            self.venues.setdefault(event.quote.venue, Snapshot.Venue(name=event.quote.venue))
        elif isinstance(event, VenueChanged):
            state = pick(event, "self_help", "silent", "routable")
            self.venues[event.venue] = Snapshot.Venue(name=event.venue, **state)

    def _fold_routing(self, event: Event) -> None:
        if isinstance(event, TimerStarted):
            owner = Snapshot.RouteTimer(order_id=event.order_id)
            self.route_timers[event.order_id] = Snapshot.Timer(**pick(event, "due", "series"), route=owner)
        elif isinstance(event, TimerEnded):
            self.route_timers.pop(event.order_id, None)
        elif isinstance(event, Routed):
            route = pick(event, "route_id", "order_id", "venue", "size", "price")
            self.routes[event.route_id] = Snapshot.Route(**route)
        elif isinstance(event, RouteStuck):
            self.routes[event.route_id].stuck = True
        elif isinstance(event, RouteEvent):
            self.routes.pop(event.route_id, None)


def resting(
    side: Side, limit: int | None, open: int, stamp: int, place: Booked | OrderRecord | None
) -> Fields:
    """Interest at its recorded `place` on the book or, with none, held at its limit, if it has one.

    No event gives the edge of an Acceptable Trade Range, and the halt would end the range anyway.
    """
    sign = 1 if side is Side.BUY else -1
    limit = UNBOUNDED if limit is None else sign * limit
    fields = {"own_limit": limit, "limit": limit, "open": open, "stamp": stamp}
    if place is None:
        return {**fields, "booked": limit, "displayed": limit, "shown": open}
    return {
        **fields,
        "booked": sign * place.booked,
        "displayed": sign * place.displayed,
        "shown": place.shown,
    }


def _fold_state(series: Snapshot.Series, event: Event) -> None:
    if isinstance(event, StateChanged):
        state = pick(event, "state", "closing_only", "halted")
        series.MergeFrom(Snapshot.Series(**state, halt_cause=event.cause if event.halted else ""))


def _fold_quotes(series: Snapshot.Series, event: Event) -> None:
    if isinstance(event, Booked | Held) and not event.order_id:
        book, place = _book(series, event.side), event if isinstance(event, Booked) else None
        _resize_quote(book, event.member, 0)
        interest = resting(event.side, event.limit, event.open, event.stamp, place)
        book.quotes.add(member=event.member, interest=interest)
    elif isinstance(event, Withdrawn):
        _resize_quote(_book(series, event.side), event.member, 0)
    elif isinstance(event, Trade):
        for book, party in ((series.bids, event.buyer), (series.offers, event.seller)):
            if not party.order_id:
                _resize_quote(book, party.member, party.open)


def _resize_quote(book: Snapshot.Book, member: str, size: int) -> None:
    for at, quote in enumerate(book.quotes):
        if quote.member == member:
            quote.interest.open = quote.interest.shown = size
            if size == 0:
                del book.quotes[at]
            return


def _fold_legging(series: Snapshot.Series, event: Event) -> None:
    if isinstance(event, LeggingChanged):
        book = _book(series, event.side)
        book.ClearField("legging")
        if event.size:
            interest = Snapshot.Interest(**resting(event.side, event.price, event.size, event.stamp, None))
            book.legging.CopyFrom(Snapshot.LeggingOrder(order_id=event.order_id, interest=interest))


def _fold_away(series: Snapshot.Series, event: Event) -> None:
    if isinstance(event, Routed):
        _offer(_book(series, event.side), event.venue).size -= event.size
    elif isinstance(event, AwayQuoted):
        quote = event.quote
        sides = (series.bids, quote.offer, quote.offer_size), (series.offers, -quote.bid, quote.bid_size)
        for book, price, size in sides:
            offer = _offer(book, quote.venue)
            offer.price, offer.size = (price, size) if price and size else (NO_OFFER, 0)
            offer.firm = quote.firm


def _offer(book: Snapshot.Book, venue: str) -> Snapshot.AwayOffer:
    found = [offer for offer in book.away if offer.venue == venue]
    return found[0] if found else book.away.add(venue=venue)


def _book(series: Snapshot.Series, side: Side) -> Snapshot.Book:
    return series.bids if side is Side.BUY else series.offers

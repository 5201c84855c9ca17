"""The quotes, away quotes and Route Timers of a rebuilt class, as its events tell them.

A restart removes the quotes and a halt ends the timers. They are rebuilt all the same, so that their members
are told of it, and the record has an end for everything that it began.
"""

from collections.abc import Collection
from typing import Final

from exchange.engine.events import Booked, Event, Trade, Withdrawn
from exchange.engine.prices import NO_OFFER
from exchange.engine.route_events import AwayQuoted, Routed, TimerEnded, TimerStarted
from exchange.engine.terms import Side
from exchange.journal.state import root_of
from exchange.v1.snapshot_pb2 import Snapshot


class Leftovers:
    """Takes over the snapshot that the replay began with, and is then shown every event after it."""

    def __init__(self, start: Snapshot, roots: Collection[str]) -> None:
        self._roots: Final = roots
        self._series: Final = {saved.symbol: saved for saved in start.series}
        self._timers: Final = {timer.order_id: timer for timer in start.route_timers}

    def fold(self, event: Event) -> None:
        if isinstance(event, TimerStarted):
            self._timers[event.order_id] = Snapshot.RouteTimer(order_id=event.order_id, due=event.due)
        elif isinstance(event, TimerEnded):
            self._timers.pop(event.order_id, None)
        elif root_of(event.series) in self._roots:
            series = self._series.setdefault(event.series, Snapshot.Series(symbol=event.series))
            _fold_quotes(series, event)
            _fold_away(series, event)

    def put_into(self, snapshot: Snapshot) -> None:
        for saved in snapshot.series:
            if root_of(saved.symbol) in self._roots:
                saved.CopyFrom(self._series.get(saved.symbol, Snapshot.Series(symbol=saved.symbol)))
        replayed = {timer.order_id: timer.routing_rule for timer in snapshot.route_timers}
        del snapshot.route_timers[:]
        for timer in sorted(self._timers.values(), key=lambda timer: timer.due):
            # Events do not give the paragraph, which only the timers of the other classes will need.
            rule = replayed.get(timer.order_id, "")
            snapshot.route_timers.add(order_id=timer.order_id, due=timer.due, routing_rule=rule)


def _fold_quotes(series: Snapshot.Series, event: Event) -> None:
    if isinstance(event, Booked):
        series.stamps = max(series.stamps, event.stamp)
        if not event.order_id:
            _book_quote(_book(series, event.side), event)
    elif isinstance(event, Withdrawn):
        _resize_quote(_book(series, event.side), event.member, 0)
    elif isinstance(event, Trade):
        for book, party in ((series.bids, event.buyer), (series.offers, event.seller)):
            if not party.order_id:
                _resize_quote(book, party.member, party.open)


def _book_quote(book: Snapshot.Book, event: Booked) -> None:
    sign = 1 if event.side is Side.BUY else -1
    interest = Snapshot.Interest(
        limit=sign * event.limit,
        total=event.open,
        open=event.open,
        booked=sign * event.booked,
        displayed=sign * event.displayed,
        shown=event.shown,
        stamp=event.stamp,
    )
    _resize_quote(book, event.member, 0)
    book.quotes.add(member=event.member, interest=interest)


def _resize_quote(book: Snapshot.Book, member: str, size: int) -> None:
    for at, quote in enumerate(book.quotes):
        if quote.member == member:
            quote.interest.open = quote.interest.shown = size
            if size == 0:
                del book.quotes[at]
            return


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

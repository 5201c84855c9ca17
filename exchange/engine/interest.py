"""Orders and the sides of quotes, as the book holds them.

Their prices are signed: a sell's are negated, so that higher is better on both sides of the book and each
rule is written once, for a buy.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from exchange.engine.commands import NewOrder
from exchange.engine.prices import UNBOUNDED
from exchange.engine.terms import CancelReason, Capacity, OrderType, PostOnly, Routing, Side, TimeInForce

if TYPE_CHECKING:
    from exchange.engine.auctions.state import Auction
    from exchange.engine.book import Book
    from exchange.engine.level import Level
    from exchange.engine.market import Market
    from exchange.engine.timers import MarketOrderTimer, PostingTimer, RouteTimer


class Interest:
    def __init__(
        self, book: Book, member: str, order_id: str, capacity: Capacity, size: int, limit: int
    ) -> None:
        self.book: Final = book
        self.member: Final = member
        self.order_id: Final = order_id
        self.capacity: Final = capacity
        self.own_limit = limit
        self.limit = limit  # its own, or the edge of its Acceptable Trade Range
        self.ranges = 0  # how many Acceptable Trade Ranges it has had
        self.posting: PostingTimer | None = None
        self.post_only = PostOnly.OFF
        self.total = size  # executed contracts included; 0 once a cancel is pending
        self.open = size
        self.display_size = 0
        # The rest has meaning only while `level` is set.
        self.level: Level | None = None
        self.booked = 0
        self.displayed = 0
        self.shown = 0
        self.stamp = 0
        self.older: Interest | None = None
        self.newer: Interest | None = None

    def is_customer(self) -> bool:
        return self.capacity is Capacity.PRIORITY_CUSTOMER

    def full_display(self) -> int:
        return self.display_size if 0 < self.display_size < self.open else self.open

    def begin_posting(self, timer: PostingTimer) -> None:
        self.posting = timer
        self.book.postings += 1

    def stop_posting(self) -> None:
        if self.posting is not None:
            self.posting.running = False
            self.posting = None
            self.book.postings -= 1

    def limit_price(self) -> int:
        """The limit as a member would write it; 0 for a Market Order."""
        return 0 if self.own_limit == UNBOUNDED else self.book.sign * self.own_limit


class Order(Interest):
    def __init__(self, book: Book, terms: NewOrder) -> None:
        limit = UNBOUNDED if terms.order_type is OrderType.MARKET else written_sign(terms) * terms.price
        super().__init__(book, terms.member, terms.order_id, terms.capacity, terms.size, limit)
        self.terms: Final = terms
        self.display_size = terms.display_size
        self.post_only = terms.add_liquidity
        self.routing: Final = terms.routing if _is_routable(terms) else Routing.DNR
        self.dnr_today = False  # a FIND order that may not route even in an opening
        self.stop = book.sign * terms.stop_price  # 0 once it is elected
        self.timeout: MarketOrderTimer | None = None
        self.auction: Auction | None = None  # the one that it is auctioned in, or responds to
        self.filled = 0
        self.away = 0
        self.routes_sent = 0
        self.timer: RouteTimer | None = None
        self.watch_key = 0  # its place among the waiting SRCH orders, or the stops; 0 if among neither
        self.pending_cancel: CancelReason | None = None

    def is_committed(self) -> bool:
        """An Agency Order and its contra order stand until their auction ends, and any stock leg is done."""
        if self.auction is None:
            return self.awaits_stock()
        return not (self.terms.auction_id or self.terms.expose)

    def awaits_stock(self) -> bool:
        """All that is left of it has traded, subject to a stock leg: only that is away without a route."""
        return self.open == 0 and self.away > 0 and self.routes_sent == 0


class QuoteSide(Interest):
    def __init__(self, book: Book, member: str, size: int, limit: int, cancel_if_repriced: bool) -> None:
        super().__init__(book, member, "", Capacity.MARKET_MAKER, size, limit)
        self.cancel_if_repriced = cancel_if_repriced


class Leg(Interest):
    """One leg of a Complex Order, at work in a single-leg book under that order's id."""

    def __init__(self, book: Book, parent: Order, size: int, limit: int) -> None:
        super().__init__(book, parent.member, parent.order_id, parent.capacity, size, limit)
        self.parent: Final = parent


class RestingLeg(Leg):
    """A Legging Order, as the book knows it. What it does is in complex/legging_orders.py."""

    def confirm(self, market: Market) -> bool:
        """Make sure that all of it is firm. False if it had to change, or go."""
        raise NotImplementedError

    def complete(self, market: Market, size: int) -> None:
        """This much of it has traded, so execute the other leg."""
        raise NotImplementedError

    def withdraw(self, market: Market) -> None:
        raise NotImplementedError


def written_sign(terms: NewOrder) -> int:
    """Buying a strategy is selling its reverse at minus the price, so the signed limit is the same."""
    return 1 if terms.side is Side.BUY else -1


def is_for_opening(terms: NewOrder) -> bool:
    return terms.time_in_force is TimeInForce.OPG or terms.order_type is OrderType.OPENING_SWEEP


def is_immediate(terms: NewOrder) -> bool:
    return terms.time_in_force is TimeInForce.IOC or terms.time_in_force is TimeInForce.FOK


def _is_routable(terms: NewOrder) -> bool:
    """Options 5 §4(a): terms that are inconsistent with routing prevail over a routing strategy."""
    return terms.add_liquidity is PostOnly.OFF and not is_for_opening(terms)


def stamp_of(interest: Interest) -> int:
    return interest.stamp


def limit_of(interest: Interest) -> int:
    return interest.limit

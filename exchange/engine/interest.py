"""Orders and the sides of quotes, as the book holds them.

Their prices are signed: a sell's are negated, so that higher is better on both sides of the book and each
rule is written once, for a buy.

There may be millions of them. So they keep no copy of what they can look up, their small fields share a word,
and the cycle collector does not see them: whatever refers back to one must be unlinked as it goes.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i16, i32, mypyc_attr

from exchange.engine.commands import NewOrder
from exchange.engine.prices import UNBOUNDED
from exchange.engine.terms import CancelReason, Capacity, OrderType, PostOnly, Routing, Side, TimeInForce

if TYPE_CHECKING:
    from exchange.engine.auctions.state import Auction
    from exchange.engine.book import Book
    from exchange.engine.level import Level
    from exchange.engine.market import Market
    from exchange.engine.timers import MarketOrderTimer, PostingTimer, RouteTimer


@mypyc_attr(acyclic=True)
class Interest:
    def __init__(self, book: Book, member: str, size: int, limit: int) -> None:
        self.book: Final = book
        self.member: Final = member
        self.own_limit = limit
        self.limit = limit  # its own, or the edge of its Acceptable Trade Range
        self.posting: PostingTimer | None = None
        self.total = size  # executed contracts included; 0 once a cancel is pending
        self.open = size
        self.display_size = 0
        self.level: Level | None = None  # the next six have meaning only while this is set
        self.booked = 0
        self.displayed = 0
        self.shown = 0
        self.stamp = 0
        self.ahead: Interest | None = None
        self.behind: Interest | None = None
        self.ranges: i16 = 0  # how many Acceptable Trade Ranges it has had

    @property
    def order_id(self) -> str:
        raise NotImplementedError

    @property
    def capacity(self) -> Capacity:
        raise NotImplementedError

    @property
    def post_only(self) -> PostOnly:
        return PostOnly.OFF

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
        return 0 if self.own_limit == UNBOUNDED else self.book.signed(self.own_limit)


@mypyc_attr(acyclic=True, free_list_len=1)
class Order(Interest):
    def __init__(self, book: Book, terms: NewOrder) -> None:
        limit, stop = written_limit(terms), book.signed(terms.stop_price)
        super().__init__(book, terms.member, terms.size, limit)
        self.dnr_today = False  # a FIND order that may not route even in an opening
        self.routes_sent: i32 = 0
        self.terms: Final = terms
        self.display_size = terms.display_size
        self.stop = stop  # 0 once it is elected
        self.timeout: MarketOrderTimer | None = None
        self.auction: Auction | None = None  # the one that it is auctioned in, or responds to
        self.filled = 0
        self.away = 0
        self.timer: RouteTimer | None = None
        self.watch_key = 0  # its place among the waiting SRCH orders, or the stops; 0 if among neither
        self.pending_cancel: CancelReason | None = None

    @property
    def order_id(self) -> str:
        return self.terms.order_id

    @property
    def capacity(self) -> Capacity:
        return self.terms.capacity

    @property
    def post_only(self) -> PostOnly:
        return self.terms.add_liquidity

    @property
    def routing(self) -> Routing:
        """Options 5 §4(a): terms that are inconsistent with routing prevail over a routing strategy."""
        terms = self.terms
        if terms.routing is Routing.DNR or terms.add_liquidity is not PostOnly.OFF or is_for_opening(terms):
            return Routing.DNR
        return terms.routing

    def is_committed(self) -> bool:
        """An Agency Order and its contra order stand until their auction ends, and any stock leg is done."""
        if self.auction is None:
            return self.awaits_stock()
        return not (self.terms.auction_id or self.terms.expose)

    def awaits_stock(self) -> bool:
        """All that is left of it has traded, subject to a stock leg: only that is away without a route."""
        return self.open == 0 and self.away > 0 and self.routes_sent == 0


@mypyc_attr(acyclic=True)
class QuoteSide(Interest):
    post_only: PostOnly = PostOnly.OFF

    def __init__(self, book: Book, member: str, size: int, limit: int, cancel_if_repriced: bool) -> None:
        super().__init__(book, member, size, limit)
        self.cancel_if_repriced = cancel_if_repriced

    @property
    def order_id(self) -> str:
        return ""

    @property
    def capacity(self) -> Capacity:
        return Capacity.MARKET_MAKER


@mypyc_attr(acyclic=True)
class Leg(Interest):
    """One leg of a Complex Order, at work in a single-leg book under that order's id."""

    def __init__(self, book: Book, parent: Order, size: int, limit: int) -> None:
        super().__init__(book, parent.member, size, limit)
        self.parent: Final = parent

    @property
    def order_id(self) -> str:
        return self.parent.order_id

    @property
    def capacity(self) -> Capacity:
        return self.parent.capacity


@mypyc_attr(acyclic=True)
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


def as_written(terms: NewOrder, price: int) -> int:
    """The signed limit. Buying a strategy is selling its reverse at minus the price, so that is the same."""
    return price if terms.side is Side.BUY else -price


def written_limit(terms: NewOrder) -> int:
    return UNBOUNDED if terms.order_type is OrderType.MARKET else as_written(terms, terms.price)


def is_for_opening(terms: NewOrder) -> bool:
    return terms.time_in_force is TimeInForce.OPG or terms.order_type is OrderType.OPENING_SWEEP


def is_immediate(terms: NewOrder) -> bool:
    return terms.time_in_force is TimeInForce.IOC or terms.time_in_force is TimeInForce.FOK


def stamp_of(interest: Interest) -> int:
    return interest.stamp


def limit_of(interest: Interest) -> int:
    return interest.limit

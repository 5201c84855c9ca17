"""Orders and the sides of quotes, as the book holds them.

Their prices are signed: a sell's are negated, so that higher is better on both sides of the book and each
rule is written once, for a buy.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from exchange.engine.commands import NewOrder
from exchange.engine.prices import UNBOUNDED
from exchange.engine.terms import CancelReason, Capacity, OrderType

if TYPE_CHECKING:
    from exchange.engine.book import Book
    from exchange.engine.level import Level
    from exchange.engine.timers import RouteTimer


class Interest:
    def __init__(
        self, book: Book, member: str, order_id: str, capacity: Capacity, size: int, limit: int
    ) -> None:
        self.book: Final = book
        self.member: Final = member
        self.order_id: Final = order_id
        self.capacity: Final = capacity
        self.limit = limit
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

    def limit_price(self) -> int:
        """The limit as a member would write it; 0 for a Market Order."""
        return 0 if self.limit == UNBOUNDED else self.book.sign * self.limit


class Order(Interest):
    def __init__(self, book: Book, terms: NewOrder) -> None:
        limit = UNBOUNDED if terms.order_type is OrderType.MARKET else book.sign * terms.price
        super().__init__(book, terms.member, terms.order_id, terms.capacity, terms.size, limit)
        self.terms: Final = terms
        self.display_size = terms.display_size
        self.filled = 0
        self.away = 0
        self.routes_sent = 0
        self.timer: RouteTimer | None = None
        self.watch_key = 0  # its place among the SRCH orders that wait for an away market; 0 if not there
        self.pending_cancel: CancelReason | None = None


class QuoteSide(Interest):
    def __init__(self, book: Book, member: str, size: int, limit: int, cancel_if_repriced: bool) -> None:
        super().__init__(book, member, "", Capacity.MARKET_MAKER, size, limit)
        self.cancel_if_repriced = cancel_if_repriced


def stamp_of(interest: Interest) -> int:
    return interest.stamp

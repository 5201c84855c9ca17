"""Legging Orders (Options 3 §7(k)). Each side of a series has at most one, the best priced."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine import rules
from exchange.engine.book import Book
from exchange.engine.complex.events import LeggingChanged
from exchange.engine.complex.leg_markets import firm_level, leg_cap, strategy_of
from exchange.engine.complex.legging_in import record_legged, take_leg
from exchange.engine.complex.matching import in_time_order
from exchange.engine.complex.strategy import Strategy, best_limit_level
from exchange.engine.interest import Order, RestingLeg
from exchange.engine.level import Level
from exchange.engine.market import Market
from exchange.engine.prices import MAX_PRICE, NO_OFFER


class Terms:
    def __init__(self, parent: Order, size: int, price: int) -> None:
        self.parent: Final = parent
        self.size: Final = size
        self.price: Final = price


@mypyc_attr(acyclic=True)
class LeggingOrder(RestingLeg):
    def confirm(self, market: Market) -> bool:
        """Earlier in the same step its parent may have traded, or a market moved."""
        possible = _possible(self.parent, self.book)
        if possible is None or possible.price < self.limit or self.limit >= self.book.away.best:
            self.withdraw(market)
        elif possible.size < self.open:
            self.shrink(market, possible.size)
        else:
            return True
        return False

    def complete(self, market: Market, size: int) -> None:
        own, other = _legs(self.parent, self.book)
        self.shrink(market, self.open)
        prices = [self.book.signed(self.limit)] * 2
        prices[1 - own] = take_leg(market, self.parent, other, 1, size, "")
        record_legged(market, self.parent, size, prices, own)

    def withdraw(self, market: Market) -> None:
        self.shrink(market, 0)

    def shrink(self, market: Market, size: int) -> None:
        if size and self.level is not None:
            self.level.resize(self, size, size)
        else:
            self.book.remove(self)
            self.book.legging = None
        _announce(market, self, size)


def update_legging(market: Market, book: Book) -> None:
    """Withdraw, change or generate the Legging Order on this side of a series."""
    current, best = book.legging, _best(book)
    if current is not None:
        assert isinstance(current, LeggingOrder)
        if (
            best is None
            or best.parent is not current.parent
            or best.price != current.limit
            or best.size > current.open
        ):
            current.withdraw(market)
        elif best.size < current.open:
            current.shrink(market, best.size)
    if best is not None and book.legging is None:
        _announce(
            market, place(book, best.parent, best.size, best.price, book.series.next_stamp()), best.size
        )


def place(book: Book, parent: Order, size: int, price: int, stamp: int) -> LeggingOrder:
    order = book.legging = LeggingOrder(book, parent, size, price)
    order.booked = order.displayed = price
    order.shown, order.stamp = size, stamp
    book.add(order)
    return order


def _best(book: Book) -> Terms | None:
    best: Terms | None = None
    for strategy in book.series.strategies:
        parent = _candidate(strategy, book)
        terms = None if parent is None else _possible(parent, book)
        if (
            terms is not None
            and (best is None or terms.price > best.price)
            and _may_display(book, terms.price)
        ):
            best = terms
    return best


def _candidate(strategy: Strategy, book: Book) -> Order | None:
    """The first order at the best price, on the side of a 1:1 strategy that takes this side of the leg."""
    legs = strategy.legs
    if not strategy.options.legging_orders or len(legs) != 2 or abs(legs[0].ratio) + abs(legs[1].ratio) != 2:
        return None
    leg = legs[0] if legs[0].series is book.series else legs[1]
    level = best_limit_level(strategy.bids if leg.book(strategy.bids) is book else strategy.offers)
    return None if level is None or not strategy.may_leg_in() else next(in_time_order(level))


def _possible(parent: Order, book: Book) -> Terms | None:
    """(k)(1)(ii): the price that achieves the net price when the other leg trades at its displayed offer."""
    other = _legs(parent, book)[1]
    level = firm_level(other.contra())
    if parent.level is None or level is None or not (book.series.is_open() and other.series.is_open()):
        return None
    if -level.price > leg_cap(other, parent.terms.do_not_trade_through):
        return None
    price = book.series.options.increments.floor(parent.limit + _displayed(other.contra(), level))
    # A size that counted reserves would give them away.
    return Terms(parent, min(parent.open, level.shown_without_legging()), price)


def _may_display(book: Book, price: int) -> bool:
    """(k)(1): at or above the best displayed bid, locking no market, and not during a Posting Period."""
    level = firm_level(book)
    if not 0 < book.signed(price) <= MAX_PRICE or price >= book.reference_offer() or book.series.auctions:
        return False
    if level is None:
        return True
    return price >= _displayed(book, level) and not book.postings


def _displayed(book: Book, level: Level) -> int:
    own = level.shown_here - (0 if level.legging is None else level.legging.open)
    return level.price if own else book.series.options.increments.below(level.price) or -NO_OFFER


def _legs(parent: Order, book: Book) -> tuple[int, Book]:
    """Which leg this side belongs to, and the parent's side of the other."""
    legs = strategy_of(parent.book).legs
    own = 0 if legs[0].series is book.series else 1
    return own, legs[1 - own].book(parent.book)


def _announce(market: Market, order: LeggingOrder, size: int) -> None:
    book = order.book
    who = (book.series.symbol, order.member, order.order_id)
    market.emit(
        LeggingChanged(
            market.now, rules.LEGGING_ORDERS, *who, book.side, size, book.signed(order.limit), order.stamp
        )
    )

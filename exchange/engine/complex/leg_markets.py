"""What the single-leg books offer to one side of a strategy.

Legging Orders are left out of all of it. They derive from Complex Orders, and make way for them.
"""

from typing import Final

from exchange.engine.book import Book
from exchange.engine.complex.strategy import Strategy
from exchange.engine.interest import Order
from exchange.engine.level import Level
from exchange.engine.market import Market
from exchange.engine.prices import NO_OFFER
from exchange.engine.terms import TradingState


class Implied:
    """`units` at a signed net price. It takes `customer_units` to fill the legs' Priority Customers."""

    def __init__(self, price: int, units: int, customer_units: int) -> None:
        self.price: Final = price
        self.units: Final = units
        self.customer_units: Final = customer_units


def strategy_of(book: Book) -> Strategy:
    strategy = book.series
    assert isinstance(strategy, Strategy)
    return strategy


def firm_level(book: Book, depth: int = 0) -> Level | None:
    """The best level, or one further back, that has more than a Legging Order."""
    for level in reversed(book.levels):
        if level.size_without_legging():
            if depth == 0:
                return level
            depth -= 1
    return None


def leg_offer(book: Book) -> int:
    """Our best offer to this side of a leg."""
    level = firm_level(book.contra())
    return NO_OFFER if level is None else -level.price


def leg_cap(book: Book, do_not_trade_through: bool) -> int:
    """The highest price that a leg may pay, for the away markets' sake."""
    return book.away.best + (0 if do_not_trade_through else book.series.options.leg_trade_through)


def offer_after(book: Book, taken: int) -> tuple[int, bool]:
    """Our best offer once this many contracts are taken, and whether a customer may be left at it."""
    for level in reversed(book.contra().levels):
        if taken < level.size_without_legging():
            is_left = taken < level.customers_shown() or any(
                each.open > each.shown for each in level.customers()
            )
            return -level.price, is_left
        taken -= level.size_without_legging()
    return NO_OFFER, False


def net_offer(market: Market, book: Book, national: bool) -> int:
    """The legs at our best offers or the national ones, and the stock at its NBBO; or `NO_OFFER`."""
    strategy, net = strategy_of(book), 0
    for leg in strategy.legs:
        side = leg.book(book)
        offer = min(leg_offer(side), side.away.best) if national else leg_offer(side)
        if offer == NO_OFFER:
            return NO_OFFER
        net += abs(leg.ratio) * offer
    lots = book.signed(strategy.stock_lots)
    if lots == 0:
        return net
    quote = market.stock_quotes.get(strategy.options.underlying)
    price = 0 if quote is None else quote.offer if lots > 0 else quote.bid
    return net + lots * price if price else NO_OFFER


def implied_offers(order: Order, up_to: int, units: int) -> list[Implied]:
    """What an order could leg into, best first, until it has `units`. Each leg of a unit has one price."""
    strategy = strategy_of(order.book)
    if not strategy.may_leg_in() or strategy.legs_state() is not TradingState.OPEN:
        return []
    cursors = [
        _Cursor(leg.book(order.book), abs(leg.ratio), order.terms.do_not_trade_through)
        for leg in strategy.legs
    ]
    found: list[Implied] = []
    while units > 0 and (available := min([cursor.units() for cursor in cursors])):
        price = sum(cursor.ratio * cursor.price for cursor in cursors)
        if price > up_to:
            break
        found.append(
            Implied(price, available, min(available, max([each.customer_units() for each in cursors])))
        )
        units -= available
        for cursor in cursors:
            cursor.use(available)
    return found


class _Cursor:
    """A walk down one leg's offers, which changes nothing."""

    def __init__(self, book: Book, ratio: int, do_not_trade_through: bool) -> None:
        self.book: Final = book
        self.ratio: Final = ratio
        self.cap: Final = leg_cap(book, do_not_trade_through)
        self.depth = self.price = self.size = self.customer_size = 0
        self._read()

    def units(self) -> int:
        return self.size // self.ratio if self.price <= self.cap else 0

    def customer_units(self) -> int:
        return -(-self.customer_size // self.ratio)

    def use(self, units: int) -> None:
        self.size -= units * self.ratio
        self.customer_size = max(0, self.customer_size - units * self.ratio)
        if self.size == 0:
            self.depth += 1
            self._read()

    def _read(self) -> None:
        level = firm_level(self.book.contra(), self.depth)
        if level is not None:
            self.price, self.size = -level.price, level.size_without_legging()
            self.customer_size = level.customers_shown()

"""The prices of the legs in a trade between Complex Orders (Options 3 §14(c)(2), §16(a)).

Each is whole cents above zero, within our BBO and near enough to the ABBO, and they add up to the net price.
"""

from typing import Final

from exchange.engine.book import Book
from exchange.engine.complex.leg_markets import (
    has_customer_offer,
    has_customer_on_legs,
    leg_offer,
    options_offer,
    strategy_of,
)
from exchange.engine.complex.strategy import Strategy
from exchange.engine.complex.sums import solve
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import CENT, MAX_PRICE, NO_OFFER

MAX_STOCK_TRIES: Final = 256  # of the option legs' total, nearest to the middle of its range first


def tolerance_for(strategy: Strategy, do_not_trade_through: bool) -> int:
    return 0 if do_not_trade_through else strategy.options.leg_trade_through


def prices_between(market: Market, order: Order, other: Order, price: int) -> list[int] | None:
    """For a trade at `price`, signed as the first order's."""
    strategy = strategy_of(order.book)
    tolerance = tolerance_for(strategy, order.terms.do_not_trade_through or other.terms.do_not_trade_through)
    return price_legs(market, strategy, order.book.sign * price, tolerance, False)


def price_legs(
    market: Market, strategy: Strategy, net: int, tolerance: int, avoid_customers: bool
) -> list[int] | None:
    """A price for each option leg, and then one for the stock. None if there are no such prices."""
    ranges = _Ranges(strategy, tolerance, avoid_customers)
    if not ranges.is_possible():
        return None
    lots = strategy.stock_lots
    if lots == 0:
        return ranges.prices(net)
    quote = market.stock_quotes.get(strategy.options.underlying)
    if quote is None or not 0 < quote.bid <= quote.offer:
        return None
    low = max(ranges.least(), -(-(net - max(lots * quote.bid, lots * quote.offer)) // CENT))
    high = min(ranges.most(), (net - min(lots * quote.bid, lots * quote.offer)) // CENT)
    for step in range(min(MAX_STOCK_TRIES, 2 * (high - low + 1))):
        cents = (low + high) // 2 + (-step // 2 if step % 2 == 0 else (step + 1) // 2)
        if (
            low <= cents <= high
            and (net - cents * CENT) % lots == 0
            and (prices := ranges.prices(cents * CENT))
        ):
            return [*prices, (net - cents * CENT) // lots]
    return None


def lowest_net(market: Market, strategy: Strategy, order: Order) -> int:
    """The lowest signed net price that the legs leave possible for an order, were the rest agreeable."""
    book = order.book
    ranges = _Ranges(strategy, tolerance_for(strategy, order.terms.do_not_trade_through), False)
    lowest = CENT * (ranges.least() if book.sign > 0 else -ranges.most())
    if book.sign * lowest in ranges.barred:
        lowest += CENT
    lots, quote = book.sign * strategy.stock_lots, market.stock_quotes.get(strategy.options.underlying)
    return lowest if quote is None else lowest + min(lots * quote.bid, lots * quote.offer)


class _Ranges:
    """Each option leg's range in cents, signed as the strategy's buyer trades it."""

    def __init__(self, strategy: Strategy, tolerance: int, avoid_customers: bool) -> None:
        books = [leg.book(strategy.bids) for leg in strategy.legs]
        self.signs: Final = [book.sign for book in books]
        self.weights: Final = [abs(leg.ratio) for leg in strategy.legs]
        self.highs: Final = [_highest(book, tolerance, avoid_customers) for book in books]
        self.lows: Final = [-_highest(book.contra(), tolerance, avoid_customers) for book in books]
        # With every leg at its best offer none improves on it, which one must if a customer is at any.
        sides = [book for book in (strategy.bids, strategy.offers) if has_customer_on_legs(book)]
        self.barred: Final = [book.sign * options_offer(book, False) for book in sides]

    def is_possible(self) -> bool:
        return all(low <= high for low, high in zip(self.lows, self.highs, strict=True))

    def least(self) -> int:
        return sum(weight * low for weight, low in zip(self.weights, self.lows, strict=True))

    def most(self) -> int:
        return sum(weight * high for weight, high in zip(self.weights, self.highs, strict=True))

    def prices(self, net: int) -> list[int] | None:
        if net % CENT or net in self.barred:
            return None
        middles = [_middle(low, high) for low, high in zip(self.lows, self.highs, strict=True)]
        cents = solve(self.weights, self.lows, self.highs, middles, net // CENT)
        return (
            None
            if cents is None
            else [sign * each * CENT for sign, each in zip(self.signs, cents, strict=True)]
        )


def _highest(book: Book, tolerance: int, avoid_customers: bool) -> int:
    """The most, in signed cents, that this side of a leg may pay."""
    ours = leg_offer(book)
    if avoid_customers and ours != NO_OFFER and has_customer_offer(book):
        ours -= 1
    return min(ours, book.away.best + tolerance, MAX_PRICE if book.sign > 0 else -CENT) // CENT


def _middle(low: int, high: int) -> int:
    """A leg that nobody offers is priced from its bid, not half way to the highest price there is."""
    if high * CENT == MAX_PRICE or low * CENT == -MAX_PRICE:
        return low if low > 0 else high
    return (low + high) // 2

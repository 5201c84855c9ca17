"""The prices of the legs in a trade between Complex Orders (Options 3 §14(c)(2), §16(a)).

Each is whole cents above zero, within our BBO and near enough to the ABBO, and they add up to the net price.
"""

from math import gcd
from typing import Final

from exchange.engine.book import Book
from exchange.engine.complex.leg_markets import offer_after, strategy_of
from exchange.engine.complex.strategy import Strategy
from exchange.engine.complex.sums import solve
from exchange.engine.controls import StockQuote
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import CENT, MAX_PRICE, NO_OFFER, UNBOUNDED
from exchange.engine.terms import Mechanism

STOCK_TRIES: Final = 128  # totals of the option legs, on each side of the middle of their range


def tolerance_for(strategy: Strategy, do_not_trade_through: bool) -> int:
    return 0 if do_not_trade_through else strategy.options.leg_trade_through


def prices_between(
    market: Market, order: Order, other: Order, price: int, legged: int = 0
) -> list[int] | None:
    """For a trade at `price`, signed as the first order's, once that has legged in for `legged` units."""
    strategy, sign = strategy_of(order.book), order.book.sign
    is_strict = order.terms.do_not_trade_through or other.terms.do_not_trade_through
    prices = price_legs(market, strategy, sign * price, tolerance_for(strategy, is_strict), sign * legged)
    auction = other.auction
    if prices or is_strict or auction is None or auction.mechanism is not Mechanism.PIM:
        return prices
    # §13(e)(5): the crossing price was guaranteed at entry, wherever the away markets have gone since.
    is_guaranteed = other is auction.contra and price >= auction.crossing_price()
    return price_legs(market, strategy, sign * price, UNBOUNDED) if is_guaranteed else None


def price_legs(
    market: Market,
    strategy: Strategy,
    net: int,
    tolerance: int,
    legged: int = 0,
    shun_customers: bool = False,
) -> list[int] | None:
    """A price for each option leg, and then one for the stock. None if there are no such prices.

    They keep off Priority Customers' prices if they can, and with `shun_customers` they must.
    `legged` is negative for units sold.
    """
    quote = market.stock_quotes.get(strategy.options.underlying)
    ranges = _Ranges(strategy, tolerance, legged, True)
    prices = _search(ranges, net, strategy.stock_lots, quote)
    if prices or shun_customers or not ranges.has_customer:
        return prices
    return _search(_Ranges(strategy, tolerance, legged, False), net, strategy.stock_lots, quote)


def lowest_net(market: Market, strategy: Strategy, order: Order) -> int:
    """The lowest signed net price that the legs leave possible for an order, were the rest agreeable."""
    book = order.book
    ranges = _Ranges(strategy, tolerance_for(strategy, order.terms.do_not_trade_through), 0, False)
    lowest = CENT * (ranges.least() if book.sign > 0 else -ranges.most())
    if book.signed(lowest) in ranges.barred:
        lowest += CENT
    lots, quote = book.signed(strategy.stock_lots), market.stock_quotes.get(strategy.options.underlying)
    return lowest if quote is None else lowest + min(lots * quote.bid, lots * quote.offer)


class _Highs:
    """The most, in signed cents, that one side of a strategy may pay for each leg."""

    def __init__(self, book: Book, tolerance: int, legged: int, shun_customers: bool) -> None:
        self.cents: Final[list[int]] = []
        self.has_customer = False
        self.net_offer = 0
        for leg in strategy_of(book).legs:
            side, ratio = leg.book(book), abs(leg.ratio)
            offer, is_customer = offer_after(side, max(0, book.signed(legged)) * ratio)
            self.has_customer = self.has_customer or is_customer
            self.net_offer = (
                NO_OFFER if NO_OFFER in (offer, self.net_offer) else self.net_offer + ratio * offer
            )
            ours = offer - 1 if is_customer and shun_customers else offer
            self.cents.append(
                min(ours, side.away.best + tolerance, MAX_PRICE if side.sign > 0 else -CENT) // CENT
            )


class _Ranges:
    """Each option leg's range in cents, signed as the strategy's buyer trades it."""

    def __init__(self, strategy: Strategy, tolerance: int, legged: int, shun_customers: bool) -> None:
        buying = _Highs(strategy.bids, tolerance, legged, shun_customers)
        selling = _Highs(strategy.offers, tolerance, legged, shun_customers)
        self.weights: Final = [abs(leg.ratio) for leg in strategy.legs]
        self.highs: Final = buying.cents
        self.lows: Final = [-cents for cents in selling.cents]
        self.has_customer: Final = buying.has_customer or selling.has_customer
        # With every leg at its best offer none improves on it, which one must if a customer is at any.
        self.barred: Final = [
            sign * side.net_offer for sign, side in ((1, buying), (-1, selling)) if side.has_customer
        ]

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
        return None if cents is None else [abs(each) * CENT for each in cents]


def _search(ranges: _Ranges, net: int, lots: int, quote: StockQuote | None) -> list[int] | None:
    if not ranges.is_possible():
        return None
    if lots == 0:
        return ranges.prices(net)
    if quote is None or not 0 < quote.bid <= quote.offer:
        return None
    low = max(ranges.least(), -(-(net - max(lots * quote.bid, lots * quote.offer)) // CENT))
    high = min(ranges.most(), (net - min(lots * quote.bid, lots * quote.offer)) // CENT)
    for cents in _option_totals(net, lots, low, high):
        if prices := ranges.prices(cents * CENT):
            return [*prices, (net - cents * CENT) // lots]
    return None


def _option_totals(net: int, lots: int, low: int, high: int) -> list[int]:
    """Those that leave the stock a whole price, nearest to the middle of the range first."""
    stride, middle = abs(lots) // gcd(lots, CENT), (low + high) // 2
    for first in range(middle, middle + stride):
        if (net - first * CENT) % lots == 0:
            reach = min(STOCK_TRIES, (high - low) // stride + 2)
            totals = [first + stride * steps for at in range(reach) for steps in (-at, at + 1)]
            return [cents for cents in totals if low <= cents <= high]
    return []


def _middle(low: int, high: int) -> int:
    """A leg that nobody offers is priced from its bid, not half way to the highest price there is."""
    if high * CENT == MAX_PRICE or low * CENT == -MAX_PRICE:
        return low if low > 0 else high
    return (low + high) // 2

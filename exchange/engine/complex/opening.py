"""Complex Opening Price Determination (Options 3 §14, Supplementary Material .05)."""

from typing import Final

from exchange.engine import rules
from exchange.engine.auctions.state import Match
from exchange.engine.book import Book
from exchange.engine.complex.leg_markets import net_offer, offer_after
from exchange.engine.complex.leg_prices import price_legs
from exchange.engine.complex.matching import in_time_order
from exchange.engine.complex.spreads import execute_match
from exchange.engine.complex.strategy import Strategy
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.opening.events import Opened
from exchange.engine.prices import CENT, MAX_PRICE, NO_OFFER
from exchange.engine.roles import AT_THE_OPENING


class _Side:
    """One side's orders in priority, each at the lower of its limit and the far Boundary Price."""

    def __init__(self, market: Market, strategy: Strategy, book: Book) -> None:
        boundary = net_offer(market, book, True)
        if boundary != NO_OFFER and any(_customer_offers_best(leg.book(book)) for leg in strategy.legs):
            boundary -= CENT
        self.sign: Final = book.sign
        self.boundary: Final = boundary - boundary % strategy.increment
        self.orders: Final = [order for level in reversed(book.levels) for order in in_time_order(level)]
        self.prices: Final = [
            min(each.limit, self.boundary, strategy.highest_value(book)) for each in self.orders
        ]

    def size(self, price: int) -> int:
        return sum(order.open for order, each in zip(self.orders, self.prices, strict=True) if each >= price)

    def best_left(self, traded: int) -> int:
        """The best price that is not filled once this many units have traded."""
        for order, price in zip(self.orders, self.prices, strict=True):
            traded -= order.open
            if traded < 0:
                return price
        return -NO_OFFER


def _customer_offers_best(book: Book) -> bool:
    offer, is_customer = offer_after(book, 0)
    return is_customer and offer <= book.away.best


def open_with_trade(market: Market, strategy: Strategy) -> None:
    """Trade what can trade at one price. If there is no such price, uncrossing is left to do the work."""
    bids, offers = _Side(market, strategy, strategy.bids), _Side(market, strategy, strategy.offers)
    pairs = _pairs(bids, offers) if bids.boundary + offers.boundary >= 0 else []
    price = _opening_price(bids, offers, pairs, strategy.increment) if pairs else None
    legs = None if price is None else price_legs(market, strategy, price, 0)
    size = 0
    if price is not None and legs is not None:
        for bid, offer, units in pairs:
            match = Match(bids.orders[bid], offers.orders[offer], units, price, legs, AT_THE_OPENING)
            execute_match(market, match, rules.COMPLEX_OPENING)
            size += units
    market.emit(
        Opened(market.now, rules.COMPLEX_OPENING, strategy.symbol, price if price and size else 0, size)
    )


def _pairs(bids: _Side, offers: _Side) -> list[tuple[int, int, int]]:
    """(d)(2): who would trade with whom, and how much, for the most units to trade."""
    pairs: list[tuple[int, int, int]] = []
    bid = offer = bought = sold = 0
    while (
        bid < len(bids.orders) and offer < len(offers.orders) and bids.prices[bid] + offers.prices[offer] >= 0
    ):
        units = min(_left(bids.orders[bid], bought), _left(offers.orders[offer], sold))
        pairs.append((bid, offer, units))
        bought, sold = bought + units, sold + units
        if _left(bids.orders[bid], bought) == 0:
            bid, bought = bid + 1, 0
        if _left(offers.orders[offer], sold) == 0:
            offer, sold = offer + 1, 0
    return pairs


def _left(order: Order, used: int) -> int:
    return order.open - used


def _opening_price(
    bids: _Side, offers: _Side, pairs: list[tuple[int, int, int]], increment: int
) -> int | None:
    """(d)(3): the midpoint if the sizes that cross are equal; otherwise the larger side sets the price."""
    lowest_bid, highest_offer = bids.prices[pairs[-1][0]], -offers.prices[pairs[-1][1]]
    bidding, offering = bids.size(highest_offer), offers.size(-lowest_bid)
    traded = sum(units for _, _, units in pairs)
    bid_left, offer_left = bids.best_left(traded), -offers.best_left(traded)
    if bidding > offering:
        price = _midpoint(lowest_bid, bid_left, increment, 1)
    elif bidding < offering:
        price = _midpoint(highest_offer, offer_left, increment, -1)
    else:
        # "Up" is for the way round in which the strategy is a debit, whichever its canonical form is.
        price = _midpoint(lowest_bid, highest_offer, increment, 1 if lowest_bid + highest_offer > 0 else -1)
    # (d)(3)(A): never through interest that is left.
    return None if price is None else min(max(price, bid_left), offer_left)


def _midpoint(one: int, other: int, increment: int, up: int) -> int | None:
    """Rounded up, or down if `up` is -1. A Market Order that no Boundary Price bounds has no say."""
    prices = [up * price for price in (one, other) if abs(price) <= MAX_PRICE]
    return -up * (-sum(prices) // (len(prices) * increment)) * increment if prices else None

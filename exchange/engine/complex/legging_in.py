"""A Complex Order trades with the single-leg books: all its legs, or none (Options 3 §14(d)(3))."""

from exchange.engine import fees, rules
from exchange.engine.book import Book
from exchange.engine.complex.events import LeggedIn
from exchange.engine.complex.leg_markets import leg_offer, strategy_of
from exchange.engine.complex.records import leg_fills
from exchange.engine.interest import Leg, Order
from exchange.engine.market import Market
from exchange.engine.matching import match
from exchange.engine.removal import retire, take
from exchange.engine.terms import Liquidity


def leg_in(market: Market, order: Order, units: int, on_receipt: list[int] | None = None) -> None:
    """The best offer of every leg has room for this many units.

    §14(b)(19): a preference holds in each leg that is still at its best offer `on_receipt` of the order.
    """
    prices: list[int] = []
    for at, leg in enumerate(strategy_of(order.book).legs):
        book = leg.book(order.book)
        is_preferred = on_receipt is not None and on_receipt[at] == leg_offer(book)
        preferred = order.terms.preferred if is_preferred else ""
        prices.append(take_leg(market, order, book, abs(leg.ratio), units, preferred))
    record_legged(market, order, units, prices, -1)


def take_leg(market: Market, order: Order, book: Book, ratio: int, units: int, preferred: str) -> int:
    """Trade at a leg's best offer, and give that price unsigned."""
    in_the_way = book.contra().legging
    if in_the_way is not None:
        in_the_way.withdraw(market)
    offer = leg_offer(book)
    leg = Leg(book, order, ratio * units, offer)
    leg.total = ratio * order.total  # a part of a large order is not a small order
    match(market, leg, offer, preferred)
    assert leg.open == 0, "a leg must never be left part done"
    return book.signed(offer)


def record_legged(market: Market, order: Order, units: int, prices: list[int], made: int) -> None:
    """`made` is the index of the leg that rested as a Legging Order, or -1."""
    strategy = strategy_of(order.book)
    take(order, units)
    order.filled += units
    strategy.options.trades += 1
    net = fee = 0
    for at, leg in enumerate(strategy.legs):
        net += leg.ratio * prices[at]
        if market.fees is not None:
            part = Liquidity.MAKER if at == made else Liquidity.TAKER
            fee += units * abs(leg.ratio) * fees.fee(market.fees, leg.series.options, order.capacity, part)
    rule, liquidity = (
        (rules.LEGGING_IN, Liquidity.TAKER) if made < 0 else (rules.LEGGING_ORDERS, Liquidity.MAKER)
    )
    who, legs = (strategy.symbol, order.member, order.order_id), leg_fills(strategy, units, prices)
    market.emit(
        LeggedIn(
            market.now, rule, *who, strategy.options.trades, units, net, order.open, liquidity, fee, legs
        )
    )
    if order.open == 0:
        retire(market, order)

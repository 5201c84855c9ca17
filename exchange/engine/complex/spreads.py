"""Two orders trade with each other outside the single-leg books."""

from exchange.engine.auctions.state import Match
from exchange.engine.auctions.stock import send_stock
from exchange.engine.complex.leg_prices import prices_between
from exchange.engine.complex.records import record_match
from exchange.engine.complex.strategy import Strategy
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import SHARES_PER_CONTRACT
from exchange.engine.removal import retire, take
from exchange.engine.roles import Roles


def trade_spread(
    market: Market, order: Order, other: Order, size: int, price: int, rule: str, roles: Roles
) -> None:
    """At a net price signed as the first order's. If the legs cannot be priced, nothing happens."""
    legs = prices_between(market, order, other, price)
    if legs is not None:
        execute_match(market, Match(order, other, size, order.book.signed(price), legs, roles), rule)


def execute_match(market: Market, match: Match, rule: str) -> None:
    first, series = match.first, match.first.book.series
    if isinstance(series, Strategy) and series.stock_lots:
        shares = first.book.signed(series.stock_lots) * SHARES_PER_CONTRACT * match.size
        send_stock(market, [match], shares, match.legs[-1])
        return
    take(first, match.size)
    take(match.second, match.size)
    record_match(market, match, rule)
    for order in (first, match.second):
        if order.open == 0:
            retire(market, order)

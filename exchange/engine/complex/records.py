"""A trade that has been agreed is recorded: in one series, or between Complex Orders with all its legs."""

from exchange.engine import fees
from exchange.engine.auctions.state import Match
from exchange.engine.complex.events import LegFill, SpreadTrade
from exchange.engine.complex.strategy import Strategy
from exchange.engine.events import Party
from exchange.engine.executions import trade
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import SHARES_PER_CONTRACT
from exchange.engine.risk.counting import count_execution
from exchange.engine.terms import Liquidity, Side


def record_match(market: Market, match: Match, rule: str) -> None:
    """The size has been taken from both already."""
    strategy, size, roles = match.first.book.series, match.size, match.roles
    if not isinstance(strategy, Strategy):
        trade(market, match.first, match.second, size, match.price, rule, roles)
        return
    strategy.options.trades += 1
    one = _party(market, strategy, match.first, size, roles.first)
    other = _party(market, strategy, match.second, size, roles.second)
    buyer, seller = (one, other) if match.first.book is strategy.bids else (other, one)
    number, legs = strategy.options.trades, leg_fills(strategy, size, match.legs)
    market.emit(
        SpreadTrade(
            market.now, rule, strategy.symbol, number, size, match.price, buyer, seller, legs, roles.mechanism
        )
    )


def leg_fills(strategy: Strategy, size: int, prices: list[int]) -> list[LegFill]:
    legs = [(leg.series.symbol, leg.ratio) for leg in strategy.legs]
    if strategy.stock_lots:
        legs.append((strategy.options.underlying, strategy.stock_lots * SHARES_PER_CONTRACT))
    return [
        LegFill(symbol, Side.BUY if ratio > 0 else Side.SELL, abs(ratio) * size, price)
        for (symbol, ratio), price in zip(legs, prices, strict=True)
    ]


def _party(market: Market, strategy: Strategy, order: Order, size: int, liquidity: Liquidity) -> Party:
    """Fees and risk counters see each leg's contracts. The marketing fee is waived."""
    order.filled += size
    fee = 0
    for leg in strategy.legs:
        contracts = size * abs(leg.ratio)
        if market.members:
            count_execution(market, order, contracts)
        if market.fees is not None:
            fee += contracts * fees.fee(market.fees, leg.series.options, order.capacity, liquidity)
    return Party(order.member, order.order_id, order.capacity, order.open, order.shown, liquidity, fee, 0)

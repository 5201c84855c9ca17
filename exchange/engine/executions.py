"""An execution is recorded: its event, its fees, and its count against the members' limits."""

from exchange.engine import fees, rules
from exchange.engine.events import Party, Trade
from exchange.engine.interest import Interest, Order
from exchange.engine.market import Market, Route
from exchange.engine.risk.counting import count_execution
from exchange.engine.route_events import FilledAway
from exchange.engine.terms import Liquidity, Side


def trade(
    market: Market, taker: Interest, maker: Interest, size: int, price: int, rule: str, opening: bool
) -> None:
    """The size has been taken from both already. In an opening neither is really taker or maker."""
    series = taker.book.series
    series.options.trades += 1
    one = _party(market, taker, maker, size, Liquidity.OPENING if opening else Liquidity.TAKER)
    other = _party(market, maker, taker, size, Liquidity.OPENING if opening else Liquidity.MAKER)
    buyer, seller = (one, other) if taker.book.side is Side.BUY else (other, one)
    market.emit(Trade(market.now, rule, series.symbol, series.options.trades, size, price, buyer, seller))


def fill_away(market: Market, route: Route, size: int, price: int) -> None:
    order, fee = route.order, 0
    book = order.book
    _count(market, order, size)
    if market.fees is not None:
        fee = size * fees.fee(market.fees, book.series.options, order.capacity, Liquidity.ROUTED)
    who = (book.series.symbol, order.member, order.order_id, route.route_id, route.venue.name)
    market.emit(FilledAway(market.now, rules.AWAY_TRADE, *who, book.side, size, price, fee))


def _party(market: Market, interest: Interest, contra: Interest, size: int, liquidity: Liquidity) -> Party:
    _count(market, interest, size)
    capacity, schedule = interest.capacity, market.fees
    fee = marketing = 0
    if schedule is not None:
        options = interest.book.series.options
        fee = size * fees.fee(schedule, options, capacity, liquidity)
        marketing = size * fees.marketing_fee(schedule, options, capacity, contra.capacity)
    return Party(
        interest.member, interest.order_id, capacity, interest.open, interest.shown, liquidity, fee, marketing
    )


def _count(market: Market, interest: Interest, size: int) -> None:
    if isinstance(interest, Order):
        interest.filled += size
    if market.members:
        count_execution(market, interest, size)

"""An execution is recorded: its event, its fees, and its count against the members' limits."""

from exchange.engine import fees, rules
from exchange.engine.events import Party, Trade
from exchange.engine.interest import Interest, Leg, Order
from exchange.engine.market import Market, Route
from exchange.engine.risk.counting import count_execution
from exchange.engine.roles import Roles
from exchange.engine.route_events import FilledAway
from exchange.engine.terms import Liquidity, Side


def trade(
    market: Market, first: Interest, second: Interest, size: int, price: int, rule: str, roles: Roles
) -> None:
    """The size has been taken from both already."""
    series = first.book.series
    series.options.trades += 1
    one = _party(market, first, second, size, roles.first)
    other = _party(market, second, first, size, roles.second)
    buyer, seller = (one, other) if first.book.side is Side.BUY else (other, one)
    number = series.options.trades
    market.emit(Trade(market.now, rule, series.symbol, number, size, price, buyer, seller, roles.mechanism))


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
        if not (isinstance(interest, Leg) or isinstance(contra, Leg)):  # it is waived for Complex Orders
            marketing = size * fees.marketing_fee(schedule, options, capacity, contra.capacity)
    return Party(
        interest.member, interest.order_id, capacity, interest.open, interest.shown, liquidity, fee, marketing
    )


def _count(market: Market, interest: Interest, size: int) -> None:
    if isinstance(interest, Order):
        interest.filled += size
    if market.members:
        count_execution(market, interest, size)

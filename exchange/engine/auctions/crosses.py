"""Customer Cross and Qualified Contingent Cross Orders execute on entry, or are cancelled (Options 3 §12)."""

from exchange.engine.auctions.commands import NewAuction
from exchange.engine.auctions.complex_checks import cross_prices
from exchange.engine.auctions.mechanisms import MECHANISMS
from exchange.engine.auctions.single_leg import has_customer_at
from exchange.engine.auctions.state import Match
from exchange.engine.auctions.stock import send_stock
from exchange.engine.complex.spreads import execute_match
from exchange.engine.complex.strategy import Strategy
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.removal import cancel
from exchange.engine.roles import Roles
from exchange.engine.terms import CancelReason, Liquidity, Mechanism


def cross(market: Market, command: NewAuction, order: Order, contras: list[Order]) -> None:
    rule, legs = MECHANISMS[command.mechanism].rule, _leg_prices(market, command.mechanism, order, contras[0])
    if isinstance(legs, CancelReason):
        for each in [order, *contras]:
            cancel(market, each, legs, rule)
        return
    roles = Roles(Liquidity.AGENCY, Liquidity.CONTRA, command.mechanism)
    matches = [Match(order, contra, contra.open, order.limit_price(), legs, roles) for contra in contras]
    if command.stock_shares:
        send_stock(market, matches, command.stock_shares, command.stock_price)
    else:
        for match in matches:
            execute_match(market, match, rule)


def _leg_prices(
    market: Market, mechanism: Mechanism, order: Order, contra: Order
) -> list[int] | CancelReason:
    """A single series has no legs. If the cross cannot execute, this gives the reason."""
    series = order.book.series
    if isinstance(series, Strategy):
        is_strict = order.terms.do_not_trade_through or contra.terms.do_not_trade_through
        return cross_prices(market, series, order.book, order.limit, mechanism, is_strict)
    return _obstacle(order) or _obstacle(contra) or []


def _obstacle(order: Order) -> CancelReason | None:
    """It is at or within the better of the internal BBO and the NBBO, and at no Priority Customer's price."""
    if order.limit > order.book.reference_offer():
        return CancelReason.WOULD_TRADE_THROUGH
    return CancelReason.PRIORITY_CUSTOMER if has_customer_at(order.book, order.limit) else None

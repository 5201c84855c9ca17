"""Customer Cross and Qualified Contingent Cross Orders execute on entry, or are cancelled (Options 3 §12)."""

from exchange.engine.auctions.awarding import has_customer_at
from exchange.engine.auctions.commands import NewAuction
from exchange.engine.auctions.mechanisms import MECHANISMS
from exchange.engine.auctions.state import Match
from exchange.engine.auctions.stock import send_stock
from exchange.engine.executions import Roles, trade
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.removal import cancel, retire
from exchange.engine.terms import CancelReason, Liquidity


def cross(market: Market, command: NewAuction, order: Order, contras: list[Order]) -> None:
    rule, price = MECHANISMS[command.mechanism].rule, order.limit_price()
    obstacle = _obstacle(order) or _obstacle(contras[0])
    if obstacle is not None:
        for each in [order, *contras]:
            cancel(market, each, obstacle, rule)
    elif command.stock_shares:
        matches = [Match(order, contra, contra.open, price) for contra in contras]
        send_stock(market, matches, command.stock_shares, command.stock_price)
    else:
        roles = Roles(Liquidity.AGENCY, Liquidity.CONTRA, command.mechanism)
        for contra in contras:
            size, contra.open = contra.open, 0
            order.open -= size
            trade(market, order, contra, size, price, rule, roles)
            retire(market, contra)
        retire(market, order)


def _obstacle(order: Order) -> CancelReason | None:
    """It is at or within the better of the internal BBO and the NBBO, and at no Priority Customer's price."""
    if order.limit > order.book.reference_offer():
        return CancelReason.WOULD_TRADE_THROUGH
    return CancelReason.PRIORITY_CUSTOMER if has_customer_at(order.book, order.limit) else None

"""The inputs of auctions and crosses. A response is a `NewOrder` with an `auction_id`."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.commands import Command, NewOrder
from exchange.engine.terms import Mechanism


@mypyc_attr(acyclic=True)
class NewAuction(Command):
    """Starts an auction for `order`, or crosses it. Its contra orders are for the same size and price.

    A Block Order has none, and may hide terms from its broadcast; only a QCC has more than one. In a PIM or a
    Facilitation the contra order takes `share` percent, and with `auto_match` follows better prices, as far
    as `auto_match_limit` if there is one. A QCC with Stock buys `stock_shares`, or sells if that is negative.
    """

    def __init__(
        self,
        *,
        mechanism: Mechanism,
        order: NewOrder,
        contras: list[NewOrder],
        share: int = 40,
        auto_match: bool = False,
        auto_match_limit: int | None = None,
        hide_side: bool = False,
        hide_price: bool = False,
        hide_size: bool = False,
        stock_shares: int = 0,
        stock_price: int = 0,
    ) -> None:
        self.mechanism: Final = mechanism
        self.order: Final = order
        self.contras: Final = contras
        self.share: Final = share
        self.auto_match: Final = auto_match
        self.auto_match_limit: Final = auto_match_limit
        self.hide_side: Final = hide_side
        self.hide_price: Final = hide_price
        self.hide_size: Final = hide_size
        self.stock_shares: Final = stock_shares
        self.stock_price: Final = stock_price


@mypyc_attr(acyclic=True)
class StockReply(Command):
    """The broker-dealer, or an operator in its place, says whether a stock order was executed in full."""

    def __init__(self, *, stock_id: str, executed: bool, text: str = "") -> None:
        self.stock_id: Final = stock_id
        self.executed: Final = executed
        self.text: Final = text


@mypyc_attr(acyclic=True)
class StockOverdue(Command):
    """The broker-dealer has not answered for a stock order in time."""

    def __init__(self, *, stock_id: str) -> None:
        self.stock_id: Final = stock_id

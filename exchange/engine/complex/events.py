"""What happens to Complex Orders alone.

In every event about one, `series` is its strategy in canonical form, and sides and net prices are those of
that form, whichever way round the order was written.
"""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.events import Event, OrderEvent, Party
from exchange.engine.record import Record
from exchange.engine.terms import Liquidity, Mechanism, Side


@mypyc_attr(acyclic=True)
class LegFill(Record):
    """One leg, as the strategy's buyer trades it. For the stock, `series` is its symbol and `size` shares."""

    def __init__(self, series: str, side: Side, size: int, price: int) -> None:
        self.series: Final = series
        self.side: Final = side
        self.size: Final = size
        self.price: Final = price


@mypyc_attr(acyclic=True)
class SpreadTrade(Event):
    """A trade between two Complex Orders, of `size` units at a net price. Its legs are not `Trade` events."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        number: int,
        size: int,
        price: int,
        buyer: Party,
        seller: Party,
        legs: list[LegFill],
        mechanism: Mechanism | None = None,
    ) -> None:
        super().__init__(time, rule, series)
        self.number: Final = number
        self.size: Final = size
        self.price: Final = price
        self.buyer: Final = buyer
        self.seller: Final = seller
        self.legs: Final = legs
        self.mechanism: Final = mechanism


@mypyc_attr(acyclic=True)
class LeggedIn(OrderEvent):
    """A Complex Order traded `size` units with the single-leg books, in the `Trade` events just before."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        number: int,
        size: int,
        price: int,
        open: int,
        liquidity: Liquidity,
        fee: int,
        legs: list[LegFill],
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.number: Final = number
        self.size: Final = size
        self.price: Final = price
        self.open: Final = open
        self.liquidity: Final = liquidity
        self.fee: Final = fee
        self.legs: Final = legs


@mypyc_attr(acyclic=True)
class LeggingChanged(OrderEvent):
    """The Legging Order on one side of a series, in place of any before. With no `size` there is none."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        side: Side,
        size: int,
        price: int,
        stamp: int,
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.side: Final = side
        self.size: Final = size
        self.price: Final = price
        self.stamp: Final = stamp


@mypyc_attr(acyclic=True)
class StockQuoted(Event):
    """An underlying's NBBO was accepted."""

    def __init__(self, time: int, rule: str, series: str, underlying: str, bid: int, offer: int) -> None:
        super().__init__(time, rule, series)
        self.underlying: Final = underlying
        self.bid: Final = bid
        self.offer: Final = offer

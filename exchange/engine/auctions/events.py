"""What auctions announce, and what becomes of stock legs."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.events import Event, OrderEvent
from exchange.engine.record import Record
from exchange.engine.terms import Ending, Liquidity, Mechanism, Side


@mypyc_attr(acyclic=True)
class AuctionStarted(OrderEvent):
    """The broadcast for the order `order_id`, which is also the auction's id. Hidden terms are `None`."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        mechanism: Mechanism,
        contra_id: str,
        due: int,
        side: Side | None = None,
        price: int | None = None,
        size: int | None = None,
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.mechanism: Final = mechanism
        self.contra_id: Final = contra_id
        self.due: Final = due
        self.side: Final = side
        self.price: Final = price
        self.size: Final = size


@mypyc_attr(acyclic=True)
class AuctionEnded(OrderEvent):
    """An auction is over. Its trades and cancels follow."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        mechanism: Mechanism,
        ending: Ending,
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.mechanism: Final = mechanism
        self.ending: Final = ending


@mypyc_attr(acyclic=True)
class PendingTrade(Record):
    """A trade between two orders, named by their ids, that waits for a stock leg. `legs` are prices."""

    def __init__(
        self,
        first: str,
        second: str,
        size: int,
        price: int,
        legs: list[int],
        first_liquidity: Liquidity,
        second_liquidity: Liquidity,
        mechanism: Mechanism | None = None,
    ) -> None:
        self.first: Final = first
        self.second: Final = second
        self.size: Final = size
        self.price: Final = price
        self.legs: Final = legs
        self.first_liquidity: Final = first_liquidity
        self.second_liquidity: Final = second_liquidity
        self.mechanism: Final = mechanism


@mypyc_attr(acyclic=True)
class StockSent(Event):
    """A stock leg goes to the broker-dealer. The option trades that go with it wait for the answer."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        stock_id: str,
        stock: str,
        side: Side,
        shares: int,
        price: int,
        trades: list[PendingTrade],
    ) -> None:
        super().__init__(time, rule, series)
        self.stock_id: Final = stock_id
        self.stock: Final = stock
        self.side: Final = side
        self.shares: Final = shares
        self.price: Final = price
        self.trades: Final = trades


@mypyc_attr(acyclic=True)
class StockPending(OrderEvent):
    """`size` of an order has traded, subject to its stock leg. It counts as away meanwhile."""

    def __init__(
        self, time: int, rule: str, series: str, member: str, order_id: str, stock_id: str, size: int
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.stock_id: Final = stock_id
        self.size: Final = size


@mypyc_attr(acyclic=True)
class StockSettled(OrderEvent):
    """`size` is back. If the stock was `executed` its trades follow; if not, it is cancelled as nullified."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        stock_id: str,
        size: int,
        executed: bool,
        text: str,
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.stock_id: Final = stock_id
        self.size: Final = size
        self.executed: Final = executed
        self.text: Final = text


@mypyc_attr(acyclic=True)
class StockStuck(Event):
    """The broker-dealer is silent. The stock may have traded, so nothing changes until there is an answer."""

    def __init__(self, time: int, rule: str, series: str, stock_id: str) -> None:
        super().__init__(time, rule, series)
        self.stock_id: Final = stock_id

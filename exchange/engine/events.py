"""What happens to orders and quotes on the Exchange.

`time` is in nanoseconds since 1970, and `rule` is the paragraph behind a decision. A side of a quote has an
empty `order_id`, and is known by its series, member and side.
"""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.commands import AllocateExecution, NewOrder, Quote
from exchange.engine.record import Record
from exchange.engine.terms import (
    CancelReason,
    Capacity,
    Liquidity,
    Mechanism,
    RejectReason,
    RequestKind,
    Side,
)


@mypyc_attr(acyclic=True)
class Event(Record):
    """An output of the engine. `series` is empty if it concerns no single one."""

    def __init__(self, time: int, rule: str, series: str) -> None:
        self.time: Final = time
        self.rule: Final = rule
        self.series: Final = series


@mypyc_attr(acyclic=True)
class OrderEvent(Event):
    """An event about one order, or one side of a quote."""

    def __init__(self, time: int, rule: str, series: str, member: str, order_id: str) -> None:
        super().__init__(time, rule, series)
        self.member: Final = member
        self.order_id: Final = order_id


@mypyc_attr(acyclic=True, free_list_len=1)
class Accepted(OrderEvent):
    def __init__(
        self, time: int, rule: str, series: str, member: str, order_id: str, order: NewOrder
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.order: Final = order


@mypyc_attr(acyclic=True)
class Rejected(OrderEvent):
    """An input was refused, and changed nothing."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        request: RequestKind,
        reason: RejectReason,
        text: str,
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.request: Final = request
        self.reason: Final = reason
        self.text: Final = text


@mypyc_attr(acyclic=True, free_list_len=1)
class Booked(OrderEvent):
    """Interest rests, or its place or size on the book changed other than by a trade, route or cancel.

    It ranks and trades at `booked`, and displays `shown` of its `open` contracts at `displayed`. A lower
    `stamp` is older within the series. A Market Order's `limit` is 0.
    """

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        side: Side,
        limit: int,
        booked: int,
        displayed: int,
        open: int,
        shown: int,
        stamp: int,
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.side: Final = side
        self.limit: Final = limit
        self.booked: Final = booked
        self.displayed: Final = displayed
        self.open: Final = open
        self.shown: Final = shown
        self.stamp: Final = stamp


@mypyc_attr(acyclic=True)
class Exposed(OrderEvent):
    """An exposure notification: the displayed size, at the booked price."""

    def __init__(
        self, time: int, rule: str, series: str, member: str, order_id: str, side: Side, size: int, price: int
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.side: Final = side
        self.size: Final = size
        self.price: Final = price


@mypyc_attr(acyclic=True)
class Held(OrderEvent):
    """Interest waits undisplayed: for an opening, an election, or as a Market Complex Order."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        side: Side,
        limit: int,
        open: int,
        stamp: int,
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.side: Final = side
        self.limit: Final = limit
        self.open: Final = open
        self.stamp: Final = stamp


@mypyc_attr(acyclic=True)
class Elected(OrderEvent):
    """A stop was elected, and now arrives as a Market Order or a limit order."""


@mypyc_attr(acyclic=True)
class Party(Record):
    """One side of a trade: what it has `open` and `shown` afterwards, and its fees for this trade."""

    def __init__(
        self,
        member: str,
        order_id: str,
        capacity: Capacity,
        open: int,
        shown: int,
        liquidity: Liquidity,
        fee: int,
        marketing_fee: int,
    ) -> None:
        self.member: Final = member
        self.order_id: Final = order_id
        self.capacity: Final = capacity
        self.open: Final = open
        self.shown: Final = shown
        self.liquidity: Final = liquidity
        self.fee: Final = fee
        self.marketing_fee: Final = marketing_fee


@mypyc_attr(acyclic=True)
class Trade(Event):
    """A trade here. `number` counts the trades of the class. `mechanism` is its auction or cross, if any."""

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
        mechanism: Mechanism | None = None,
    ) -> None:
        super().__init__(time, rule, series)
        self.number: Final = number
        self.size: Final = size
        self.price: Final = price
        self.buyer: Final = buyer
        self.seller: Final = seller
        self.mechanism: Final = mechanism


@mypyc_attr(acyclic=True, free_list_len=1)
class Cancelled(OrderEvent):
    def __init__(
        self, time: int, rule: str, series: str, member: str, order_id: str, size: int, reason: CancelReason
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.size: Final = size
        self.reason: Final = reason


@mypyc_attr(acyclic=True)
class CancelPending(OrderEvent):
    """`size` is at away markets: it may yet be filled there, and is cancelled if it returns."""

    def __init__(
        self, time: int, rule: str, series: str, member: str, order_id: str, size: int, reason: CancelReason
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.size: Final = size
        self.reason: Final = reason


@mypyc_attr(acyclic=True)
class Replaced(OrderEvent):
    """An order's new terms; a Market Order's `limit` is 0. Unless it `kept_priority`, it left the book."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        size: int,
        limit: int,
        display_size: int,
        open: int,
        kept_priority: bool,
        stop_price: int,
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.size: Final = size
        self.limit: Final = limit
        self.display_size: Final = display_size
        self.open: Final = open
        self.kept_priority: Final = kept_priority
        self.stop_price: Final = stop_price


@mypyc_attr(acyclic=True, free_list_len=1)
class Quoted(Event):
    """A Market Maker's quote was accepted."""

    def __init__(self, time: int, rule: str, series: str, quote: Quote) -> None:
        super().__init__(time, rule, series)
        self.quote: Final = quote


@mypyc_attr(acyclic=True, free_list_len=1)
class Withdrawn(Event):
    """One side of a quote was removed."""

    def __init__(
        self, time: int, rule: str, series: str, member: str, side: Side, size: int, reason: CancelReason
    ) -> None:
        super().__init__(time, rule, series)
        self.member: Final = member
        self.side: Final = side
        self.size: Final = size
        self.reason: Final = reason


@mypyc_attr(acyclic=True)
class Allocated(Event):
    """An execution was allocated to accounts, in place of any earlier allocation."""

    def __init__(self, time: int, rule: str, series: str, member: str, allocation: AllocateExecution) -> None:
        super().__init__(time, rule, series)
        self.member: Final = member
        self.allocation: Final = allocation

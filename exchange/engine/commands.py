"""What members send: orders, cancels, replaces and quotes."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.record import Record
from exchange.engine.terms import (
    CancelReason,
    Capacity,
    OrderType,
    Port,
    PositionEffect,
    PostOnly,
    Refresh,
    Routing,
    Side,
    TimeInForce,
)

MAX_BULK_QUOTES: Final = 200


@mypyc_attr(acyclic=True)
class Command(Record):
    """An input of the engine. Give its arguments by keyword.

    The frequent commands have their required arguments before the `*` only for speed: the compiler would
    otherwise search for every optional keyword before it came to those.
    """


@mypyc_attr(acyclic=True, free_list_len=1)
class NewOrder(Command):
    """An order. No open order may have the same `order_id`.

    A `display_size` makes it a Reserve Order, whose refreshes are random within `refresh_range` of that. A
    `stop_price` makes it a Stop or Stop Limit Order. `expire_date` is for GTD, written as 2026-01-05. With
    `timed_cancel`, a Market Order is cancelled after the class's time-out, or by a halt. An
    `auction_id`, which is the id of an auctioned order, makes it a response to that auction.

    It is a Complex Order if `series` is a strategy, such as "+1:XYZ270115C00050000,-1:XYZ270115C00055000",
    in which a stock leg is the underlying's symbol and counts lots of 100 shares. Its `price` is then a net
    price, which may be zero or negative, and `do_not_trade_through` and `expose` apply.
    """

    def __init__(
        self,
        order_id: str,
        series: str,
        side: Side,
        size: int,
        *,
        price: int = 0,
        capacity: Capacity = Capacity.FIRM,
        member: str = "",
        order_type: OrderType = OrderType.LIMIT,
        time_in_force: TimeInForce = TimeInForce.DAY,
        routing: Routing = Routing.DNR,
        iso: bool = False,
        all_or_none: bool = False,
        display_size: int = 0,
        preferred: str = "",
        attributable: bool = False,
        cancel_on_disconnect: bool = False,
        client_order_id: str = "",
        traceparent: str = "",
        stop_price: int = 0,
        expire_date: str = "",
        add_liquidity: PostOnly = PostOnly.OFF,
        refresh: Refresh = Refresh.WHEN_EXHAUSTED,
        refresh_range: int = 0,
        timed_cancel: bool = False,
        position_effect: PositionEffect = PositionEffect.OPEN,
        account: str = "",
        give_up: str = "",
        cmta: str = "",
        port: Port = Port.FIX,
        auction_id: str = "",
        do_not_trade_through: bool = False,
        expose: bool = False,
    ) -> None:
        self.order_id: Final = order_id
        self.series: Final = series
        self.side: Final = side
        self.size: Final = size
        self.price: Final = price
        self.capacity: Final = capacity
        self.member: Final = member
        self.order_type: Final = order_type
        self.time_in_force: Final = time_in_force
        self.routing: Final = routing
        self.display_size: Final = display_size
        self.preferred: Final = preferred
        self.client_order_id: Final = client_order_id
        self.traceparent: Final = traceparent
        self.stop_price: Final = stop_price
        self.expire_date: Final = expire_date
        self.add_liquidity: Final = add_liquidity
        self.refresh: Final = refresh
        self.refresh_range: Final = refresh_range
        self.position_effect: Final = position_effect
        self.account: Final = account
        self.give_up: Final = give_up
        self.cmta: Final = cmta
        self.port: Final = port
        self.auction_id: Final = auction_id
        # Together, the flags take one word.
        self.iso: Final = iso
        self.all_or_none: Final = all_or_none
        self.attributable: Final = attributable
        self.cancel_on_disconnect: Final = cancel_on_disconnect
        self.timed_cancel: Final = timed_cancel
        self.do_not_trade_through: Final = do_not_trade_through
        self.expose: Final = expose


@mypyc_attr(acyclic=True, free_list_len=1)
class CancelOrder(Command):
    """Cancels an order. Given a `member`, it finds only that member's."""

    def __init__(
        self, order_id: str, *, member: str = "", reason: CancelReason = CancelReason.REQUESTED
    ) -> None:
        self.order_id: Final = order_id
        self.member: Final = member
        self.reason: Final = reason


@mypyc_attr(acyclic=True)
class ReplaceOrder(Command):
    """Changes the terms that are not `None`. `size` is the new total, executed contracts included."""

    def __init__(
        self,
        order_id: str,
        *,
        size: int | None = None,
        price: int | None = None,
        member: str = "",
        order_type: OrderType | None = None,
        display_size: int | None = None,
        stop_price: int | None = None,
    ) -> None:
        self.order_id: Final = order_id
        self.size: Final = size
        self.price: Final = price
        self.member: Final = member
        self.order_type: Final = order_type
        self.display_size: Final = display_size
        self.stop_price: Final = stop_price


@mypyc_attr(acyclic=True, free_list_len=1)
class Quote(Command):
    """A Market Maker's quote, in place of its last one. A side with no size, or a zero bid, is empty."""

    def __init__(
        self,
        member: str,
        series: str,
        *,
        bid: int = 0,
        bid_size: int = 0,
        offer: int = 0,
        offer_size: int = 0,
        cancel_if_repriced: bool = False,
        post_only: PostOnly = PostOnly.OFF,
    ) -> None:
        self.member: Final = member
        self.series: Final = series
        self.bid: Final = bid
        self.bid_size: Final = bid_size
        self.offer: Final = offer
        self.offer_size: Final = offer_size
        self.cancel_if_repriced: Final = cancel_if_repriced
        self.post_only: Final = post_only


@mypyc_attr(acyclic=True)
class BulkQuote(Command):
    """Up to 200 quotes, each handled as if it came alone (Options 3 §4(b)(3)(i))."""

    def __init__(self, *, quotes: list[Quote]) -> None:
        self.quotes: Final = quotes


@mypyc_attr(acyclic=True)
class WithdrawQuotes(Command):
    """Removes a Market Maker's quotes in one class or, with no `root`, in all."""

    def __init__(self, *, member: str, root: str = "", reason: CancelReason = CancelReason.REQUESTED) -> None:
        self.member: Final = member
        self.root: Final = root
        self.reason: Final = reason


@mypyc_attr(acyclic=True)
class AccountShare(Record):
    """The part of an execution that is to clear in one account."""

    def __init__(
        self,
        *,
        size: int,
        account: str,
        give_up: str = "",
        cmta: str = "",
        position_effect: PositionEffect = PositionEffect.OPEN,
    ) -> None:
        self.size: Final = size
        self.account: Final = account
        self.give_up: Final = give_up
        self.cmta: Final = cmta
        self.position_effect: Final = position_effect


@mypyc_attr(acyclic=True)
class AllocateExecution(Command):
    """Shares out an execution of `size` contracts. The engine keeps no executions: the caller vouches."""

    def __init__(
        self, *, member: str, execution_id: str, series: str, size: int, shares: list[AccountShare]
    ) -> None:
        self.member: Final = member
        self.execution_id: Final = execution_id
        self.series: Final = series
        self.size: Final = size
        self.shares: Final = shares

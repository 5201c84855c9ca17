"""What happens at and on the way to away markets."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.controls import AwayQuote
from exchange.engine.events import Event, OrderEvent
from exchange.engine.terms import Side


@mypyc_attr(acyclic=True, free_list_len=1)
class AwayQuoted(Event):
    """An away market's quote was accepted."""

    def __init__(self, time: int, rule: str, series: str, quote: AwayQuote) -> None:
        super().__init__(time, rule, series)
        self.quote: Final = quote


@mypyc_attr(acyclic=True)
class VenueChanged(Event):
    """A venue's state. It is `firm` unless under self-help, silent, or with routes that are stuck."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        venue: str,
        firm: bool,
        routable: bool,
        self_help: bool,
        silent: bool,
    ) -> None:
        super().__init__(time, rule, series)
        self.venue: Final = venue
        self.firm: Final = firm
        self.routable: Final = routable
        self.self_help: Final = self_help
        self.silent: Final = silent


@mypyc_attr(acyclic=True)
class TimerStarted(OrderEvent):
    """A Route Timer started, and ends at `due`."""

    def __init__(self, time: int, rule: str, series: str, member: str, order_id: str, due: int) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.due: Final = due


@mypyc_attr(acyclic=True)
class TimerEnded(OrderEvent):
    """A Route Timer `expired`, or was stopped because the order left the book or trading halted."""

    def __init__(
        self, time: int, rule: str, series: str, member: str, order_id: str, due: int, expired: bool
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.due: Final = due
        self.expired: Final = expired


@mypyc_attr(acyclic=True)
class RouteEvent(OrderEvent):
    """An event about `size` contracts of one route."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        route_id: str,
        venue: str,
        side: Side,
        size: int,
        price: int,
    ) -> None:
        super().__init__(time, rule, series, member, order_id)
        self.route_id: Final = route_id
        self.venue: Final = venue
        self.side: Final = side
        self.size: Final = size
        self.price: Final = price


@mypyc_attr(acyclic=True)
class Routed(RouteEvent):
    """An ISO/IOC order is sent to a venue."""


@mypyc_attr(acyclic=True)
class FilledAway(RouteEvent):
    """The venue executed this size at this price. `fee` is for all of it."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        member: str,
        order_id: str,
        route_id: str,
        venue: str,
        side: Side,
        size: int,
        price: int,
        fee: int,
    ) -> None:
        super().__init__(time, rule, series, member, order_id, route_id, venue, side, size, price)
        self.fee: Final = fee


@mypyc_attr(acyclic=True)
class Returned(RouteEvent):
    """The venue did not execute this size, which is open again."""


@mypyc_attr(acyclic=True)
class RouteStuck(RouteEvent):
    """The venue gave no usable answer. The size may have traded, so it stays away until there is one."""

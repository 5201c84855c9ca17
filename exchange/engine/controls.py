"""The commands that come from outside the membership: time, away venues and Market Operations."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.commands import Command
from exchange.engine.record import Record

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000


@mypyc_attr(acyclic=True)
class AdvanceClock(Command):
    """Moves the clock to `to`, in nanoseconds since 1970, and ends the timers due by then.

    Each ends at its own due time, or with `late` at `to`, as befits a real clock. Time never runs back.
    """

    def __init__(self, *, to: int, late: bool = False) -> None:
        self.to: Final = to
        self.late: Final = late


@mypyc_attr(acyclic=True)
class SetBusinessDate(Command):
    """Sets the business date, written as 2026-01-05. A later one than before ends the day for every class."""

    def __init__(self, *, date: str) -> None:
        self.date: Final = date


@mypyc_attr(acyclic=True)
class ListSeries(Command):
    """Lists an OSI symbol. Its class is created with the default settings if need be."""

    def __init__(self, *, series: str) -> None:
        self.series: Final = series


@mypyc_attr(acyclic=True)
class Restart(Command):
    """The exchange has started again at `time`: every connection that it had is gone."""

    def __init__(self, *, time: int) -> None:
        self.time: Final = time


@mypyc_attr(acyclic=True)
class SetRouting(Command):
    """The Routing Facility fails or recovers."""

    def __init__(self, *, on: bool) -> None:
        self.on: Final = on


@mypyc_attr(acyclic=True)
class SetMarketAccess(Command):
    """A member's limits on an order that would route: contracts, and their value as a price. 0 is none."""

    def __init__(self, *, member: str, max_size: int = 0, max_value: int = 0) -> None:
        self.member: Final = member
        self.max_size: Final = max_size
        self.max_value: Final = max_value


@mypyc_attr(acyclic=True, free_list_len=1)
class AwayQuote(Command):
    """An away market's quote, in place of its last one. A side with no size, or a zero bid, is empty."""

    def __init__(
        self,
        venue: str,
        series: str,
        *,
        bid: int = 0,
        bid_size: int = 0,
        offer: int = 0,
        offer_size: int = 0,
        firm: bool = True,
    ) -> None:
        self.venue: Final = venue
        self.series: Final = series
        self.bid: Final = bid
        self.bid_size: Final = bid_size
        self.offer: Final = offer
        self.offer_size: Final = offer_size
        self.firm: Final = firm


@mypyc_attr(acyclic=True)
class SetVenue(Command):
    """Changes what is not `None` of a venue's state.

    Under `self_help` or while `silent` its quotes are non-firm. If it is not `routable` they stay protected.
    """

    def __init__(
        self,
        *,
        venue: str,
        self_help: bool | None = None,
        silent: bool | None = None,
        routable: bool | None = None,
    ) -> None:
        self.venue: Final = venue
        self.self_help: Final = self_help
        self.silent: Final = silent
        self.routable: Final = routable


@mypyc_attr(acyclic=True)
class Fill(Record):
    def __init__(self, *, size: int, price: int) -> None:
        self.size: Final = size
        self.price: Final = price


@mypyc_attr(acyclic=True)
class RouteReply(Command):
    """A route's whole outcome; what is not in `fills` returns. Given a `venue`, it finds only that one's."""

    def __init__(self, *, route_id: str, fills: list[Fill], venue: str = "", text: str = "") -> None:
        self.route_id: Final = route_id
        self.fills: Final = fills
        self.venue: Final = venue
        self.text: Final = text


@mypyc_attr(acyclic=True)
class RouteOverdue(Command):
    """A venue has not answered for a route in time."""

    def __init__(self, *, route_id: str) -> None:
        self.route_id: Final = route_id


@mypyc_attr(acyclic=True)
class StockQuote(Command):
    """An underlying's NBBO, within which stock legs are priced. With a side of 0 none can be."""

    def __init__(self, *, underlying: str, bid: int = 0, offer: int = 0) -> None:
        self.underlying: Final = underlying
        self.bid: Final = bid
        self.offer: Final = offer

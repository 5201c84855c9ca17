"""The adapter protocol: all that an away venue knows of the exchange.

Prices are integers in 1/10,000 dollar, and a series is its unpadded OSI symbol. Each adapter runs on an
event loop and thread of its own, and every call here happens on that loop.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol

HEARTBEAT_SECONDS = 1.0
"""How often, in real time, a venue with nothing else to say calls `Link.heartbeat`."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Quote:
    """A venue's best bid and offer in one series. A side with no size is empty."""

    series: str
    bid: int = 0
    bid_size: int = 0
    offer: int = 0
    offer_size: int = 0
    firm: bool = True


@dataclass(frozen=True, kw_only=True, slots=True)
class Route:
    """An order sent to a venue. Its id is unique, and stays the same across restarts of the exchange."""

    id: str
    series: str
    side: Literal["buy", "sell"]
    size: int
    price: int
    iso: bool = True
    time_in_force: str = "IOC"
    traceparent: str = ""


@dataclass(frozen=True, kw_only=True, slots=True)
class Fill:
    size: int
    price: int


@dataclass(frozen=True, kw_only=True, slots=True)
class Answer:
    """The whole outcome of a route. Size that is not in `fills` is returned; `reason` may say why."""

    route_id: str
    fills: tuple[Fill, ...] = ()
    reason: str = ""


@dataclass(frozen=True, kw_only=True, slots=True)
class VenueSetup:
    """What an adapter is built from."""

    name: str
    options: Mapping[str, object] = field(default_factory=dict)
    """The venue's own table in the settings. Raise `ValueError` for a key or value that makes no sense."""
    series: Mapping[str, str] = field(default_factory=dict)
    """Each listed series, with its increments: "penny", "nickel" or "all-penny". Later listings join it."""
    quotes: tuple[Quote, ...] = ()
    """Prices from a market file, for a simulated venue to start from. Sizes are 1 where the file has none."""
    seed: int = 0


class Link(Protocol):
    """The exchange, as a venue sees it. No method blocks or raises."""

    def publish(self, quotes: Iterable[Quote]) -> None:
        """Replace the venue's quote in each of these series."""

    def answer(self, answer: Answer) -> None:
        """Report a route's outcome. A repeat is ignored."""

    def heartbeat(self) -> None:
        """Show that the venue is alive. The quotes of a silent venue become non-firm."""

    def disconnected(self, reason: str) -> None:
        """Make the venue's quotes non-firm at once, until it next publishes or sends a heartbeat."""

    async def sleep(self, seconds: float) -> None:
        """Wait on the exchange's clock, which stands still in a test until the test moves it."""


class Venue(Protocol):
    """An away market."""

    async def run(self, link: Link) -> None:
        """Publish quotes and heartbeats until cancelled. It is called again if it raises or returns."""

    async def route(self, route: Route, link: Link) -> None:
        """Send the order, and see that `link.answer` gets its outcome. Never execute one id twice."""

    async def reconcile(self, route: Route, link: Link) -> None:
        """Answer again for a route that may or may not have arrived, without executing it.

        If the venue never received it, answer with no fills, and never execute that id afterwards.
        """


VenueFactory = Callable[[VenueSetup], Venue]
"""What an entry point in the group `options_exchange.venues` refers to."""

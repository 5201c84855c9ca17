"""The broker-dealer protocol: all that whoever executes stock legs knows of the exchange.

Prices are integers in 1/10,000 dollar. The adapter runs on an event loop and thread of its own, and every
call here happens on that loop.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol


@dataclass(frozen=True, kw_only=True, slots=True)
class StockQuote:
    """An underlying's NBBO. With a side of 0, no stock leg can be priced."""

    underlying: str
    bid: int = 0
    offer: int = 0


@dataclass(frozen=True, kw_only=True, slots=True)
class StockOrder:
    """A stock leg, to be executed in full at its price or not at all. Its id is unique, and never changes."""

    id: str
    underlying: str
    side: Literal["buy", "sell"]
    shares: int
    price: int


@dataclass(frozen=True, kw_only=True, slots=True)
class StockAnswer:
    """The outcome of a stock order. Unless it was `executed`, its option trades are nullified."""

    order_id: str
    executed: bool
    reason: str = ""


@dataclass(frozen=True, kw_only=True, slots=True)
class BrokerSetup:
    """What a broker-dealer's adapter is built from."""

    name: str
    options: Mapping[str, object] = field(default_factory=dict)
    """`[broker.options]` in the settings. Raise `ValueError` for a key or value that makes no sense."""
    seed: int = 0


class BrokerLink(Protocol):
    """The exchange, as a broker-dealer sees it. No method blocks or raises."""

    def publish(self, quotes: Iterable[StockQuote]) -> None:
        """Replace the NBBO of each of these underlyings."""

    def answer(self, answer: StockAnswer) -> None:
        """Report a stock order's outcome. Only the first answer counts."""

    async def sleep(self, seconds: float) -> None:
        """Wait on the exchange's clock, which stands still in a test until the test moves it."""


class Broker(Protocol):
    """The designated broker-dealer."""

    async def run(self, link: BrokerLink) -> None:
        """Keep any connection, and publish any NBBOs, until cancelled. It is called again if it ends."""

    async def execute(self, order: StockOrder, link: BrokerLink) -> None:
        """Send the order, and see that `link.answer` gets its outcome. Never execute one id twice."""

    async def reconcile(self, order: StockOrder, link: BrokerLink) -> None:
        """Answer again for an order that may or may not have arrived, without executing it.

        If it never arrived, answer that it was not executed, and never execute that id afterwards.
        """


BrokerFactory = Callable[[BrokerSetup], Broker]
"""What a broker-dealer's entry point in `options_exchange.venues` refers to. It has `kind = "broker"`."""

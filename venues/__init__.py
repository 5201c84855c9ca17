"""Away venues and broker-dealers: the adapter protocols and a conformance kit. Only `__all__` is public."""

from importlib import import_module
from typing import TYPE_CHECKING

from venues.adapter import (
    HEARTBEAT_SECONDS,
    Answer,
    Fill,
    Link,
    Quote,
    Route,
    Venue,
    VenueFactory,
    VenueSetup,
)
from venues.broker import Broker, BrokerFactory, BrokerLink, BrokerSetup, StockAnswer, StockOrder, StockQuote

if TYPE_CHECKING:
    from venues.conformance import CheckResult, check_venue
else:

    def __getattr__(name: str) -> object:
        # The kit brings in asyncio and package metadata, which reading a market file should not pay for.
        if name in ("CheckResult", "check_venue"):
            return getattr(import_module("venues.conformance"), name)
        raise AttributeError(f"module 'venues' has no attribute {name!r}")


__all__ = [
    "HEARTBEAT_SECONDS",
    "Answer",
    "Broker",
    "BrokerFactory",
    "BrokerLink",
    "BrokerSetup",
    "CheckResult",
    "Fill",
    "Link",
    "Quote",
    "Route",
    "StockAnswer",
    "StockOrder",
    "StockQuote",
    "Venue",
    "VenueFactory",
    "VenueSetup",
    "check_venue",
]

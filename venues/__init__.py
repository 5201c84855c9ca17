"""Away venues: the adapter protocol and its conformance kit. Names outside `__all__` are internal."""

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
    "CheckResult",
    "Fill",
    "Link",
    "Quote",
    "Route",
    "Venue",
    "VenueFactory",
    "VenueSetup",
    "check_venue",
]

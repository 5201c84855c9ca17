"""Simulated CBOE and MIAX. They borrow the names only: nothing here describes or reaches the real markets."""

from venues.adapter import VenueSetup
from venues.simulated.broker import SimulatedBroker
from venues.simulated.options import Options
from venues.simulated.venue import SimulatedVenue

__all__ = ["SimulatedBroker", "SimulatedVenue", "cboe", "miax"]


def cboe(setup: VenueSetup) -> SimulatedVenue:
    """Simulated CBOE: by default it displays 50 contracts and answers in 2 ms."""
    return SimulatedVenue(setup, Options(size=50, latency=0.002))


def miax(setup: VenueSetup) -> SimulatedVenue:
    """Simulated MIAX: by default it displays 20 contracts and answers in 1 ms."""
    return SimulatedVenue(setup, Options(size=20, latency=0.001))

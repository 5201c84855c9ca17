"""Another instance of this exchange as an away venue."""

from venues.peer.venue import PeerVenue

__all__ = ["PeerVenue"]

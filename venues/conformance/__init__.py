"""The conformance kit: numbered checks that every venue adapter must pass."""

from venues.conformance.kit import check_venue
from venues.conformance.results import CheckResult

__all__ = ["CheckResult", "check_venue"]

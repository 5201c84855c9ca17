"""Traces, metrics and logs, made from committed events. docs/telemetry.md is the manual."""

from exchange.telemetry.facade import Telemetry
from exchange.telemetry.settings import TelemetryError

__all__ = ["Telemetry", "TelemetryError"]

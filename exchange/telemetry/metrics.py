"""The instruments. Only the histograms call the SDK while trading."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Final

from opentelemetry.metrics import CallbackOptions, Histogram, Observation
from opentelemetry.sdk.metrics import AlwaysOffExemplarFilter, MeterProvider
from opentelemetry.sdk.metrics.export import MetricReader
from opentelemetry.sdk.resources import Resource

from exchange.engine.commands import Command
from exchange.engine.controls import SECOND
from exchange.engine.events import Event
from exchange.telemetry.counts import Counts
from exchange.telemetry.spans import plain
from exchange.telemetry.vocabulary import snake_case

# In seconds, from 10 µs to 5 s. The SDK's default buckets start at 5.
_BUCKETS: Final = [step / 10**power for power in range(5, -1, -1) for step in (1, 2.5, 5)]

log: Final = logging.getLogger(__name__)


class Metrics:
    """`drops` are the live counts of lost spans, by cause."""

    def __init__(
        self, readers: Sequence[MetricReader], resource: Resource, drops: Sequence[Mapping[str, int]]
    ) -> None:
        self._provider: Final = MeterProvider(
            readers, resource, exemplar_filter=AlwaysOffExemplarFilter(), shutdown_on_exit=False
        )
        self._meter: Final = self._provider.get_meter("exchange")
        self._drops: Final = drops
        self._queues: Final[dict[str, Callable[[], int]]] = {}
        self._waited: Final = self._histogram("batch.waited", "How long a batch's oldest request waited")
        self._took: Final = self._histogram("batch.took", "How long a batch took to apply and commit")
        lateness = self._histogram("timer.lateness", "How long after its due time a Route Timer expired")
        self.counts: Final = Counts(lambda late: lateness.record(late / SECOND))
        self._observe(self.counts)

    def committed(
        self, steps: Sequence[tuple[Command | None, Sequence[Event]]], waited: int, took: int
    ) -> None:
        self.counts.add(steps)
        self._waited.record(max(0, waited) / SECOND)
        self._took.record(max(0, took) / SECOND)

    def watch_queue(self, name: str, depth: Callable[[], int]) -> None:
        self._queues[name] = depth

    def flush(self) -> None:
        self._provider.force_flush()

    def shutdown(self, deadline: float) -> None:
        """Export once more. At `deadline` the SDK closes the exporter, which ends a gRPC call that hangs."""
        self._provider.shutdown(max(0.01, deadline - time.monotonic()) * 1000)

    def _observe(self, counts: Counts) -> None:
        """Each table is read through a copy, since the event loop may be adding a key to it."""
        count = self._counter
        count("commands", "{command}", "Commands committed", counts.commands.copy, "kind")
        count("events", "{event}", "Events committed", counts.events.copy, "kind")
        count("trades", "{trade}", "Trades here", lambda: {(): counts.trades()})
        count("contracts", "{contract}", "Contracts executed", counts.contracts.copy, "where")
        count("rejects", "{request}", "Requests rejected", counts.rejects.copy, "request", "reason")
        count("cancels", "{cancel}", "Cancels of orders and quote sides", counts.cancels.copy, "of", "reason")
        count("openings", "{opening}", "Openings and reopenings of series", counts.openings.copy, "how")
        count("auctions", "{auction}", "Auctions ended", counts.auctions.copy, "mechanism", "ending")
        count(
            "restrictions", "{restriction}", "Restrictions put on members", counts.restrictions.copy, "kind"
        )
        count("routes", "{route}", "Routes sent and answered", counts.routes.copy, "venue", "outcome")
        count("calls.refused", "{call}", "Calls refused for access or limits", counts.refusals.copy, "cause")
        count("spans.dropped", "{span}", "Spans of sampled orders that were lost", self._dropped, "cause")
        self._meter.create_observable_gauge(
            "exchange.queue.depth", [self._depths], "{item}", "Items waiting in a queue"
        )

    def _histogram(self, name: str, description: str) -> Histogram:
        return self._meter.create_histogram(
            f"exchange.{name}", "s", description, explicit_bucket_boundaries_advisory=_BUCKETS
        )

    def _counter(
        self, name: str, unit: str, description: str, read: Callable[[], Mapping[Any, int]], *labels: str
    ) -> None:
        def observe(options: CallbackOptions) -> Iterable[Observation]:
            for key, total in read().items():
                values = key if isinstance(key, tuple) else (key,)
                yield Observation(total, dict(zip(labels, map(_label, values), strict=True)))

        self._meter.create_observable_counter(f"exchange.{name}", [observe], unit, description)

    def _dropped(self) -> Counter[str]:
        total: Counter[str] = Counter()
        for drops in self._drops:
            total.update(drops)
        return total

    def _depths(self, options: CallbackOptions) -> Iterable[Observation]:
        for name, depth in self._queues.copy().items():
            try:
                value = depth()
            except Exception as error:
                log.warning("a queue's depth could not be read", extra={"queue": name, "error": repr(error)})
            else:
                yield Observation(value, {"queue": name})


def _label(value: object) -> str | int:
    return snake_case(value.__name__) if isinstance(value, type) else plain(value)

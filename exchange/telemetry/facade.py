"""What the server calls. Nothing here raises into trading, or waits long for a collector."""

from __future__ import annotations

import logging
import os
import threading
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Final

from exchange.engine.commands import Command, NewOrder
from exchange.engine.events import Event
from exchange.telemetry.settings import read_settings

if TYPE_CHECKING:
    from opentelemetry.sdk.trace.export import SpanExporter

    from exchange.telemetry.metrics import Metrics
    from exchange.telemetry.span_queue import SpanQueue
    from exchange.telemetry.tracer import Tracer

FLUSH_SECONDS: Final = 5.0
DRAIN_SECONDS: Final = 0.8
CLOSE_SECONDS: Final = 0.2

log: Final = logging.getLogger(__name__)


class Telemetry:
    """`Telemetry()` is off. Call the methods from one thread; `flush` alone is safe from any."""

    def __init__(self) -> None:
        self._tracer: Tracer | None = None
        self._metrics: Metrics | None = None
        self._queues: list[SpanQueue] = []

    @classmethod
    def from_environment(cls, span_exporter: SpanExporter | None = None) -> Telemetry:
        """Follow the `OTEL_*` settings, or raise `TelemetryError`.

        A `span_exporter` gets every order's spans, sampled or not. It stays the caller's to shut down.
        """
        settings = read_settings(os.environ)
        telemetry = cls()
        if settings.traces or settings.metrics or span_exporter is not None:
            from exchange.telemetry.assembly import assemble  # the SDK is slow to import

            telemetry._tracer, telemetry._metrics, telemetry._queues = assemble(settings, span_exporter)
        return telemetry

    def committed(
        self,
        steps: Sequence[tuple[Command | None, Sequence[Event]]],
        finished: Collection[str],
        *,
        waited: int,
        took: int,
    ) -> None:
        """Record a batch, and end the traces of the `finished` orders. Durations are real nanoseconds."""
        if self._tracer is not None:
            try:
                self._tracer.committed(steps, finished, waited, took)
            except Exception:
                log.exception("a batch could not be traced")
        if self._metrics is not None:
            try:
                self._metrics.committed(steps, waited, took)
            except Exception:
                log.exception("a batch could not be counted")

    def resume(self, orders: Iterable[NewOrder]) -> None:
        """Let orders restored after a restart go on in their callers' traces."""
        if self._tracer is not None:
            self._tracer.resume(orders)

    def route_traceparent(self, route_id: str) -> str:
        """The W3C context of a route in flight, or "" if it is not traced."""
        return "" if self._tracer is None else self._tracer.route_traceparent(route_id)

    def watch_queue(self, name: str, depth: Callable[[], int]) -> None:
        """Report a queue's depth. `depth` is called from the metrics thread."""
        if self._metrics is not None:
            self._metrics.watch_queue(name, depth)

    def refused(self, cause: str) -> None:
        """Count a call that was refused for authentication or a limit."""
        if self._metrics is not None:
            self._metrics.counts.refuse(cause)

    def flush(self) -> None:
        """Export the finished spans and the metrics now. It blocks, for `FLUSH_SECONDS` at most."""
        deadline = time.monotonic() + FLUSH_SECONDS
        for queue in self._queues:
            queue.drain(deadline)
        if self._metrics is not None:
            _run_until(deadline, [self._metrics.flush])

    def shutdown(self) -> None:
        """End the open spans, export what can be exported in a second, and switch off."""
        tracer, metrics, queues = self._tracer, self._metrics, self._queues
        self._tracer, self._metrics, self._queues = None, None, []
        deadline = time.monotonic() + DRAIN_SECONDS
        for queue in queues:
            queue.lift_limit()
        if tracer is not None:
            tracer.end_all()
        parts = [part for part in (*queues, metrics) if part is not None]
        _run_until(deadline + CLOSE_SECONDS, [partial(part.shutdown, deadline) for part in parts])


def _run_until(deadline: float, jobs: Sequence[Callable[[], None]]) -> None:
    """Exporters ignore their time limits, so they get daemon threads that can be left behind."""
    threads = [threading.Thread(target=_run, args=(job,), name="telemetry", daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))


def _run(job: Callable[[], None]) -> None:
    try:
        job()
    except Exception as error:
        log.warning("an exporter failed", extra={"error": str(error)})

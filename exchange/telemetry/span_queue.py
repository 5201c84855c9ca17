"""Finished spans wait here for a thread that exports them in batches.

The SDK's batch processor does not tell what it drops, flushes with no time limit, and takes up to 30 seconds
to shut down.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Sequence
from typing import Final

from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import Event, ReadableSpan
from opentelemetry.sdk.trace.export import SpanExporter, SpanExportResult
from opentelemetry.sdk.util import BoundedList
from opentelemetry.sdk.util.instrumentation import InstrumentationScope
from opentelemetry.trace import SpanContext, SpanKind, Status, StatusCode, TraceFlags

from exchange.telemetry.settings import Batching
from exchange.telemetry.spans import Span
from exchange.telemetry.vocabulary import ORDER, ROUTE

# Keeps a request under the 4 MiB that a gRPC collector accepts by default.
MAX_EVENTS_PER_EXPORT: Final = 4096

_SCOPE: Final = InstrumentationScope("exchange")
_KINDS: Final = {ORDER: SpanKind.SERVER, ROUTE.name: SpanKind.CLIENT}
_SAMPLED: Final = TraceFlags(TraceFlags.SAMPLED)

log: Final = logging.getLogger(__name__)


class SpanQueue:
    """A `borrowed` exporter is not shut down with the queue."""

    def __init__(
        self, exporter: SpanExporter, resource: Resource, batching: Batching, *, borrowed: bool = False
    ) -> None:
        self._exporter: Final = exporter
        self._resource: Final = resource
        self._batching: Final = batching
        self._borrowed: Final = borrowed
        self._spans: Final[deque[Span]] = deque()
        self._changed: Final = threading.Condition()
        self._limited = True
        self._closed = False
        self._taken = 0  # spans accepted so far
        self._done = 0  # of those, the ones exported or given up
        self._wanted = 0  # and the ones that someone is waiting for
        self.dropped: Final = {"queue_full": 0, "export_failed": 0}
        self._thread: Final = threading.Thread(target=self._run, name="telemetry-spans", daemon=True)
        self._thread.start()

    def depth(self) -> int:
        return len(self._spans)

    def put(self, span: Span) -> None:
        with self._changed:
            if self._limited and len(self._spans) >= self._batching.queue_size:
                self.dropped["queue_full"] += 1
                return
            self._spans.append(span)
            self._taken += 1
            if len(self._spans) in (1, self._batching.batch_size):
                self._changed.notify_all()

    def lift_limit(self) -> None:
        """Prepare for shutdown, when every open trace ends at once and nothing is worth holding back."""
        with self._changed:
            self._limited = False
            self._changed.notify_all()

    def drain(self, deadline: float) -> None:
        """Wait until what is queued now has been exported, or `time.monotonic()` reaches `deadline`."""
        with self._changed:
            wanted = self._wanted = self._taken
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._done >= wanted, deadline - time.monotonic())

    def shutdown(self, deadline: float) -> None:
        """Export until `deadline`, and give up the rest. It blocks for as long as the exporter does."""
        self.drain(deadline)
        with self._changed:
            self._closed = True
            lost = sum(self.dropped.values()) + self._taken - self._done
            self._changed.notify_all()
        if lost:
            log.warning("some spans were never exported", extra={"spans": lost})
        if not self._borrowed:
            self._exporter.shutdown()
        self._thread.join()

    def _run(self) -> None:
        reported = 0
        while batch := self._next_batch():
            exported = self._export(batch)
            with self._changed:
                self._done += len(batch)
                if not exported:
                    self.dropped["export_failed"] += len(batch)
                self._changed.notify_all()
            if self.dropped["queue_full"] > reported:
                reported = self.dropped["queue_full"]
                log.warning("the span queue was full; sample fewer orders", extra={"dropped": reported})

    def _next_batch(self) -> list[Span]:
        """Empty only once the queue is closed."""
        batch: list[Span] = []
        events = 0
        with self._changed:
            self._changed.wait_for(lambda: self._spans or self._closed)
            self._changed.wait_for(self._is_due, self._batching.delay)
            while self._spans and not self._closed and len(batch) < self._batching.batch_size:
                batch.append(self._spans.popleft())
                events += len(batch[-1].notes)
                if events >= MAX_EVENTS_PER_EXPORT:
                    break
        return batch

    def _is_due(self) -> bool:
        hurried = self._closed or not self._limited or self._wanted > self._done
        return hurried or len(self._spans) >= self._batching.batch_size

    def _export(self, batch: Sequence[Span]) -> bool:
        try:
            spans = [_readable(span, self._resource) for span in batch]
            return self._exporter.export(spans) is SpanExportResult.SUCCESS
        except Exception as error:
            if not self._closed:
                log.warning("spans could not be exported", extra={"error": repr(error)})
            return False


def _readable(span: Span, resource: Resource) -> ReadableSpan:
    """An SDK tracer would choose ids and sample by itself, long after both were needed."""
    events: BoundedList[Event] = BoundedList(None)
    events.extend([Event(note.name, note.attributes, note.time) for note in span.notes])
    events.dropped = span.dropped_notes
    parent = SpanContext(span.trace_id, span.parent_id, span.name == ORDER, _SAMPLED)
    return ReadableSpan(
        span.name,
        context=SpanContext(span.trace_id, span.span_id, False, _SAMPLED),
        parent=parent if span.parent_id else None,
        resource=resource,
        attributes=span.attributes,
        events=events,
        kind=_KINDS.get(span.name, SpanKind.INTERNAL),
        status=Status(StatusCode.ERROR, span.error) if span.error else Status(),
        start_time=span.start,
        end_time=span.end,
        instrumentation_scope=_SCOPE,
    )

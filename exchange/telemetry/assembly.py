"""Builds the parts that the settings switch on."""

from collections.abc import Sequence
from typing import Final

from opentelemetry.sdk.metrics.export import PeriodicExportingMetricReader
from opentelemetry.sdk.resources import SERVICE_NAME, Resource
from opentelemetry.sdk.trace.export import SpanExporter

from exchange.telemetry import exporters
from exchange.telemetry.metrics import Metrics
from exchange.telemetry.settings import Batching, Settings
from exchange.telemetry.span_queue import SpanQueue
from exchange.telemetry.spans import Span
from exchange.telemetry.tracer import Tracer

# An exporter that the program hands in gets its spans at once, and has room for any burst.
_GIVEN: Final = Batching(queue_size=100_000, delay=0)
_COLLECT_MILLIS: Final = 30_000


def assemble(
    settings: Settings, given: SpanExporter | None
) -> tuple[Tracer | None, Metrics | None, list[SpanQueue]]:
    # The exporters come first, so that no thread has started if one of them is refused.
    for_spans = [exporters.span_exporter(where, settings.batching.timeout) for where in settings.traces]
    for_metrics = [exporters.metric_exporter(where) for where in settings.metrics]
    resource = _resource()
    sampled = [SpanQueue(exporter, resource, settings.batching) for exporter in for_spans]
    everything = [] if given is None else [SpanQueue(given, resource, _GIVEN, borrowed=True)]
    queues = everything + sampled

    def export(span: Span) -> None:
        for queue in queues if span.sampled else everything:
            queue.put(span)

    tracer = Tracer(settings.sampler, export, trace_all=given is not None) if queues else None
    interval = settings.metric_interval_millis
    readers = [PeriodicExportingMetricReader(exporter, interval, _COLLECT_MILLIS) for exporter in for_metrics]
    return tracer, _metrics(readers, resource, tracer, queues) if readers else None, queues


def _metrics(
    readers: Sequence[PeriodicExportingMetricReader],
    resource: Resource,
    tracer: Tracer | None,
    queues: Sequence[SpanQueue],
) -> Metrics:
    if tracer is None:
        return Metrics(readers, resource, [])
    metrics = Metrics(readers, resource, [tracer.dropped, *(queue.dropped for queue in queues)])
    metrics.watch_queue("spans", lambda: sum(queue.depth() for queue in queues))
    metrics.watch_queue("open_traces", tracer.open_traces)
    return metrics


def _resource() -> Resource:
    resource = Resource.create()
    if str(resource.attributes[SERVICE_NAME]).startswith("unknown_service"):
        return resource.merge(Resource({SERVICE_NAME: "exchange"}))
    return resource

"""OTLP receivers on loopback: working ones, and dead ones."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import grpc
from opentelemetry.proto.collector.metrics.v1 import metrics_service_pb2, metrics_service_pb2_grpc
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2, trace_service_pb2_grpc

PATIENCE = 30


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


def values(attributes):
    return {each.key: getattr(each.value, each.value.WhichOneof("value")) for each in attributes}


class Collector:
    def __init__(self):
        self.traces, self.metrics = [], []

    @property
    def settings(self):
        return {"EXPORTER_OTLP_ENDPOINT": self.endpoint, "EXPORTER_OTLP_PROTOCOL": self.protocol}

    @property
    def endpoint(self):
        return f"http://127.0.0.1:{self.port}"

    def spans(self):
        scopes = [scope for sent in self.traces for each in sent.resource_spans for scope in each.scope_spans]
        return [span for scope in scopes for span in scope.spans]

    def metric(self, name):
        """The latest points, by the values of their labels in the order of the labels' names."""
        scopes = [scope for each in self.metrics[-1].resource_metrics for scope in each.scope_metrics]
        found = {}
        for metric in (metric for scope in scopes for metric in scope.metrics if metric.name == name):
            kind = metric.WhichOneof("data")
            for point in getattr(metric, kind).data_points:
                key = " ".join(value for _, value in sorted(values(point.attributes).items()))
                found[key] = point if kind == "histogram" else point.as_int
        return found


class _Service:
    def __init__(self, received, response):
        self.received, self.response = received, response

    def Export(self, request, context):
        self.received.append(request)
        return self.response


class GrpcCollector(Collector):
    protocol = "grpc"

    def __init__(self):
        super().__init__()
        self.server = grpc.server(ThreadPoolExecutor(2))
        traces = _Service(self.traces, trace_service_pb2.ExportTraceServiceResponse())
        metrics = _Service(self.metrics, metrics_service_pb2.ExportMetricsServiceResponse())
        trace_service_pb2_grpc.add_TraceServiceServicer_to_server(traces, self.server)
        metrics_service_pb2_grpc.add_MetricsServiceServicer_to_server(metrics, self.server)
        self.port = self.server.add_insecure_port("127.0.0.1:0")
        self.server.start()

    def stop(self):
        self.server.stop(None).wait()


class HttpCollector(Collector):
    protocol = "http/protobuf"

    def __init__(self):
        super().__init__()
        paths = {
            "/v1/traces": (self.traces, trace_service_pb2.ExportTraceServiceRequest),
            "/v1/metrics": (self.metrics, metrics_service_pb2.ExportMetricsServiceRequest),
        }

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                received, kind = paths[self.path]
                received.append(kind.FromString(self.rfile.read(int(self.headers["Content-Length"]))))
                self.send_response(200)
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, *arguments):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.port = self.server.server_port
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.server.shutdown()
        self.server.server_close()


@contextmanager
def dead_collector(fault):
    """The port stays bound either way, so that no other program can take it."""
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if fault == "hangs":
            port.listen(64)  # the kernel accepts connections, and nobody ever answers
        yield f"http://127.0.0.1:{port.getsockname()[1]}"

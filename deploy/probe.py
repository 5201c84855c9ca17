"""Asks the server in this container for its health, and exits with 0 if it is serving.

Docker has no gRPC probe, and that of most Kubernetes versions cannot speak TLS.
"""

import argparse
import sys
from pathlib import Path
from typing import Any, Final

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

SECONDS: Final = 5.0


def channel(port: int, tls: list[str] | None) -> grpc.Channel:
    address, options = f"127.0.0.1:{port}", [("grpc.enable_http_proxy", 0)]
    if tls is None:
        return grpc.insecure_channel(address, options)
    authorities, name = tls
    credentials = grpc.ssl_channel_credentials(Path(authorities).read_bytes())
    return grpc.secure_channel(address, credentials, [*options, ("grpc.ssl_target_name_override", name)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("question", choices=["live", "ready"], help="a standby is live, and not ready")
    parser.add_argument("--port", type=int, default=50051, metavar="N")
    parser.add_argument("--tls", nargs=2, metavar=("CA", "NAME"), help="whom to trust, and a certified name")
    given = parser.parse_args()
    request = health_pb2.HealthCheckRequest(service="liveness" if given.question == "live" else "")
    try:
        with channel(given.port, given.tls) as line:
            stub: Any = health_pb2_grpc.HealthStub(line)
            answer = stub.Check(request, timeout=SECONDS)
    except grpc.RpcError as error:
        sys.exit(f"no answer: {error.details()}")
    except OSError as error:
        sys.exit(str(error))
    if answer.status != answer.SERVING:
        sys.exit(f"not {given.question}")


if __name__ == "__main__":
    main()

"""The `exchange` command."""

import os


def main() -> None:
    # The child that takes a snapshot never calls gRPC, which would otherwise stop its threads for each fork.
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    from exchange.cli.app import app

    app()

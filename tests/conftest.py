import os
import signal
from pathlib import Path

import pytest

import exchange
from exchange.engine.record import COMPILED

pytest.register_assert_rewrite(
    *(f"tests.engine.judge{part}" for part in ("", "_auctions", "_day", "_opening", "_ranges")),
    *(f"tests.journal.{name}" for name in ("history", "simulation", "states", "world")),
    *("tests.engine.inspection", "tests.complex.inspection", "tests.complex.judge"),
)


def pytest_configure():
    # As the `exchange` command does: servers inside this process fork to take snapshots.
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    # A shell's background job ignores SIGINT, and so would the commands that tests interrupt.
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart():
    """A compiled module hides its source, so an edit since the build would go untested."""
    built = list(Path(exchange.__file__).parent.rglob("*.so"))
    for source in (path.with_name(path.name.partition(".")[0] + ".py") for path in built):
        if source.exists() and all(source.stat().st_mtime > path.stat().st_mtime for path in built):
            pytest.exit(
                f"{source.name} has changed since it was compiled: run `make test`, or `make clean`", 2
            )


def pytest_report_header():
    return f"engine: {'compiled' if COMPILED else 'interpreted'}"

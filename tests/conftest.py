from pathlib import Path

import pytest

from exchange.engine import engine
from exchange.engine.record import COMPILED


def pytest_sessionstart():
    """A compiled module hides its source, so an edit since the build would go untested."""
    built = Path(engine.__file__)
    if COMPILED and any(path.stat().st_mtime > built.stat().st_mtime for path in built.parent.rglob("*.py")):
        pytest.exit("the engine has changed since it was compiled: run `make test`, or `make clean`", 2)


def pytest_report_header():
    return f"engine: {'compiled' if COMPILED else 'interpreted'}"

"""Pytest fixtures. Every pytest run loads this module, so it imports the client only when one is used."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from exchange_client import PrivateExchange

_STARTED = pytest.StashKey["list[PrivateExchange]"]()


@pytest.fixture
def start_exchange(request: pytest.FixtureRequest) -> Iterator[Callable[..., PrivateExchange]]:
    """A function that starts an exchange for this test, given `settings=`, `chain=`, `data=` or `token=`."""
    from exchange_client import PrivateExchange

    started = request.node.stash.setdefault(_STARTED, [])
    with contextlib.ExitStack() as running:

        def start(**options: Any) -> PrivateExchange:
            exchange = running.enter_context(PrivateExchange(**options))
            started.append(exchange)
            return exchange

        yield start


@pytest.fixture
def exchange(start_exchange: Callable[..., PrivateExchange]) -> PrivateExchange:
    """A private options exchange with one empty series, and a clock that moves only on `advance`."""
    return start_exchange()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed:
        for server in item.stash.get(_STARTED, []):
            report.sections.append((f"Captured stderr of the exchange at {server.address}", server.log))
    return report

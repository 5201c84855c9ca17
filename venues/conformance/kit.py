"""The numbered list of checks, and the running of it."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Final, NamedTuple

from venues.adapter import VenueFactory
from venues.conformance import route_checks, session_checks
from venues.conformance.market import made_up_setup
from venues.conformance.results import CheckResult, Failed, Skipped, Status
from venues.conformance.trial import Trial


class Check(NamedTuple):
    number: int
    title: str
    perform: Callable[[Trial], Awaitable[None]]
    needs: int | None = None
    """An earlier check that must have passed, so that one fault is not waited for and reported many times."""
    calls_adapter: bool = True


CHECKS: Final = (
    Check(1, "Builds from its setup", session_checks.builds),
    Check(2, "Speaks when run", session_checks.speaks, needs=1),
    Check(3, "Publishes well-formed quotes", session_checks.quotes, needs=2),
    Check(4, "Sends heartbeats in real time", session_checks.heartbeats, needs=2),
    Check(5, "Fills a marketable buy", partial(route_checks.fills, side="buy"), needs=3),
    Check(6, "Fills a marketable sell", partial(route_checks.fills, side="sell"), needs=3),
    Check(7, "Returns an unmarketable route", route_checks.unmarketable, needs=3),
    Check(8, "Returns a route in an unknown series", route_checks.unlisted, needs=2),
    Check(9, "Answers concurrent routes", route_checks.concurrent, needs=3),
    Check(10, "Executes a repeated id once", route_checks.repeated_id, needs=3),
    Check(11, "Reconciles a known route", route_checks.reconcile_known, needs=3),
    Check(12, "Reconciles and bars an unknown route", route_checks.reconcile_unknown, needs=3),
    Check(13, "Answers an oversize route", route_checks.oversize, needs=3),
    Check(14, "Runs until cancelled, then stops", session_checks.stops, needs=2),
    Check(15, "Speaks when run again", session_checks.speaks, needs=14),
    Check(16, "Uses the link properly", session_checks.keeps_to_the_link, needs=1, calls_adapter=False),
    Check(17, "Does not block its event loop", session_checks.never_blocks, needs=1, calls_adapter=False),
)


async def check_venue(
    factory: VenueFactory, *, name: str, options: Mapping[str, object] | None = None, timeout: float = 5.0
) -> list[CheckResult]:
    """Run every check on one venue built by `factory`, allowing `timeout` seconds for each wait.

    It sends orders through the adapter, so `options` must point at a test market.
    """
    if not timeout > 0:
        raise ValueError(f"the timeout must be a number of seconds above zero, not {timeout}")
    trial = Trial(factory, made_up_setup(name, options or {}), timeout)
    results: dict[int, CheckResult] = {}
    try:
        for check in CHECKS:
            status, detail = await _outcome(check, trial, results)
            results[check.number] = CheckResult(
                number=check.number, title=check.title, status=status, detail=detail
            )
    finally:
        await trial.close()
    return list(results.values())


async def _outcome(check: Check, trial: Trial, earlier: Mapping[int, CheckResult]) -> tuple[Status, str]:
    if check.needs is not None and earlier[check.needs].status != "passed":
        return "skipped", f"needs check {check.needs}"
    if check.calls_adapter and trial.host.stall() > trial.timeout:
        return "skipped", "the adapter's event loop is blocked"
    try:
        await check.perform(trial)
    except Failed as failure:
        return "failed", str(failure)
    except Skipped as reason:
        return "skipped", str(reason)
    return "passed", ""

"""Checks of an adapter's life: building, quoting, heartbeats and stopping."""

import asyncio
import time
from typing import Final

from venues.adapter import HEARTBEAT_SECONDS
from venues.conformance.results import Failed
from venues.conformance.shapes import contradiction
from venues.conformance.trial import Trial
from venues.registry import VenueError

LONGEST_SILENCE: Final = 2 * HEARTBEAT_SECONDS
LONGEST_STALL: Final = HEARTBEAT_SECONDS


async def builds(trial: Trial) -> None:
    call = trial.host.call(trial.build)
    if not await trial.until(lambda: call.done):
        raise Failed(f"the factory did not return in {trial.timeout:g} s")
    if call.error is not None:
        raise Failed(str(call.error) if isinstance(call.error, VenueError) else repr(call.error))


async def speaks(trial: Trial) -> None:
    before = trial.link.last_word
    trial.run()
    await trial.until(lambda: trial.link.last_word > before or trial.running.done)
    if trial.link.last_word == before:
        raise Failed(_why_quiet(trial) or f"no quote or heartbeat came in {trial.timeout:g} s")


async def quotes(trial: Trial) -> None:
    await trial.until(lambda: trial.link.bad_quote or trial.targets())
    if trial.link.bad_quote:
        raise Failed(trial.link.bad_quote)
    if not trial.targets():
        raise Failed(_why_quiet(trial) or f"no firm quote with size came in {trial.timeout:g} s")


async def heartbeats(trial: Trial) -> None:
    # The tail of the opening quotes is no proof that the venue goes on speaking.
    settled = time.monotonic() + HEARTBEAT_SECONDS / 2
    trial.host.soon(trial.link.clock_runs.clear)
    spoke = await trial.until(lambda: trial.link.last_word > settled, LONGEST_SILENCE)
    trial.host.soon(trial.link.clock_runs.set)
    if not spoke:
        advice = "time heartbeats with `asyncio.sleep`, not `link.sleep`"
        raise Failed(_why_quiet(trial) or f"it fell silent for {LONGEST_SILENCE:g} s; {advice}")


async def stops(trial: Trial) -> None:
    if trial.running.done:
        raise Failed(f"{_why_quiet(trial)} before it was cancelled")
    trial.host.soon(trial.running.cancel)
    if not await trial.until(lambda: trial.running.done):
        raise Failed(f"`run` went on for {trial.timeout:g} s after it was cancelled")
    if not isinstance(trial.running.error, asyncio.CancelledError | None):
        raise Failed(f"{_why_quiet(trial)} when it was cancelled")


async def keeps_to_the_link(trial: Trial) -> None:
    if fault := trial.link.misuse or trial.link.bad_quote:
        raise Failed(fault)
    for route_id, answers in trial.link.answers.copy().items():
        if route_id not in trial.asked:
            raise Failed(f"it answered {route_id!r}, which was never routed")
        if fault := contradiction(answers):
            raise Failed(f"a route {fault}")


async def never_blocks(trial: Trial) -> None:
    if (stall := trial.host.longest_stall()) > min(LONGEST_STALL, trial.timeout):
        raise Failed(f"its event loop was blocked for {stall:.1f} s; move blocking calls to a thread")


def _why_quiet(trial: Trial) -> str:
    if not trial.running.done:
        return trial.link.disconnection
    return "`run` returned" if trial.running.error is None else f"`run` raised {trial.running.error!r}"

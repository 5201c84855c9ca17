"""Checks of routing and reconciling. `Trial.ask` holds every answer to its route's size and price."""

import asyncio
from dataclasses import replace
from typing import Final

from exchange.engine.prices import DOLLAR, MAX_SIZE
from venues.adapter import Answer, Route
from venues.conformance.market import UNLISTED
from venues.conformance.results import Failed, Skipped
from venues.conformance.shapes import contradiction, describe, filled
from venues.conformance.trial import Trial, new_id, out_of_reach
from venues.sides import SIDES, Side

ATTEMPTS: Final = 10
"""A quote may honestly fade, so a check that needs a fill tries this many routes."""
AT_ONCE: Final = 8


async def fills(trial: Trial, side: Side) -> None:
    route, answer, _ = await _try_to_fill(trial, (side,))
    if not answer.fills:
        last = f"the last, {describe(route)}, was returned: {answer.reason or 'no reason given'}"
        raise Failed(f"none of {ATTEMPTS} routes at the displayed price was filled; {last}")


async def unmarketable(trial: Trial) -> None:
    for side in [side for side in SIDES if trial.targets((side,))] or SIDES:
        route = out_of_reach(await trial.marketable((side,)))
        _expect_no_fill(await trial.ask("route", route), f"{describe(route)}, far from the quote,")


async def unlisted(trial: Trial) -> None:
    route = Route(id=new_id(), series=UNLISTED, side="buy", size=1, price=DOLLAR)
    _expect_no_fill(await trial.ask("route", route), "a route in a series that it does not quote")


async def concurrent(trial: Trial) -> None:
    routes = [replace(await trial.marketable(), size=1) for _ in range(AT_ONCE)]
    outcomes = await asyncio.gather(*(trial.ask("route", route) for route in routes), return_exceptions=True)
    for outcome in outcomes:
        if isinstance(outcome, BaseException):
            raise outcome


async def repeated_id(trial: Trial) -> None:
    await _expect_no_second_execution(trial, reconcile=False)
    # A venue with endless size gives a second execution the same answer. One that first returned cannot.
    route = await trial.marketable()
    if not (await trial.ask("route", out_of_reach(route))).fills:
        _expect_no_fill(
            await trial.repeat(route), "an id that had been returned, sent again at a better price,"
        )


async def reconcile_known(trial: Trial) -> None:
    await _expect_no_second_execution(trial, reconcile=True)


async def reconcile_unknown(trial: Trial) -> None:
    route = await trial.marketable()
    _expect_no_fill(await trial.ask("reconcile", route), "an id that was reconciled but never routed")
    _expect_no_fill(await trial.repeat(route), "a route that arrived after `reconcile` had disowned it")


async def oversize(trial: Trial) -> None:
    route = await trial.marketable()
    # Hidden size may fill more than is displayed, so only the route's own size bounds the answer.
    await trial.ask("route", replace(route, size=min(route.size + 100, MAX_SIZE)))


async def _try_to_fill(trial: Trial, sides: tuple[Side, ...]) -> tuple[Route, Answer, int]:
    """The first route filled or the last tried, its answer, and the size displayed before it."""
    for _ in range(ATTEMPTS):
        whole = await trial.marketable(sides)
        # Just over half, so that a second execution could not be filled like the first.
        route = replace(whole, size=whole.size // 2 + 1)
        answer = await trial.ask("route", route)
        if answer.fills:
            break
    return route, answer, whole.size


async def _expect_no_second_execution(trial: Trial, *, reconcile: bool) -> None:
    route, first, displayed = await _try_to_fill(trial, SIDES)
    if not first.fills:
        raise Skipped("no route was filled")
    # A short fill means that others took size too, and then the quote proves nothing.
    quiet = filled(first) == route.size and _size_left(trial, route, displayed) >= displayed - route.size
    second = await (trial.ask("reconcile", route) if reconcile else trial.repeat(route))
    if second is not None and (fault := contradiction((first, second))):
        raise Failed(f"{describe(route)} {fault}")
    if quiet and _size_left(trial, route, displayed) < displayed - route.size:
        raise Failed(f"{describe(route)} took displayed size a second time")


def _size_left(trial: Trial, route: Route, if_moved: int) -> int:
    price, size = trial.displayed(route.series, route.side)
    return size if price == route.price or not size else if_moved


def _expect_no_fill(answer: Answer | None, what: str) -> None:
    if answer is not None and answer.fills:
        raise Failed(f"{what} was filled")

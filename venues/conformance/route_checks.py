"""Checks of routing and reconciling. `Trial.ask` holds every answer to its route's size and price."""

import asyncio
from dataclasses import replace
from typing import Final

from exchange.engine.prices import DOLLAR, MAX_SIZE
from venues.adapter import Answer, Route
from venues.conformance.market import UNLISTED
from venues.conformance.results import Failed, Skipped
from venues.conformance.shapes import describe, filled
from venues.conformance.trial import Trial, new_id, out_of_reach
from venues.sides import SIDES, Side

ATTEMPTS: Final = 10
"""A quote may honestly fade, so a check that needs a fill tries this many routes."""
AT_ONCE: Final = 8


async def fills(trial: Trial, side: Side) -> None:
    if await _first_fill(trial, (side,)) is None:
        raise Failed(f"none of {ATTEMPTS} routes at the displayed price was filled")


async def unmarketable(trial: Trial) -> None:
    route = out_of_reach(await trial.marketable())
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


async def _first_fill(trial: Trial, sides: tuple[Side, ...]) -> tuple[Route, Answer, int] | None:
    """A route that was filled, its answer, and the size that was displayed before it."""
    for _ in range(ATTEMPTS):
        whole = await trial.marketable(sides)
        # Just over half, so that a second execution could not be filled like the first.
        route = replace(whole, size=whole.size // 2 + 1)
        answer = await trial.ask("route", route)
        if answer.fills:
            return route, answer, whole.size
    return None


async def _expect_no_second_execution(trial: Trial, *, reconcile: bool) -> None:
    if (found := await _first_fill(trial, SIDES)) is None:
        raise Skipped("no route was filled")
    route, first, displayed = found
    # A short fill means that others took size too, and then the quote proves nothing.
    quiet = filled(first) == route.size and _size_left(trial, route, displayed) >= displayed - route.size
    second = await (trial.ask("reconcile", route) if reconcile else trial.repeat(route))
    if second is not None and second.fills != first.fills:
        raise Failed(f"{describe(route)} was answered with {first.fills} and then with {second.fills}")
    if quiet and _size_left(trial, route, displayed) < displayed - route.size:
        raise Failed(f"{describe(route)} took displayed size a second time")


def _size_left(trial: Trial, route: Route, if_moved: int) -> int:
    price, size = trial.displayed(route.series, route.side)
    return size if price == route.price or not size else if_moved


def _expect_no_fill(answer: Answer | None, what: str) -> None:
    if answer is not None and answer.fills:
        raise Failed(f"{what} was filled")

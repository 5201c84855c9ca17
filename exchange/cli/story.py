"""Shows what became of an order, following it for a moment while it waits on a Route Timer or a venue."""

import contextlib
import dataclasses
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Final

import typer

from exchange.cli import describe
from exchange.cli.output import REFUSED, note, say, say_json

if TYPE_CHECKING:
    from exchange_client import Client, Outcome, Report

# The reports of one step arrive together: the end of a timer is not the end of the story if a route follows.
_SAME_STEP_SECONDS: Final = 0.1


def tell(client: "Client", outcome: "Outcome", *, follow: float, as_json: bool) -> None:
    """Print the outcome, and exit with 1 if it is a rejection."""
    if outcome.repeated and not as_json:
        say("This id was sent before, so nothing new was done. Its first outcome was:")
    reports: list[Report] = []
    for report in _reports(client, outcome, follow):
        reports.append(report)
        if not (as_json or report.rejection):
            say(describe.step(report) if _about(outcome, report) else describe.report(report))
    later = reports[len(outcome.reports) :]
    order = later[-1].order if later else outcome.order
    if as_json:
        say_json(dataclasses.replace(outcome, order=order, reports=tuple(reports)))
    elif outcome.rejection:
        note(describe.rejection(outcome.rejection))
    elif order:
        say(describe.order(order))
        if _in_motion([report for report in reports if _about(outcome, report)]):
            say("It is still waiting for its Route Timer or a venue; `exchange orders` shows it later.")
    if outcome.rejection:
        raise typer.Exit(REFUSED)


def _reports(client: "Client", outcome: "Outcome", seconds: float) -> Iterator["Report"]:
    from exchange_client import ExchangeError

    yield from outcome.reports
    story = [report for report in outcome.reports if _about(outcome, report)]
    if outcome.rejection or seconds <= 0 or not _in_motion(story):
        return
    end = time.monotonic() + seconds
    # The request has succeeded, and nothing that cuts the watching short may suggest otherwise.
    with (
        contextlib.suppress(ExchangeError, KeyboardInterrupt),
        client.stream_reports(after=outcome.reports[-1].sequence) as stream,
    ):
        while (left := end - time.monotonic()) > 0:
            report = stream.next(timeout=left if _in_motion(story) else _SAME_STEP_SECONDS)
            if _about(outcome, report):
                story.append(report)
                yield report


def _about(outcome: "Outcome", report: "Report") -> bool:
    """An outcome also has reports on the member's other orders, such as one that this order traded with."""
    return report.order is not None and report.order.order_id == outcome.order_id


def _in_motion(story: Sequence["Report"]) -> bool:
    order = story[-1].order if story else None
    if order is None or order.finished:
        return False
    timers = [report.kind for report in story if report.kind in ("TIMER_STARTED", "TIMER_ENDED")]
    return order.away > 0 or timers[-1:] == ["TIMER_STARTED"]

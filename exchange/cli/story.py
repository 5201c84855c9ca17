"""Shows what became of an order, following it for a moment while it waits on a timer, a venue or a broker."""

import contextlib
import dataclasses
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Final

import typer

from exchange.cli import describe
from exchange.cli.output import REFUSED, note, say, say_json

if TYPE_CHECKING:
    from exchange_client import Client, Order, Outcome, Report

_ORDERS_PER_PARTITION: Final = 10**12  # the API's numbering; the server's own module is slow to load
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
    outcome = _brought_up_to_date(outcome, reports)
    if as_json:
        say_json(outcome)
    elif outcome.rejection:
        note(describe.rejection(outcome.rejection))
    elif outcome.order:
        say(*map(describe.order, (outcome.order, *outcome.contras)))
        if awaited := _awaited([report for report in reports if _about(outcome, report)]):
            say(f"It is still waiting for {awaited}; `exchange orders` shows it later.")
    if outcome.rejection:
        raise typer.Exit(REFUSED)


def _brought_up_to_date(outcome: "Outcome", reports: Sequence["Report"]) -> "Outcome":
    later = reports[len(outcome.reports) :]
    states: dict[str, Order] = {report.order.order_id: report.order for report in later if report.order}
    return dataclasses.replace(
        outcome,
        order=states.get(outcome.order_id, outcome.order),
        contras=tuple(states.get(contra.order_id, contra) for contra in outcome.contras),
        reports=tuple(reports),
    )


def _reports(client: "Client", outcome: "Outcome", seconds: float) -> Iterator["Report"]:
    from exchange_client import ExchangeError

    yield from outcome.reports
    story = [report for report in outcome.reports if _about(outcome, report)]
    if outcome.rejection or seconds <= 0 or not _awaited(story):
        return
    end = time.monotonic() + seconds
    contras = {contra.order_id for contra in outcome.contras}
    partition = int(outcome.order_id) // _ORDERS_PER_PARTITION
    # The request has succeeded, and nothing that cuts the watching short may suggest otherwise.
    with (
        contextlib.suppress(ExchangeError, KeyboardInterrupt),
        client.stream_reports(after=outcome.reports[-1].sequence, partition=partition) as stream,
    ):
        while (left := end - time.monotonic()) > 0:
            report = stream.next(timeout=left if _awaited(story) else _SAME_STEP_SECONDS)
            if _about(outcome, report):
                story.append(report)
                yield report
            elif report.order and report.order.order_id in contras:
                yield report


def _about(outcome: "Outcome", report: "Report") -> bool:
    """An outcome also has reports on the member's other orders, such as one that this order traded with."""
    return report.order is not None and report.order.order_id == outcome.order_id


def _awaited(story: Sequence["Report"]) -> str:
    """What will soon move the order on, if anything."""
    order = story[-1].order if story else None
    if order is None or order.finished:
        return ""
    if order.away and any(report.stock_id for report in story):
        return "the broker-dealer"
    if order.terms.auction_id or _is_running(story, "AUCTION"):
        return "the end of the auction"
    return "its Route Timer or a venue" if order.away or _is_running(story, "TIMER") else ""


def _is_running(story: Sequence["Report"], name: str) -> bool:
    marks = [report.kind for report in story if report.kind in (f"{name}_STARTED", f"{name}_ENDED")]
    return marks[-1:] == [f"{name}_STARTED"]

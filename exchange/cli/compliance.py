"""`exchange explain` and `exchange audit`, which read a journal. A server may be using it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from exchange.cli.journal import Config, Data, Partition, open_journal
from exchange.cli.output import INTERRUPTED, MISTAKE, REFUSED, AsJson, fail, say, say_json
from exchange.text import counted

if TYPE_CHECKING:
    from exchange.audit.auditor import Audit
    from exchange.audit.findings import Finding
    from exchange.journal.store import Store


def register(app: typer.Typer) -> None:
    app.command()(explain)
    app.command()(audit)


def explain(
    order_id: Annotated[
        str, typer.Argument(metavar="ORDER_ID", help="The exchange's id, or a client order id.")
    ],
    data: Data = None,
    config: Config = None,
    partition: Partition = None,
    member: Annotated[str, typer.Option(metavar="NAME", help="Look only among this member's orders.")] = "",
    as_json: AsJson = False,
) -> None:
    """Tell an order's story, with the rule at each step and the arithmetic of each allocation."""
    from datetime import datetime

    from exchange.explain.story import NoSuchOrder, tell
    from exchange.service.clock import EASTERN

    with _journal(data, config, partition) as store:
        try:
            story = tell(store, order_id, member.upper())
        except NoSuchOrder as error:
            fail(str(error), MISTAKE)
    if as_json:
        say_json(story)
        return
    own_id = f" (id {story.client_order_id})" if story.client_order_id else ""
    say(f"Order {story.order_id}{own_id} of {story.member}, in {story.series}")
    day = None
    for step in story.steps:
        time = datetime.fromtimestamp(step.time // 10**9, EASTERN)
        if time.date() != day:
            day = time.date()
            say("", f"{day}, Eastern time")
        rule = f"  [{step.rule}]" if step.rule else ""
        say(f"{time:%H:%M:%S}.{step.time // 10**6 % 1000:03}  {step.text}{rule}")
        say(*([f"{'':14}  {step.arithmetic}"] if step.arithmetic else []))
    say("", story.outcome)


def audit(
    data: Data = None,
    config: Config = None,
    partition: Partition = None,
    orders: Annotated[Path | None, typer.Option(metavar="FILE", help="Export the orders as CSV.")] = None,
    executions: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Export the executions as CSV.")
    ] = None,
    late_ms: Annotated[
        int, typer.Option(metavar="N", min=0, help="A route is late after this many ms.")
    ] = 100,
    exceptions: Annotated[
        bool, typer.Option("--exceptions", help="Also list what an exception allows.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Check the journal for trade-throughs, locks, wrong routes, passed-over customers and lost size.

    Exit status: 0 if it finds no violation, 1 if it does, 2 if the journal cannot be read.
    """
    from exchange.audit import auditor

    _check_targets(data, [path for path in (orders, executions) if path is not None])
    try:
        with _journal(data, config, partition) as store, ExitStack() as files:
            sheets = {"orders": _create(files, orders), "executions": _create(files, executions)}
            result = auditor.audit(store, late_after=late_ms * 10**6, **sheets)
    except OSError as error:
        fail(f"{error.filename or 'an export'} cannot be written: {error.strerror}", MISTAKE)
    if as_json:
        say_json(result)
    else:
        say(*_report(result, exceptions))
    raise typer.Exit(REFUSED if result.violation_counts else 0)


@contextmanager
def _journal(data: Path | None, config: Path | None, partition: int | None) -> Iterator["Store"]:
    from exchange.journal.codec import UnknownValue
    from exchange.journal.errors import JournalError

    try:
        with open_journal(data, config, partition) as store:
            yield store
    except (JournalError, UnknownValue) as error:
        fail(str(error), MISTAKE)
    except KeyboardInterrupt:
        fail("interrupted before the end of the journal, so any export is incomplete", INTERRUPTED)


def _check_targets(data: Path | None, paths: list[Path]) -> None:
    resolved = [path.resolve() for path in paths]
    if len(set(resolved)) < len(resolved):
        fail("the orders and the executions need a file each", MISTAKE)
    for path in resolved:
        if data and path.parent == data.resolve() and (path.name == "lock" or ".sqlite" in path.name):
            fail(f"{path} belongs to the data folder; export to another file", MISTAKE)


def _create(files: ExitStack, path: Path | None) -> TextIO | None:
    # The byte-order mark tells Excel that this is UTF-8.
    return None if path is None else files.enter_context(path.open("w", encoding="utf-8-sig", newline=""))


def _report(result: "Audit", list_exceptions: bool) -> Iterator[str]:
    seen = f"{counted(result.orders, 'order')}, {counted(result.trades, 'trade')}"
    yield f"{seen} and {counted(result.routes, 'route')} in {counted(result.batches, 'batch')}."
    if result.exception_counts:
        yield from ("", "Allowed by an exception:")
        yield from (f"{count:>9,}  {what}" for what, count in sorted(result.exception_counts.items()))
    yield from map(_line, result.exceptions if list_exceptions else [])
    total = sum(result.violation_counts.values())
    yield from ("", *map(_line, result.violations))
    if total > len(result.violations):
        yield f"... and {total - len(result.violations):,} more."
    counts = ", ".join(f"{count:,} {kind}" for kind, count in sorted(result.violation_counts.items()))
    yield f"Violations: {counts}." if total else "No violations."


def _line(finding: "Finding") -> str:
    why = f" ({finding.exception})" if finding.exception else ""
    return f"{finding.time}  batch {finding.batch}  {finding.kind}  {finding.series}: {finding.text}{why}"

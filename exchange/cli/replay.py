"""`exchange replay`."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from exchange.cli.chain_options import Date, business_date
from exchange.cli.output import INTERRUPTED, MISTAKE, AsJson, fail, say, say_json, table

if TYPE_CHECKING:
    from exchange.journal.store import Store
    from exchange.replay.study import Study
    from venues.recorded import RecordedDay, RecordedOrder

MAX_TIMERS: Final = 6


def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE", readable=False, help="A LEAN archive, or a table.")],
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", readable=False, help="A new folder for the journal and report."),
    ] = None,
    orders: Annotated[
        Path | None, typer.Option(metavar="FILE", readable=False, help="Your own orders, as a table.")
    ] = None,
    customers: Annotated[
        int, typer.Option(metavar="N", min=1, max=100_000, help="Otherwise, this many simulated orders.")
    ] = 3_000,
    route_timer: Annotated[
        str, typer.Option(metavar="LIST", help="One or more, such as 50ms,200ms,1s.")
    ] = "200ms",
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same result.")] = 0,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The HTML report. Default: report.html in DIR.")
    ] = None,
    date: Date = None,
    as_json: AsJson = False,
) -> None:
    """Trade a recorded day on a virtual clock, and compare DNR, FIND and SRCH on it."""
    timers, report = _timers(route_timer), report or (data and data / "report.html")
    _check_targets(data, report)
    try:
        day, entered = _read(file, date, orders, customers, seed)
        result = _run(day, entered, timers, seed, data)
    except KeyboardInterrupt:
        fail("the replay was interrupted, and nothing of it was kept", INTERRUPTED)
    _show(result, file, report, as_json)


def _check_targets(data: Path | None, report: Path | None) -> None:
    """Before the work, rather than after it."""
    from exchange.journal.database import FILE

    if data is not None and os.path.exists(data / FILE):
        fail(f"{data} holds a journal already; a replay needs a new folder", MISTAKE)
    if report is None:
        return
    if report.suffix.lower() not in (".html", ".htm"):
        fail(f"--report {report}: its name must end in .html", MISTAKE)
    if os.path.isdir(report):
        fail(f"--report {report}: it is a folder", MISTAKE)
    is_in_data = data is not None and os.path.abspath(report.parent) == os.path.abspath(data)
    if not (is_in_data or os.path.isdir(report.parent)):
        fail(f"--report {report}: there is no folder {report.parent}", MISTAKE)


def _read(
    file: Path, date: str | None, orders: Path | None, count: int, seed: int
) -> "tuple[RecordedDay, list[RecordedOrder]]":
    from exchange.replay.customers import customers
    from exchange.service.collector import paused_collection
    from venues.recorded import RecordingError, read_day, read_orders

    try:
        with paused_collection():
            day = read_day(file, day=business_date(date))
        entered, notes = (
            (customers(day, count, seed), ()) if orders is None else read_orders(orders, day.date)
        )
    except RecordingError as error:
        fail(str(error), MISTAKE)
    if not entered:
        fail(f"{file}: customers need a bid below an offer in a series that has not expired", MISTAKE)
    return replace(day, notes=day.notes + tuple(f"In the orders: {note}" for note in notes)), entered


def _show(result: "Study", file: Path, report: Path | None, as_json: bool) -> None:
    from exchange.replay import report as reports

    if as_json:
        say_json(result)
    else:
        heads = [">" + head for head in reports.headings()]
        say(
            reports.summary(result),
            *(f"Note: {note}" for note in result.notes),
            "",
            *table(heads, reports.rows(result)),
        )
    if report is not None:
        _write(report, reports.page(result, file.name))
        say(*([] if as_json else ["", f"The report is in {report}."]))


def _timers(text: str) -> list[int]:
    from pydantic import ValidationError

    from exchange.service.market_settings import ClassSettings

    timers: dict[int, None] = {}
    for each in text.split(","):
        try:
            timers[ClassSettings.model_validate({"route_timer": each.strip()}).route_timer or 0] = None
        except ValidationError:
            fail(f"--route-timer: {each[:20]!r} is not a time from 1ms to 1s, such as 200ms", MISTAKE)
    if len(timers) > MAX_TIMERS:
        fail(f"--route-timer compares up to {MAX_TIMERS} lengths", MISTAKE)
    return list(timers)


def _run(
    day: "RecordedDay", orders: "list[RecordedOrder]", timers: list[int], seed: int, data: Path | None
) -> "Study":
    import gc

    from rich.console import Console
    from rich.progress import Progress

    from exchange.journal.errors import JournalError
    from exchange.replay.study import study

    gc.freeze()  # the recording is large, and stays to the end
    console = Console(stderr=True)
    try:
        with (
            _new_store(data) as store,
            Progress(console=console, transient=True, disable=not console.is_terminal) as bar,
        ):
            task = bar.add_task(f"Replaying {day.date}", total=None)
            return study(
                day,
                orders,
                timers,
                seed,
                store,
                lambda done, work: bar.update(task, completed=done, total=work),
            )
    except JournalError as error:
        fail(str(error), MISTAKE)


@contextmanager
def _new_store(data: Path | None) -> Iterator["Store"]:
    """Part of a day would pass for the whole, so a replay that does not finish leaves nothing."""
    from exchange.journal.errors import JournalError
    from exchange.journal.store import Store

    _check_targets(data, None)  # again, since reading the file took a while
    made = [] if data is None else [each for each in (data, *data.parents) if not os.path.exists(each)]
    store = None
    try:
        with closing(Store(data)) as store:
            yield store
    except BaseException as error:
        may_be_anothers = store is None and isinstance(error, JournalError)
        if data is not None and not may_be_anothers:
            _remove(data, made)
        raise


def _remove(data: Path, folders: list[Path]) -> None:
    from exchange.journal.database import FILE

    with suppress(OSError):
        for name in (FILE, f"{FILE}-wal", f"{FILE}-shm", f"{FILE}-journal", "lock"):
            (data / name).unlink(missing_ok=True)
        for folder in folders:
            folder.rmdir()


def _write(path: Path, page: str) -> None:
    try:
        path.write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        fail(f"{path} cannot be written: {error.strerror}", MISTAKE)

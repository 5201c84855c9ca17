"""Runs every check over a journal, from its first batch."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, TextIO

from exchange.audit.customers import Customers
from exchange.audit.displays import Displays
from exchange.audit.export import Export
from exchange.audit.findings import Finding, Findings
from exchange.audit.model import Model, order_of
from exchange.audit.record import MILLISECOND, Journal, Message, command_of, entries, orders_in, unwrap
from exchange.audit.routes import Routes
from exchange.audit.sizes import Sizes
from exchange.audit.trade_throughs import TradeThroughs
from exchange.v1.journal_pb2 import Entry

LATE_AFTER: Final = 100 * MILLISECOND


@dataclass(frozen=True, kw_only=True)
class Audit:
    batches: int
    orders: int
    trades: int
    routes: int
    violation_counts: dict[str, int]
    exception_counts: dict[str, int]
    violations: list[Finding]
    exceptions: list[Finding]


class Auditor:
    def __init__(self, late_after: int, orders: TextIO | None, executions: TextIO | None) -> None:
        self.model: Final = Model()
        self.findings: Final = Findings()
        self.seen: Final[Counter[str]] = Counter()
        self.export: Final = Export(self.model, orders, executions)
        self._checks: Final = [
            *(check(self.model, self.findings) for check in (TradeThroughs, Displays, Customers, Sizes)),
            Routes(self.model, self.findings, late_after),
        ]
        self._readers: Final[dict[str, list[Callable[[Message], None]]]] = defaultdict(list)
        for reader in (*self._checks, self.export):
            for name in (name for name in dir(reader) if name.startswith("on_")):
                self._readers[name.removeprefix("on_")].append(getattr(reader, name))

    def read(self, entry: Entry) -> None:
        command_kind, command = command_of(entry)
        for stored in entry.events:
            kind, event = unwrap(stored)
            self.seen[kind] += 1
            for reader in self._readers[kind]:
                reader(event)
            self.model.fold(kind, event, command)
            if kind == "rejected":
                self._export_rejected(entry, event)
        for check in self._checks:
            check.end_of_entry(command_kind)
        for order in self.model.take_finished():
            self.export.order(order)

    def _export_rejected(self, entry: Entry, event: Message) -> None:
        for terms in orders_in(entry):
            order = order_of(terms, event.series, event.time)
            order.open = 0
            self.export.order(order, "REJECTED")


def audit(
    journal: Journal,
    *,
    late_after: int = LATE_AFTER,
    orders: TextIO | None = None,
    executions: TextIO | None = None,
) -> Audit:
    """A route is late if it leaves more than `late_after` nanoseconds after its timer was due."""
    auditor = Auditor(late_after, orders, executions)
    findings, seen = auditor.findings, auditor.seen
    for findings.batch, entry in entries(journal):
        auditor.read(entry)
    for order in auditor.model.orders.values():
        auditor.export.order(order)
    return Audit(
        batches=findings.batch,
        orders=seen["accepted"],
        trades=seen["trade"] + seen["spread_trade"],
        routes=seen["routed"],
        violation_counts=dict(findings.violation_counts),
        exception_counts=dict(findings.exception_counts),
        violations=findings.violations,
        exceptions=findings.excepted,
    )

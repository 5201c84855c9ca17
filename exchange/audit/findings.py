"""What the audit finds, and the base of its checks."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from exchange.audit.model import Model
from exchange.audit.record import Message, moment

MAX_LISTED: Final = 1_000


class Kind(StrEnum):
    TRADE_THROUGH = "trade-through"
    LOCK_OR_CROSS = "lock-or-cross"
    EARLY_ROUTE = "early-route"
    LATE_ROUTE = "late-route"
    UNROUTABLE_ORDER = "unroutable-order"
    CUSTOMER_PASSED_OVER = "customer-passed-over"
    SIZE = "size"


@dataclass(frozen=True, kw_only=True)
class Finding:
    kind: Kind
    batch: int
    time: str
    series: str
    text: str
    exception: str = ""
    """What makes it lawful. Without one it is a violation."""


class Findings:
    """Everything is counted, and the first `MAX_LISTED` violations and exceptions are kept."""

    def __init__(self) -> None:
        self.batch = 0
        self.violations: Final[list[Finding]] = []
        self.excepted: Final[list[Finding]] = []
        self.violation_counts: Final[Counter[str]] = Counter()
        self.exception_counts: Final[Counter[str]] = Counter()

    def add(self, kind: Kind, event: Message, text: str, exception: str = "") -> None:
        if exception:
            self.exception_counts[f"{kind}: {exception}"] += 1
        else:
            self.violation_counts[kind] += 1
        listed = self.excepted if exception else self.violations
        if len(listed) < MAX_LISTED:
            where = {"time": moment(event.time), "series": event.series}
            listed.append(Finding(kind=kind, batch=self.batch, text=text, exception=exception, **where))


class Check:
    """A method named after a kind of event, such as `on_trade`, sees each before the model does."""

    def __init__(self, model: Model, findings: Findings) -> None:
        self.model: Final = model
        self.findings: Final = findings

    def end_of_entry(self, command_kind: str) -> None:
        """All the events of one command have been taken in."""

"""A batch in the making. Nothing in it is seen outside until the sequencer has committed it."""

from typing import Any, Final

from exchange.engine.auctions.commands import NewAuction
from exchange.engine.commands import Command, NewOrder
from exchange.engine.controls import AdvanceClock, SetBusinessDate
from exchange.engine.events import Event, Rejected
from exchange.journal.codec import COMMANDS, EVENTS, Fields
from exchange.journal.ledger import OrderRecord
from exchange.journal.state import State
from exchange.journal.store import Commit, FinishedRow, PageRow, RequestRow, Store
from exchange.service import reports, streams
from exchange.service.clock import eastern_date
from exchange.service.feeds.items import Item
from exchange.service.roster import Roster
from exchange.v1.journal_pb2 import Batch, Entry
from exchange.v1.reports_pb2 import ExecutionReport, Order


class Draft:
    def __init__(
        self, state: State, store: Store, kept: streams.Streams, roster: Roster, now: int | None
    ) -> None:
        """With no `now`, the clock stands still."""
        self.state: Final = state
        self.store: Final = store
        self.streams: Final = kept
        self.roster: Final = roster
        self.steps: Final[list[tuple[Command | None, list[Event]]]] = []
        self.pages: Final[dict[str, list[streams.Page]]] = {}
        self.requests: Final[dict[tuple[str, int, str], RequestRow]] = {}
        self.finished: Final[dict[str, OrderRecord]] = {}
        self.members_changed: Final[list[str]] = []
        self.change: tuple[str, str] | None = None  # the order and the id of the cancel or replace in hand
        self._publisher: Final = kept.publisher(state)
        self._reports: Final[dict[str, list[ExecutionReport]]] = {}
        self._sequences: Final[dict[str, int]] = {}
        self._batch: Final = Batch()
        self._now = now

    def is_empty(self) -> bool:
        return not self.steps

    def tick(self) -> None:
        """Bring the engine up to the batch's time. A batch that changes nothing never needs to."""
        now, self._now = self._now, None
        if now is not None:
            self.apply(AdvanceClock(to=now, late=True))
            self.follow_calendar()

    def follow_calendar(self) -> None:
        today = eastern_date(self.state.market.now).isoformat()
        if not self.state.date_pinned and today != self.state.market.business_date:
            self.apply(SetBusinessDate(date=today))

    def apply(self, command: Command) -> list[Event]:
        self.tick()
        events = self.state.engine.apply(command)
        self._record("command", command, events)
        return events

    def refuse(self, command: Command, rejected: Rejected) -> None:
        """Record a command that the service keeps from the engine."""
        self._record("refused", command, [rejected])

    def administer(self, **fields: Any) -> None:
        entry = Entry(**fields)
        self.state.administer(entry)
        self._batch.entries.append(entry)
        self.steps.append((None, []))
        if name := entry.put_member.member.name or entry.remove_member:
            self.members_changed.append(name)
            self.roster.refresh()

    def last_item(self, stream: str) -> int:
        return self._sequences.get(stream) or self.streams.last(stream)

    def last_report(self, member: str) -> int:
        return self.last_item(streams.member_stream(member))

    def reports(self, member: str, first: int, last: int) -> list[ExecutionReport]:
        """A member's reports, from this batch or from an earlier one."""
        stream = streams.member_stream(member)
        fresh = self._reports.get(member)
        if fresh and first >= fresh[0].sequence:
            return fresh[first - fresh[0].sequence : last + 1 - fresh[0].sequence]
        found: list[ExecutionReport] = []
        while first + len(found) <= last:
            found += self.streams.stored(stream, first + len(found) - 1)
        return found[: last + 1 - first]

    def seal(self) -> Commit:
        state = self.state
        state.position += 1
        self._batch.position = state.position
        self._batch.orders_numbered = state.orders_numbered
        return Commit(
            position=state.position,
            batch=self._batch.SerializeToString(),
            pages=[
                PageRow(stream, page.items[0].sequence, page.items[-1].sequence, page.SerializeToString())
                for stream, pages in self.pages.items()
                for page in pages
            ],
            requests=list(self.requests.values()),
            finished=[self._finished_row(record) for record in self.finished.values()],
        )

    def _record(self, kind: str, command: Command, events: list[Event]) -> None:
        self.steps.append((command, events))
        if self.store.durable:
            entry: Fields = {kind: COMMANDS.write(command), "events": [EVENTS.write(each) for each in events]}
            self._batch.entries.add(**entry)
        if isinstance(command, NewOrder | NewAuction) and isinstance(events[0], Rejected):
            for terms in [command] if isinstance(command, NewOrder) else [command.order, *command.contras]:
                self._reject_order(terms, events[0])
            return
        for event in events:
            self._publish(self._publisher.fold(event))
            for report in reports.reports_of(event, self.state):
                self._report(report)
        self._publish(self._publisher.end_command())
        for record in self.state.ledger.take_finished():
            self.finished[record.terms.order_id] = record

    def _reject_order(self, terms: NewOrder, event: Rejected) -> None:
        record = self.finished[terms.order_id] = OrderRecord(terms, event.series)
        record.open = 0
        self._report(reports.report(event, terms.member, record, reports.rejected(event)))

    def _publish(self, items: list[Item]) -> None:
        for item in items:
            for feed in item.feeds():
                self._add(feed, item.fields())

    def _report(self, fields: Fields) -> None:
        member = fields["member"]
        if self.change and (
            "rejection" in fields or fields.get("order", {}).get("order_id") == self.change[0]
        ):
            fields["request_id"] = self.change[1]
        self._reports.setdefault(member, []).append(self._add(streams.member_stream(member), fields))
        if firm := self.roster.firm_of(member):
            self._add(streams.firm_stream(firm), fields)

    def _add(self, stream: str, fields: Fields) -> Any:
        fields["sequence"] = self._sequences[stream] = self.last_item(stream) + 1
        pages = self.pages.setdefault(stream, [])
        if not pages or len(pages[-1].items) == streams.PAGE_ITEMS:
            pages.append(streams.page_type(stream)())
        return pages[-1].items.add(**fields)

    def _finished_row(self, record: OrderRecord) -> FinishedRow:
        body = Order(**reports.order_fields(record)).SerializeToString()
        return FinishedRow(
            record.terms.member, int(record.terms.order_id), self.state.market.business_date, body
        )

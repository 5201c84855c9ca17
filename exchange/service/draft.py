"""A batch in the making. Nothing in it is seen outside until the sequencer has committed it."""

from typing import Any, Final

from librt.strings import BytesWriter

from exchange.engine.auctions.commands import NewAuction
from exchange.engine.commands import Command, NewOrder
from exchange.engine.controls import AdvanceClock, SetBusinessDate
from exchange.engine.events import Event, Rejected
from exchange.journal.codec import encode_entry
from exchange.journal.ledger import OrderRecord
from exchange.journal.state import State
from exchange.journal.store import Commit, ExecutionRow, FinishedRow, PageRow, RequestRow, Store
from exchange.journal.wire import Encoder
from exchange.service.clock import eastern_date
from exchange.service.feeds.items import Item
from exchange.service.report import Report, encode_order, report
from exchange.service.reports import rejected, reports_of
from exchange.service.roster import Roster
from exchange.service.streams import Streams, firm_stream, member_stream
from exchange.service.tails import MemberTail, Tail
from exchange.v1.journal_pb2 import Batch, Entry

RequestKey = tuple[str, int, str]
"""A member, a kind of request and its id."""

_BATCH: Final = Encoder(Batch.DESCRIPTOR)


class Draft:
    def __init__(self, state: State, store: Store, kept: Streams, roster: Roster, now: int | None) -> None:
        """With no `now`, the clock stands still."""
        self.state: Final = state
        self.store: Final = store
        self.streams: Final = kept
        self.roster: Final = roster
        self.steps: Final[list[tuple[Command | None, list[Event]]]] = []
        self.pages: Final[dict[str, list[PageRow]]] = {}  # by stream, once it is sealed
        self.requests: Final[dict[RequestKey, RequestRow]] = {}
        self.finished: Final[dict[str, OrderRecord]] = {}
        self.members_changed: Final[list[str]] = []
        self.change: tuple[str, str] | None = None  # the order and the id of the cancel or replace in hand
        self._publisher: Final = kept.publisher(state)
        self._tails: Final[dict[str, Tail]] = {}
        self._members: Final[dict[str, MemberTail]] = {}
        self._finished_rows: Final[list[FinishedRow]] = []
        self._executions: Final[list[ExecutionRow]] = []
        self._keeps_entries: Final = store.durable
        self._entries: Final = BytesWriter()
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
        _BATCH["entries"].put_bytes(self._entries, entry.SerializeToString())
        self.steps.append((None, []))
        if name := entry.put_member.member.name or entry.remove_member:
            self.members_changed.append(name)
            self.roster.refresh()

    def last_item(self, stream: str) -> int:
        tail = self._tails.get(stream)
        return self.streams.last(stream) if tail is None else tail.last

    def reports_for(self, member: str) -> MemberTail:
        tail = self._members.get(member)
        if tail is None:
            tail = MemberTail(self.streams, member_stream(member))
            self._members[member] = self._tails[tail.stream] = tail
        return tail

    def seal(self) -> Commit:
        state, batch = self.state, BytesWriter()
        state.position += 1
        _BATCH["position"].put_number(batch, state.position)
        batch.write(self._entries.getvalue())
        _BATCH["orders_numbered"].put_number(batch, state.orders_numbered)
        self.pages.update({stream: pages for stream, tail in self._tails.items() if (pages := tail.pages())})
        return Commit(
            position=state.position,
            batch=batch.getvalue(),
            pages=[page for pages in self.pages.values() for page in pages],
            requests=list(self.requests.values()),
            finished=self._finished_rows,
            executions=self._executions,
        )

    def _record(self, kind: str, command: Command, events: list[Event]) -> None:
        self.steps.append((command, events))
        if self._keeps_entries:
            _BATCH["entries"].put_bytes(self._entries, encode_entry(kind, command, events))
        if isinstance(command, NewOrder | NewAuction) and isinstance(first := events[0], Rejected):
            for terms in [command] if isinstance(command, NewOrder) else [command.order, *command.contras]:
                self._reject_order(terms, first)
            return
        for event in events:
            self._publish(self._publisher.fold(event))
            for each in reports_of(event, self.state):
                self._report(each)
        self._publish(self._publisher.end_command())
        for record in self.state.ledger.take_finished():
            self._finish(record)

    def _reject_order(self, terms: NewOrder, event: Rejected) -> None:
        record = OrderRecord(terms, event.series)
        record.open = 0
        self._finish(record)
        self._report(report(event, terms.member, record, rejected(event)))

    def _publish(self, items: list[Item]) -> None:
        for item in items:
            for feed in item.feeds():
                self._tail(feed).add(item.encode(feed))

    def _report(self, told: Report) -> None:
        if self.change is not None and (told.rejection or (told.order and told.order_id == self.change[0])):
            told.name_request(self.change[1])
        if firm := self.roster.firm_of(told.member):
            self._tail(firm_stream(firm)).add(told.body)
        tail = self.reports_for(told.member)
        tail.add_report(told)
        if told.execution_id:
            self._executions.append(ExecutionRow(told.member, told.execution_id, tail.last))

    def _tail(self, stream: str) -> Tail:
        tail = self._tails.get(stream)
        if tail is None:
            tail = self._tails[stream] = Tail(self.streams, stream)
        return tail

    def _finish(self, record: OrderRecord) -> None:
        terms, day = record.terms, self.state.market.business_date
        self.finished[terms.order_id] = record
        self._finished_rows.append(FinishedRow(terms.member, int(terms.order_id), day, encode_order(record)))

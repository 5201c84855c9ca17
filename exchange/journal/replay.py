"""Applies recorded batches to a state, and notices where today's rules disagree with the record."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Final

from google.protobuf.message import DecodeError

from exchange.engine.commands import BulkQuote, Command
from exchange.engine.events import Event
from exchange.engine.risk.events import Reentered, Restricted
from exchange.journal.codec import COMMANDS, EVENTS, UnknownValue, encode_entry, parse_whole
from exchange.journal.earlier import agrees
from exchange.journal.errors import Corrupt, JournalError
from exchange.journal.recorded_risk import Restrictions
from exchange.journal.state import State, root_of
from exchange.journal.store import Store
from exchange.v1.events_pb2 import Event as StoredEvent
from exchange.v1.journal_pb2 import Batch, Entry

MEMBERS: Final = "members' restrictions"
"""In place of a root, for the restrictions that concern no single class."""


def replay_cost(command: Command | None) -> int:
    """What it counts toward the next snapshot."""
    return len(command.quotes) if isinstance(command, BulkQuote) else 1


class Replay:
    def __init__(self, store: Store, state: State) -> None:
        self.store: Final = store
        self.state = state
        self.restrictions: Final = Restrictions(state.market)
        self.commands = 0
        self.cost = 0
        self.diverged: Final[
            dict[str, int]
        ] = {}  # a class's root or MEMBERS, and the first batch that differs

    def run_to(self, position: int) -> None:
        while self.state.position < position:
            at = self.state.position + 1
            try:
                self._batch(at, parse_whole(Batch, self.store.batch(at)))
            except DecodeError:
                raise Corrupt(f"{self.store.name}: batch {at} cannot be decoded") from None
            except UnknownValue as error:
                where = f"{self.store.name}: batch {at}"
                raise JournalError(f"{where} was written by a later release: {error}") from None

    def _batch(self, at: int, batch: Batch) -> None:
        if batch.position != at:
            raise Corrupt(f"{self.store.name}: batch {at} holds batch {batch.position}")
        self.state.position = at
        self.state.orders_numbered = batch.orders_numbered
        for entry in batch.entries:
            kind = entry.WhichOneof("input")
            if kind == "command":
                self._command(entry)
            elif kind is None:
                raise UnknownValue("an entry is of a kind that this release does not know")
            else:
                self.state.administer(entry)

    def _command(self, entry: Entry) -> None:
        self.commands += 1
        command = COMMANDS.read(entry.command)
        self.cost += replay_cost(command)
        try:
            replayed = self.state.engine.apply(command)
            is_same = encode_entry("command", command, replayed) == entry.SerializeToString()
        except Exception:  # the record can still be trusted, though this engine no longer can
            recorded = self._fold([EVENTS.read(event) for event in entry.events])
            self._diverge([*self.state.market.classes, *(root_of(event.series) for event in recorded)])
        else:
            recorded = self._fold(replayed if is_same else [EVENTS.read(event) for event in entry.events])
            if not is_same and replayed != recorded:
                self._diverge(_differing(entry.events, replayed))

    def _fold(self, recorded: list[Event]) -> list[Event]:
        for event in recorded:
            self.state.fold(event)
            self.restrictions.fold(event)
        self.state.ledger.take_finished()
        return recorded

    def _diverge(self, roots: Sequence[str]) -> None:
        for root in filter(None, roots):
            self.diverged.setdefault(root, self.state.position)
        # At once, or a restriction that differs would make every class that its member trades in differ.
        self.restrictions.impose(self.state.market)


def recorded_steps(store: Store, after: int, last: int) -> Iterator[tuple[Command, list[Event]]]:
    """The engine's commands with the events that it gave, in batches that a replay has found sound."""
    for position in range(after + 1, last + 1):
        for entry in Batch.FromString(store.batch(position)).entries:
            if entry.HasField("command"):
                yield COMMANDS.read(entry.command), [EVENTS.read(event) for event in entry.events]


def _differing(recorded: Sequence[StoredEvent], replayed: list[Event]) -> list[str]:
    then = _by_class(recorded)
    now = _by_class([StoredEvent.FromString(EVENTS.encode(event)) for event in replayed])
    return [
        root
        for root in sorted({*then, *now})
        if len(then[root]) != len(now[root]) or not all(map(agrees, then[root], now[root]))
    ]


def _by_class(events: Sequence[StoredEvent]) -> dict[str, list[StoredEvent]]:
    """It strikes out wordings and citations, since a new one is no difference."""
    found = defaultdict(list)
    for stored in events:
        event, fields = EVENTS.read(stored), stored.ListFields()[0][1]
        for name in {"rule", "text"}.intersection(fields.DESCRIPTOR.fields_by_name):
            fields.ClearField(name)
        root = getattr(event, "root", root_of(event.series))
        found[root or (MEMBERS if isinstance(event, Restricted | Reentered) else "")].append(stored)
    return found

"""Applies recorded batches to a state, and notices where today's rules disagree with the record."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Final

from google.protobuf.message import DecodeError

from exchange.engine.events import Event
from exchange.journal.codec import COMMANDS, EVENTS, UnknownValue, parse_whole
from exchange.journal.errors import Corrupt, JournalError
from exchange.journal.rebuild import Recorded
from exchange.journal.state import State, root_of
from exchange.journal.store import Store
from exchange.v1.events_pb2 import Event as StoredEvent
from exchange.v1.journal_pb2 import Batch, Entry


class Replay:
    def __init__(self, store: Store, state: State) -> None:
        self.store: Final = store
        self.state: Final = state
        self.recorded: Final = Recorded(state)
        self.commands = 0
        self.diverged: Final[dict[str, int]] = {}  # a class's root, and the first batch that differs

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
        recorded: list[Event] = [EVENTS.read(event) for event in entry.events]
        try:
            replayed = self.state.engine.apply(command)
        except Exception:  # the record can still be trusted, though this engine no longer can
            self._diverge(list(self.state.market.classes))
        else:
            if replayed != recorded:
                self._diverge(_differing(recorded, replayed))
        for event in recorded:
            self.state.fold(event)
            self.recorded.fold(event)
        self.state.ledger.take_finished()

    def _diverge(self, roots: Sequence[str]) -> None:
        for root in roots:
            self.diverged.setdefault(root, self.state.position)


def recorded_events(store: Store, after: int, last: int) -> Iterator[Event]:
    """The events that the engine gave, in batches that a replay has already found sound."""
    for position in range(after + 1, last + 1):
        for entry in Batch.FromString(store.batch(position)).entries:
            if entry.HasField("command"):
                yield from map(EVENTS.read, entry.events)


def _differing(recorded: list[Event], replayed: list[Event]) -> list[str]:
    then, now = _by_class(recorded), _by_class(replayed)
    return [root for root in sorted({*then, *now}) if root and then[root] != now[root]]


def _by_class(events: list[Event]) -> dict[str, list[StoredEvent]]:
    """A new wording or citation is no difference."""
    found = defaultdict(list)
    for event in events:
        fields = EVENTS.write(event)
        for values in fields.values():
            values.pop("rule")
            values.pop("text", None)
        found[getattr(event, "root", root_of(event.series))].append(StoredEvent(**fields))
    return found

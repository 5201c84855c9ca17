"""What FIX sessions keep. It is all in the journal's memos, so a restart and a standby have it too."""

from collections.abc import Callable
from typing import Final, Generic, TypeVar

from google.protobuf.message import DecodeError, Message

from exchange.journal.errors import Corrupt, JournalError
from exchange.service.refusal import Refusal
from exchange.service.sequencer import Sequencer
from exchange.v1.fix_session_pb2 import FixQueue, FixSession

MAX_SESSIONS: Final = 20_000
_COUNT: Final = "count of FIX sessions"
_M = TypeVar("_M", bound=Message)


class Record:
    """One session's memos, which fix_session.proto lists. They are stored together or not at all."""

    def __init__(self, key: str, read: Callable[[str], bytes]) -> None:
        self.key: Final = key
        self._read: Final = read
        self._changed: dict[str, bytes] = {}
        self.state: Final = self.get(FixSession, "")
        self.is_new = not self.state.next_out
        if self.is_new:
            self.state.next_in = self.state.next_out = 1
        self._stored: Final = FixSession()
        self._stored.CopyFrom(self.state)

    def get(self, kind: type[_M], name: str) -> _M:
        """A copy, which is empty if there is no such memo."""
        key = self._memo_key(name)
        try:
            return kind.FromString(self._changed[key] if key in self._changed else self._read(key))
        except DecodeError:
            raise Corrupt(f"the memo on the {key} cannot be decoded") from None

    def put(self, name: str, value: Message) -> None:
        self._changed[self._memo_key(name)] = value.SerializeToString()

    def has_changed(self) -> bool:
        return bool(self._changed) or self.state != self._stored

    def take_changed(self) -> dict[str, bytes]:
        self.put("", self.state)
        self._stored.CopyFrom(self.state)
        changed, self._changed = self._changed, {}
        return changed

    def _memo_key(self, name: str) -> str:
        return f"FIX {self.key} {name}" if name else f"FIX {self.key}"


class Queue(Generic[_M]):
    """Memos of a record that wait their turn. `span` is part of its state."""

    def __init__(self, record: Record, kind: type[_M], name: str, span: FixQueue) -> None:
        self._record: Final = record
        self._kind: Final = kind
        self._name: Final = name
        self._span: Final = span

    def __len__(self) -> int:
        return self._span.end - self._span.first

    def __getitem__(self, at: int) -> _M:
        if at >= len(self):
            raise IndexError(at)
        return self._record.get(self._kind, f"{self._name} {self._span.first + at}")

    def append(self, item: _M) -> None:
        self._record.put(f"{self._name} {self._span.end}", item)
        self._span.end += 1

    def drop_first(self) -> None:
        self._span.first += 1
        if not self:  # so that the memos are written over
            self._span.first = self._span.end = 0


class FixStore:
    """Raises `JournalError`."""

    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer: Final = sequencer
        self._memos: Final = sequencer.memos

    def load(self, key: str) -> Record:
        return Record(key, self._memos.read)

    def is_full(self) -> bool:
        return self._count() >= MAX_SESSIONS

    def stage(self, record: Record) -> None:
        """Within a batch, which then commits the record as it stands."""
        if record.is_new:
            record.is_new = False
            self._memos.put(_COUNT, {"count": self._count() + 1})
        for key, body in record.take_changed().items():
            self._memos.write(key, body)

    async def save(self, record: Record) -> None:
        try:
            self._sequencer.check_serving()  # a record that was staged in a batch that failed looks stored
            if record.has_changed():
                await self._sequencer.submit(lambda draft: self.stage(record))
        except Refusal as refusal:
            raise JournalError(refusal.text) from None

    def _count(self) -> int:
        return int(self._memos.get(_COUNT).get("count", 0))

"""The state that a store holds: its newest sound snapshot, and the batches after that."""

from dataclasses import dataclass
from typing import Final

from google.protobuf.message import DecodeError

from exchange.journal.capture import capture, state_hash
from exchange.journal.codec import UnknownValue, parse_whole
from exchange.journal.earlier import agrees
from exchange.journal.errors import Corrupt, JournalError
from exchange.journal.rebuild import rebuild, tied_to
from exchange.journal.replay import MEMBERS, Replay
from exchange.journal.restore import restore
from exchange.journal.state import State
from exchange.journal.store import Store
from exchange.v1.snapshot_pb2 import Snapshot


@dataclass(frozen=True, kw_only=True)
class Recovery:
    state: State
    replayed: int
    """The `replay_cost` of the commands after the snapshot."""
    rebuilt: dict[str, str]
    """The classes that were rebuilt from recorded events, each with the cause to halt it for."""
    notices: list[str]


def recover(store: Store) -> Recovery:
    """Raises `JournalError` rather than give a state that lacks something."""
    return Recovering(store).finish()


class Recovering:
    """A recovery that can keep up with a store that is still growing, as a standby's is."""

    def __init__(self, store: Store) -> None:
        self._store: Final = store
        self._notices: Final[list[str]] = []
        self._start, state = _newest_snapshot(store, self._notices)
        self.replay: Final = Replay(store, state)

    def advance(self) -> Replay:
        self.replay.run_to(self._store.last_position())
        return self.replay

    def finish(self) -> Recovery:
        replay, notices = self.advance(), self._notices
        rebuilt = {
            root: f"this release's rules would not give the events recorded from batch {position} on"
            for root, position in replay.diverged.items()
        }
        if cause := rebuilt.pop(MEMBERS, ""):
            notices.append(f"{MEMBERS} and risk counts are rebuilt from the recorded events: {cause}")
        for root, other in tied_to(replay.state, rebuilt).items():
            rebuilt[root] = f"a Complex Order has legs both in it and in {other}, which is rebuilt"
        notices += [
            f"{root} is halted, with its orders rebuilt from the recorded events: {cause}"
            for root, cause in rebuilt.items()
        ]
        start, self._start = self._start, Snapshot()  # it is as large as the state
        state = rebuild(replay, start, rebuilt) if replay.diverged else replay.state
        return Recovery(state=state, replayed=replay.cost, rebuilt=rebuilt, notices=notices)


@dataclass(frozen=True, kw_only=True)
class Verdict:
    batches: int
    commands: int
    state_hash: str
    """Empty if this release's rules replay some class differently."""
    notices: list[str]
    faults: list[str]


def verify(store: Store) -> Verdict:
    """Replay everything from the first batch, and hold each snapshot against the state then."""
    faults = list(store.faults())
    replay = Replay(store, State())
    digest = ""
    try:
        for position in reversed(store.snapshot_positions()):
            replay.run_to(position)
            faults += _compare(store, replay)
        replay.run_to(store.last_position())
        digest = "" if replay.diverged else state_hash(capture(replay.state).SerializeToString())
    except Corrupt as error:
        faults.append(str(error))
    notices = [
        f"this release replays {root} differently from batch {at}" for root, at in replay.diverged.items()
    ]
    counts = {"batches": replay.state.position, "commands": replay.commands}
    return Verdict(**counts, state_hash=digest, notices=notices, faults=faults)


def _compare(store: Store, replay: Replay) -> list[str]:
    position = replay.state.position
    try:
        stored = _read_snapshot(store, position)
    except Corrupt as error:
        return [str(error)]
    if replay.diverged or (ours := capture(replay.state)) == stored:
        return []
    ours.containers[:] = stored.containers
    if agrees(stored, ours, set(stored.containers)):
        replay.state = restore(stored)  # as the server went on, with defaults for what it lacks
        return []
    return [f"the snapshot at batch {position} is not the state that the batches before it give"]


def _read_snapshot(store: Store, position: int) -> Snapshot:
    try:
        return parse_whole(Snapshot, store.snapshot(position))
    except DecodeError:
        raise Corrupt(f"{store.name}: the snapshot at batch {position} cannot be decoded") from None
    except UnknownValue as error:
        raise _from_later_release(store, position, error) from None


def _from_later_release(store: Store, position: int, error: UnknownValue) -> JournalError:
    where = f"{store.name}: the snapshot at batch {position}"
    return JournalError(f"{where} was written by a later release: {error}")


def _newest_snapshot(store: Store, notices: list[str]) -> tuple[Snapshot, State]:
    try:
        positions = store.snapshot_positions()
    except Corrupt as error:
        positions = []
        notices.append(f"{error}; replaying from the first batch")
    for position in positions:
        try:
            snapshot = _read_snapshot(store, position)
            return snapshot, restore(snapshot)
        except Corrupt as error:
            notices.append(f"{error}; falling back to the state before it")
        except UnknownValue as error:
            raise _from_later_release(store, position, error) from None
    return Snapshot(), State()

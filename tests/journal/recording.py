"""A journal written straight from an engine, with no sequencer and no disk."""

from exchange.journal.capture import capture
from exchange.journal.codec import COMMANDS, EVENTS
from exchange.journal.state import State
from exchange.v1.commands_pb2 import Command
from exchange.v1.journal_pb2 import Batch
from tests.journal.states import step


class Recording:
    """It is read as a `Store` is. Tests alter `batches` and `snapshots` as they please."""

    name = "the recording"

    def __init__(self, commands=()):
        self.state, self.batches, self.snapshots = State(), [], {}
        for command in commands:
            self.apply(command)

    def apply(self, command):
        batch = Batch(position=self.state.position + 1)
        try:
            entry = batch.entries.add(command=Command.FromString(COMMANDS.encode(command)))
        except ValueError:  # a number too large for the wire, which the service would have refused
            return []
        events = step(self.state, command)
        for event in events:
            entry.events.add().ParseFromString(EVENTS.encode(event))
        self.state.position += 1
        self.batches.append(batch)
        return events

    def follow(self, flow, steps):
        for command in [] if self.batches else flow.setup():
            flow.see(self.apply(command))
        for _ in range(steps):
            flow.see(self.apply(flow.next()))
        return self

    def take_snapshot(self):
        self.snapshots[self.state.position] = capture(self.state)
        return self.snapshots[self.state.position]

    def entries(self, after=0):
        return [batch.entries[0] for batch in self.batches[after:]]

    def last_position(self):
        return len(self.batches)

    def batch(self, position):
        return self.batches[position - 1].SerializeToString()

    def snapshot_positions(self):
        return sorted(self.snapshots, reverse=True)

    def snapshot(self, position):
        return self.snapshots[position].SerializeToString()

    def faults(self):
        return []

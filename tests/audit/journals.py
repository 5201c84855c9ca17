"""Journals of scenarios, in which a test can then plant a fault."""

from exchange import Engine
from exchange.audit.auditor import audit
from exchange.journal.codec import encode_entry
from exchange.scenario import run_text
from exchange.v1.journal_pb2 import Batch, Entry


class Journal:
    def __init__(self, text):
        self.batches = []
        journal = self

        class Recorder:
            def __init__(self):
                self.engine = Engine()

            def __getattr__(self, name):
                return getattr(self.engine, name)

            def apply(self, command):
                events = self.engine.apply(command)
                entry = Entry.FromString(encode_entry("command", command, events))
                journal.batches.append(Batch(position=len(journal.batches) + 1, entries=[entry]))
                return events

        run_text(text, new_engine=Recorder)

    def last_position(self):
        return len(self.batches)

    def batch(self, position):
        return self.batches[position - 1].SerializeToString()

    def events(self, kind):
        stored = [event for batch in self.batches for event in batch.entries[0].events]
        return [getattr(event, kind) for event in stored if event.HasField(kind)]

    def remove(self, kind):
        for batch in self.batches:
            events = batch.entries[0].events
            for event in [event for event in events if event.HasField(kind)]:
                events.remove(event)

    def violations(self, **options):
        return sorted(audit(self, **options).violation_counts)

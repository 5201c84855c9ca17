"""A data folder as one process's copy of the stream, in which things can be looked up."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Final, NamedTuple

from exchange.journal.errors import Corrupt, JournalError
from exchange.journal.store import Commit, Store

PLACE_IN_STREAM: Final = "place in the stream"


class Place(NamedTuple):
    """The message that ended the last commit. It is stored with that commit."""

    sequence: int = 0
    writer: str = ""
    position: int = 0


class Index(Store):
    def __init__(self, folder: Path, max_bytes: int) -> None:
        """Raises `JournalError`."""
        super().__init__(folder, max_bytes=max_bytes)
        self.folder: Final = folder
        self.replicate: Callable[[Commit], Place] | None = None
        """Set while this process leads."""
        try:
            self.place = self._stored_place()
            self._one("PRAGMA synchronous = NORMAL")  # what a power cut takes is read from the stream again
        except BaseException:
            self.close()
            raise

    def commit(self, commit: Commit) -> None:
        if self.replicate is None:
            raise JournalError("this process does not lead")
        self.keep(commit, self.replicate(commit))

    def keep(self, commit: Commit, place: Place) -> None:
        """For a commit that the stream has."""
        if commit.position != self.place.position + 1:
            found = f"message {place.sequence} of the stream holds batch {commit.position}"
            raise Corrupt(f"{found}, and batch {self.place.position + 1} is due")
        super().commit(
            replace(commit, memos={**commit.memos, PLACE_IN_STREAM: json.dumps(place._asdict()).encode()})
        )
        self.place = place

    def adopt(self, journal_id: str) -> None:
        """An empty folder becomes a copy of whichever journal the stream holds."""
        if self.place.position:
            raise JournalError(
                f"{self.folder} holds the journal {self.journal_id}, and the stream holds {journal_id};"
                " check the partition and the stream's name, or give this process an empty folder"
            )
        self._write(
            "the journal's id", ("UPDATE meta SET value = ? WHERE key = 'journal_id'", [[journal_id]])
        )
        self.journal_id = journal_id

    def _stored_place(self) -> Place:
        place = Place(**json.loads(self.memo(PLACE_IN_STREAM) or "{}"))
        if self.last_position() != place.position:
            what = "has been served without its stream" if place.position else "was never replicated"
            raise JournalError(
                f"{self.folder} holds a journal that {what}, and a stream cannot take it in;"
                " serve it without [journal.replication], or give this process an empty folder"
            )
        return place

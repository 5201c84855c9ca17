"""The link that the kit gives an adapter. The adapter's thread writes here and the checks only read."""

import asyncio
import threading
import time
from collections.abc import Iterable
from typing import Final

from venues.adapter import Answer, Quote
from venues.conformance.shapes import quote_fault

MOST_ANSWERS: Final = 10_000
"""The kit sends under a hundred routes, so an adapter that gives more answers than this is in a loop."""


class Recorder:
    def __init__(self, home: threading.Thread) -> None:
        self._home = home
        self._answers_given = 0
        self.quotes: dict[str, Quote] = {}
        self.answers: dict[str, list[Answer]] = {}
        self.last_word = 0.0
        """When the venue last published or sent a heartbeat, by `time.monotonic`; zero if it never has."""
        self.disconnection = ""
        self.bad_quote = ""
        self.misuse = ""
        self.clock_runs = asyncio.Event()
        self.clock_runs.set()

    def publish(self, quotes: Iterable[Quote]) -> None:
        try:
            for quote in quotes:
                if fault := quote_fault(quote):
                    self.bad_quote = self.bad_quote or fault
                else:
                    self.quotes[quote.series] = quote
        except Exception as error:
            self.bad_quote = self.bad_quote or f"`publish` needs an iterable of quotes: {error!r}"
        self.heartbeat()

    def answer(self, answer: Answer) -> None:
        self._note_thread()
        self._answers_given += 1
        if self._answers_given > MOST_ANSWERS:
            self.misuse = self.misuse or f"gave more than {MOST_ANSWERS:,} answers"
        elif isinstance(answer, Answer) and isinstance(answer.route_id, str):
            self.answers.setdefault(answer.route_id, []).append(answer)
        else:
            self.misuse = self.misuse or f"answered with {answer!r}, not an Answer with a route's id"

    def heartbeat(self) -> None:
        self._note_thread()
        self.disconnection = ""
        self.last_word = time.monotonic()

    def disconnected(self, reason: str) -> None:
        self._note_thread()
        self.disconnection = f"it is disconnected: {reason}"

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)
        await self.clock_runs.wait()

    def _note_thread(self) -> None:
        if threading.current_thread() is not self._home:
            self.misuse = (
                self.misuse or "called the link from another thread; use `loop.call_soon_threadsafe`"
            )

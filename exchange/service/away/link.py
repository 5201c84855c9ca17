"""The exchange as an adapter sees it. Nothing that an adapter passes is trusted, nor kept without a bound."""

import asyncio
import logging
import threading
from collections.abc import Container, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from operator import index
from typing import Any, Final

from exchange.engine.controls import SECOND
from exchange.engine.symbols import canonical
from exchange.service.away.desk import MAX_FILLS, Desk
from exchange.service.clock import VirtualClock
from exchange.service.draft import Draft
from exchange.service.refusal import MAX_NOTE
from exchange.service.sequencer import Job, Sequencer
from venues import Answer, Fill, Quote

log: Final = logging.getLogger(__name__)
MAX_WAITING_ANSWERS: Final = 100_000


@dataclass
class _Inbox:
    """What the venue has said since the last batch. Of its quotes in a series, only the latest counts."""

    quotes: dict[str, Quote] = field(default_factory=dict)
    answers: dict[str, Answer] = field(default_factory=dict)
    lost: str | None = None
    is_alive: bool = False


class BaseLink:
    """What the links of a venue and of a broker-dealer have in common."""

    def __init__(self, name: str, sequencer: Sequencer) -> None:
        self.name: Final = name
        self._sequencer: Final = sequencer
        self._exchange_loop: Final = asyncio.get_running_loop()
        self._lock: Final = threading.Lock()
        self._complaints = 0

    async def sleep(self, seconds: float) -> None:
        clock = self._sequencer.clock
        if not isinstance(clock, VirtualClock) or seconds <= 0:
            await asyncio.sleep(seconds)
            return
        loop, due = asyncio.get_running_loop(), asyncio.Event()
        when = clock.now() + round(seconds * SECOND)
        call_from_thread(self._exchange_loop, clock.call_at, when, lambda: call_from_thread(loop, due.set))
        await due.wait()

    def complain(self, fault: str) -> None:
        """Logs the 1st, 2nd, 4th, 8th... fault, so that a broken adapter cannot fill the log."""
        self._complaints += 1
        if self._complaints.bit_count() == 1:
            details = {"venue": self.name, "fault": fault[:MAX_NOTE], "faults": self._complaints}
            log.warning("adapter fault", extra=details)

    def _post(self, job: Job[None]) -> None:
        call_from_thread(self._exchange_loop, self._sequencer.post, job)


class AdapterLink(BaseLink):
    def __init__(self, venue: str, desk: Desk, listed: Container[str]) -> None:
        super().__init__(venue, desk.sequencer)
        self.has_spoken: Final = asyncio.Event()
        self._desk: Final = desk
        self._listed: Final = listed
        self._inbox: _Inbox | None = None

    def publish(self, quotes: Iterable[Quote]) -> None:
        sound = {}
        try:
            for quote in quotes:
                if (checked := self._checked_quote(quote)) is not None:
                    sound[checked.series] = checked
        except Exception as error:
            self.complain(f"its quotes could not be read: {error!r}")
        with self._lock:
            inbox = self._open_inbox()
            inbox.quotes.update(sound)
            inbox.is_alive = True

    def answer(self, answer: Answer) -> None:
        try:
            checked = _checked_answer(answer)
        except Exception as error:
            self.complain(f"an answer is malformed, so its route stays open: {error!r}")
            return
        with self._lock:
            answers = self._open_inbox().answers
            if len(answers) < MAX_WAITING_ANSWERS:
                answers.setdefault(checked.route_id, checked)

    def heartbeat(self) -> None:
        self.publish(())

    def disconnected(self, reason: str) -> None:
        with self._lock:
            inbox = self._open_inbox()
            inbox.lost = reason[:MAX_NOTE] if isinstance(reason, str) else "it disconnected"
            inbox.is_alive = False

    def _checked_quote(self, quote: Quote) -> Quote | None:
        try:
            series = canonical(quote.series)
            sides = {
                name: checked_number(getattr(quote, name))
                for name in ("bid", "bid_size", "offer", "offer_size")
            }
            return Quote(series=series, firm=bool(quote.firm), **sides) if series in self._listed else None
        except Exception as error:
            self.complain(f"a quote is malformed: {error!r}")
            return None

    def _open_inbox(self) -> _Inbox:
        if self._inbox is None:
            self._inbox = _Inbox()
            self._post(self._deliver)
        return self._inbox

    def _deliver(self, draft: Draft) -> None:
        with self._lock:
            inbox, self._inbox = self._inbox, None
        assert inbox is not None
        if inbox.lost is not None:
            # It may be new, and lost after its very first quotes, which must not then stand as firm.
            self._desk.hear(self.name, [], [], False, draft)
            self._desk.lose(self.name, inbox.lost, draft)
        quotes, answers = list(inbox.quotes.values()), list(inbox.answers.values())
        for rejected in self._desk.hear(self.name, quotes, answers, inbox.is_alive, draft):
            self.complain(rejected.text)
        self.has_spoken.set()


def call_from_thread(loop: asyncio.AbstractEventLoop, callback: Any, *arguments: object) -> None:
    with suppress(RuntimeError):  # the loop has closed, and the exchange with it
        loop.call_soon_threadsafe(callback, *arguments)


def checked_number(value: Any) -> int:
    """Every real price and size fits 32 bits. A float is refused, since it may not be exact."""
    number = int(index(value))
    if abs(number) >= 2**31:
        raise ValueError(f"{number} is out of range")
    return number


def _checked_answer(answer: Answer) -> Answer:
    if not isinstance(answer.route_id, str) or len(answer.fills) > MAX_FILLS:
        raise ValueError(f"it needs a text route_id, and at most {MAX_FILLS:,} fills")
    fills = tuple(
        Fill(size=checked_number(fill.size), price=checked_number(fill.price)) for fill in answer.fills
    )
    return Answer(route_id=answer.route_id[:MAX_NOTE], fills=fills, reason=str(answer.reason)[:MAX_NOTE])

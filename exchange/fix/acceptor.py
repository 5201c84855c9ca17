"""Listens, and makes a session of each connection that logs on."""

import asyncio
import logging
import socket
import ssl
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from exchange.engine.controls import SECOND
from exchange.fix.allowance import SPENT, TO_LOG_ON, Allowance
from exchange.fix.dictionary import LOGON, LOGOUT, Dictionary
from exchange.fix.header import is_timely
from exchange.fix.link import LINGER_SECONDS, Link
from exchange.fix.sender import answer
from exchange.fix.session import Application, Session
from exchange.fix.store import FixStore
from exchange.fix.tags import Tag
from exchange.fix.validation import Invalid, Message, validate
from exchange.fix.wire import BEGIN_STRING, Fault, Frame, format_time, join, number
from exchange.journal.errors import JournalError
from exchange.service.clock import Clock
from exchange.v1.fix_session_pb2 import FixSent

log: Final = logging.getLogger(__name__)
LOGON_TIMEOUT: Final = 10 * SECOND
MAX_HEARTBEAT: Final = 300


class Unwelcome(Exception):
    """A Logon is refused. One that may not be meant for this exchange, or for now, gets no answer."""

    def __init__(self, text: str, *, is_told: bool = False) -> None:
        super().__init__(text)
        self.is_told: Final = is_told


@dataclass(frozen=True, kw_only=True)
class Terms:
    dictionary: Dictionary
    admit: Callable[[Message], Application]
    reset_on_logon: bool
    connections: int


class Acceptor:
    def __init__(self, store: FixStore, clock: Clock, terms: Terms) -> None:
        self.sessions: Final[dict[str, Session]] = {}
        self._store: Final = store
        self._clock: Final = clock
        self._terms: Final = terms
        self._tasks: Final[dict[Link, asyncio.Task[None]]] = {}
        self._strangers: Final[dict[Link, None]] = {}
        self._allowances: Final[defaultdict[str, Allowance]] = defaultdict(lambda: Allowance(clock))

    async def listen(self, listener: socket.socket, tls: ssl.SSLContext | None = None) -> None:
        self._server = await asyncio.get_running_loop().create_server(
            lambda: Link(self._clock, self._connected),
            sock=listener,
            ssl=tls,
            ssl_handshake_timeout=LOGON_TIMEOUT / SECOND if tls else None,
        )

    async def close(self, text: str) -> None:
        self._server.close()
        for link in self._strangers:
            link.abort()
        for session in self.sessions.values():
            session.end(text)
        tasks = dict(self._tasks)
        if tasks:
            await asyncio.wait(tasks.values(), timeout=LINGER_SECONDS)
            for link in tasks:
                link.abort()
            await asyncio.wait(tasks.values())

    def _connected(self, link: Link) -> None:
        limit = self._terms.connections
        if not self._server.is_serving() or len(self.sessions) >= limit:
            link.abort()
            return
        if len(self.sessions) + len(self._strangers) >= limit:  # so that idlers cannot keep members out
            oldest = next(iter(self._strangers))
            del self._strangers[oldest]
            oldest.abort()
        self._strangers[link] = None
        self._tasks[link] = asyncio.create_task(self._serve(link))

    async def _serve(self, link: Link) -> None:
        try:
            await self._run(link, await self._first_frame(link))
        except Unwelcome as refusal:
            log.info("FIX logon refused", extra={"peer": link.peer, "cause": str(refusal)})
        except Exception as error:
            about = {"peer": link.peer, "cause": str(error)}
            log.error("FIX session failed", extra=about, exc_info=not isinstance(error, JournalError))
        finally:
            link.close()
            del self._tasks[link]

    async def _first_frame(self, link: Link) -> Frame:
        deadline = self._clock.now() + LOGON_TIMEOUT
        try:
            while (frame := link.take()) is None or link.is_closed:
                if link.is_closed or self._clock.now() >= deadline:
                    raise Unwelcome("no Logon came")
                await link.wait(deadline)
        finally:
            self._strangers.pop(link, None)
        if isinstance(frame, Fault):
            raise Unwelcome(f"it began with {frame.value}")
        return frame

    async def _run(self, link: Link, logon: Frame) -> None:
        try:
            application = self._admit(logon)
        except Unwelcome as refusal:
            if refusal.is_told:  # outside any session, so that a stranger cannot move a member's numbers
                now, text = format_time(self._clock.now()), join([(Tag.Text, str(refusal))])
                link.write(answer(logon, 1, FixSent(type=LOGOUT, time=now, body=text)))
            raise
        key = application.record.key
        session = self.sessions[key] = Session(
            link, self._store, self._terms.dictionary, application, logon, self._allowances[key]
        )
        log.info("FIX logon", extra={"peer": link.peer, "session": key})
        try:
            cause = await session.run(self._terms.reset_on_logon)
        finally:
            del self.sessions[key]
        log.info("FIX session ended", extra={"session": key, "cause": cause})

    def _admit(self, frame: Frame) -> Application:
        if (frame.begin_string, frame.type) != (BEGIN_STRING, LOGON):
            raise Unwelcome(f"the first message is not a {BEGIN_STRING} Logon")
        if number(frame.get(Tag.MsgSeqNum)) is None or not is_timely(frame, self._clock.now()):
            raise Unwelcome("MsgSeqNum is missing, or SendingTime is more than two minutes out")
        try:
            logon = validate(frame, self._terms.dictionary)
        except Invalid as invalid:
            names = frame.get(Tag.SenderCompID), frame.get(Tag.TargetCompID)
            raise Unwelcome(str(invalid), is_told=all(names)) from None
        application = self._terms.admit(logon)
        if application.record.key in self.sessions:
            raise Unwelcome(f"{application.record.key} is logged on already")
        if not 1 <= int(logon[Tag.HeartBtInt]) <= MAX_HEARTBEAT:
            raise Unwelcome(f"HeartBtInt must be from 1 to {MAX_HEARTBEAT}", is_told=True)
        if self._allowances[application.record.key].left() < TO_LOG_ON:
            raise Unwelcome(SPENT, is_told=True)
        return application

"""Joins FIX sessions to a running server: who may log on, to what, and until when."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Final, cast

from exchange.engine.terms import Port
from exchange.fix.acceptor import Acceptor, Terms, Unwelcome
from exchange.fix.desk import Desk, memo_key
from exchange.fix.dictionary import DICTIONARY
from exchange.fix.reports import Reporter
from exchange.fix.session import Session
from exchange.fix.store import MAX_SESSIONS, FixStore, Record
from exchange.fix.tags import Tag
from exchange.fix.validation import Message
from exchange.journal.errors import JournalError
from exchange.service import network
from exchange.service.clock import RealClock
from exchange.service.draft import Draft
from exchange.service.refusal import Refusal
from exchange.service.roster import Caller
from exchange.service.server import Server
from exchange.service.setting_values import member_name
from exchange.service.streams import firm_stream, member_stream
from exchange.v1.operations_pb2 import ROLE_DROP_COPY, ROLE_MARKET_MAKER, ROLE_MEMBER

DROP_COPY_SUFFIX: Final = "-DROP"


async def open_gateway(server: Server, data: Path | None) -> str | None:
    """The address, if the settings ask for FIX. It closes when the server drains.

    Raises `SettingsError` or `JournalError`.
    """
    settings, journal_id = server.exchange.settings, server.exchange.sequencer.store.journal_id
    if settings.fix.port is None:
        return None
    store = FixStore(data, journal_id, settings.journal.max_megabytes << 20)
    try:
        return await Gateway(server, store).open(settings.fix.port)
    except BaseException:
        store.close()
        raise


class Gateway:
    def __init__(self, server: Server, store: FixStore) -> None:
        settings = server.exchange.settings.fix
        self._server: Final = server
        self._sequencer: Final = server.exchange.sequencer
        self._store: Final = store
        self._comp_id: Final = settings.comp_id
        self._had_tokens = self._sequencer.roster.has_tokens()
        terms = Terms(
            dictionary=DICTIONARY,
            admit=self._admit,
            reset_on_logon=settings.reset_on_logon,
            connections=settings.connections,
        )
        # Heartbeats keep real time, even where the market's clock is virtual.
        self._acceptor: Final = Acceptor(store, RealClock(0), terms)

    async def open(self, port: int) -> str:
        for record in self._store.records():
            if turn := self._sequencer.memos.get(memo_key(record.key)):
                self._store.settle(record.key, turn)
        settings = self._server.exchange.settings.server
        listener, address = network.listen(settings.host, port)
        await self._acceptor.listen(listener, network.tls_context(settings))
        self._sequencer.on_commit.append(self._on_commit)
        self._sequencer.on_failure.append(self._on_failure)
        self._server.on_drained.append(self._close)
        return address

    async def _close(self) -> None:
        await self._acceptor.close(self._sequencer.unavailable().text)
        self._store.close()

    def _admit(self, logon: Message) -> Desk:
        target = logon[Tag.TargetCompID].upper()
        if target not in (self._comp_id, self._comp_id + DROP_COPY_SUFFIX):
            raise Unwelcome(f"TargetCompID is {target[:40]!r}, and not {self._comp_id}")
        if self._server.gate.closing or self._sequencer.failure:
            raise Unwelcome(self._sequencer.unavailable().text)
        caller, may_trade = self._identify(logon), target == self._comp_id
        if may_trade and caller.roles.isdisjoint((ROLE_MEMBER, ROLE_MARKET_MAKER)):
            raise Unwelcome(f"{caller.name} lacks the role member or market_maker", is_told=True)
        if not (may_trade or (ROLE_DROP_COPY in caller.roles and caller.firm)):
            raise Unwelcome(f"{caller.name} lacks the role drop_copy, or a firm", is_told=True)
        stream = member_stream(caller.name) if may_trade else firm_stream(caller.firm)
        record = self._record(caller.name if may_trade else f"{caller.name}/{caller.firm}", stream)
        reporter = Reporter(self._store, stream, self._comp_id, with_quotes=not may_trade)
        return Desk(self._server.gate, self._store, record, caller, reporter, may_trade)

    def _identify(self, logon: Message) -> Caller:
        try:
            name = member_name(logon[Tag.SenderCompID])
        except ValueError as error:
            raise Unwelcome(f"SenderCompID: {error}") from None
        if logon[Tag.Username].upper() not in ("", name):
            raise Unwelcome("Username (553) must be the SenderCompID", is_told=True)
        claims = {"exchange-member": name, "authorization": f"Bearer {logon[Tag.Password]}"}
        try:
            return replace(self._server.gate.identify(claims), port=Port.FIX)
        except Refusal:
            raise Unwelcome(f"Password (554) must be the token of {name}", is_told=True) from None

    def _record(self, key: str, stream: str) -> Record:
        """A session's first logon starts it at the next report."""
        record, last = self._store.load(key), self._sequencer.streams.last(stream)
        if record is None and self._store.is_full():
            raise Unwelcome(f"there are {MAX_SESSIONS:,} sessions, which is the limit", is_told=True)
        if record is None:
            return Record(key, position=last, turn=self._sequencer.memos.get(memo_key(key)).get("turn", 0))
        if record.position > last:
            raise Unwelcome("the session is ahead of the journal, which must be an older copy", is_told=True)
        return record

    def _desks(self) -> list[tuple[Session, Desk]]:
        return [(session, cast(Desk, session.application)) for session in self._acceptor.sessions.values()]

    def _on_commit(self, draft: Draft) -> None:
        has_first_token = draft.roster.has_tokens() and not self._had_tokens
        self._had_tokens = draft.roster.has_tokens()
        for session, desk in self._desks():
            with suppress(JournalError):  # its session meets the same error, and the market goes on
                desk.settle()
            if has_first_token or desk.caller.name in draft.members_changed:
                desk.is_revoked = True
                session.end("an operator has changed the member's access; log on again")
            elif desk.stream in draft.pages:
                session.link.wake()

    def _on_failure(self) -> None:
        for session, _ in self._desks():
            session.end(self._sequencer.unavailable().text)

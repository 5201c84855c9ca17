"""Joins FIX sessions to a running server: who may log on, to what, and until when."""

from dataclasses import replace
from typing import Final, cast

from exchange.engine.terms import Port
from exchange.fix.acceptor import Acceptor, Terms, Unwelcome
from exchange.fix.desk import Desk
from exchange.fix.dictionary import DICTIONARY
from exchange.fix.session import Session
from exchange.fix.store import MAX_SESSIONS, FixStore
from exchange.fix.tags import Tag
from exchange.fix.validation import Message
from exchange.service import network
from exchange.service.clock import RealClock
from exchange.service.draft import Draft
from exchange.service.refusal import Refusal
from exchange.service.roster import Caller
from exchange.service.server import Server
from exchange.service.setting_values import member_name
from exchange.v1.operations_pb2 import ROLE_DROP_COPY, ROLE_MARKET_MAKER, ROLE_MEMBER

DROP_COPY_SUFFIX: Final = "-DROP"


async def open_gateway(server: Server) -> str | None:
    """The address, if the settings ask for FIX. It closes when the server drains. Raises `SettingsError`."""
    port = server.exchange.settings.fix.port
    return None if port is None else await Gateway(server).open(port)


class Gateway:
    def __init__(self, server: Server) -> None:
        settings = server.exchange.settings.fix
        self._server: Final = server
        self._sequencer: Final = server.exchange.sequencer
        self._store: Final = FixStore(self._sequencer)
        self._comp_id: Final = settings.comp_id
        self._had_tokens = self._sequencer.roster.has_tokens()
        terms = Terms(
            dictionary=DICTIONARY,
            admit=self._admit,
            reset_on_logon=settings.reset_on_logon,
            connections=settings.connections,
        )
        # Heartbeats keep real time, even where the market's clock is virtual.
        self._acceptor: Final = Acceptor(self._store, RealClock(0), terms)

    async def open(self, port: int) -> str:
        settings = self._server.exchange.settings.server
        listener, address = network.listen(settings.host, port)
        await self._acceptor.listen(listener, network.tls_context(settings))
        self._sequencer.on_commit.append(self._on_commit)
        self._sequencer.on_failure.append(self._on_failure)
        self._server.on_closing.append(self._close)
        self._server.gate.takes_fix = True
        return address

    async def _close(self) -> None:
        await self._acceptor.close(self._sequencer.unavailable().text)

    def _admit(self, logon: Message) -> Desk:
        target = logon[Tag.TargetCompID].upper()
        if target not in (self._comp_id, self._comp_id + DROP_COPY_SUFFIX):
            raise Unwelcome(f"TargetCompID is {target[:40]!r}, and not {self._comp_id}")
        if self._server.gate.closing or self._sequencer.failure:
            raise Unwelcome(self._sequencer.unavailable().text)
        credentials, is_copy = _credentials(logon), target != self._comp_id
        caller = self._identify(credentials, is_copy)
        if not self._had_tokens:  # a Password that nobody asked for may be anything
            credentials.pop("authorization", None)
        desk = Desk(self._server.gate, self._store, caller, credentials, self._comp_id, is_copy)
        if desk.record.is_new and self._store.is_full():
            raise Unwelcome(f"there are {MAX_SESSIONS:,} sessions, which is the limit", is_told=True)
        return desk

    def _identify(self, credentials: dict[str, str], is_copy: bool) -> Caller:
        name = credentials["exchange-member"]
        try:
            caller = replace(self._server.gate.identify(credentials), port=Port.FIX)
        except Refusal:
            raise Unwelcome(f"Password (554) must be the token of {name}", is_told=True) from None
        if is_copy and not (ROLE_DROP_COPY in caller.roles and caller.firm):
            raise Unwelcome(f"{name} lacks the role drop_copy, or a firm", is_told=True)
        if not is_copy and caller.roles.isdisjoint((ROLE_MEMBER, ROLE_MARKET_MAKER)):
            raise Unwelcome(f"{name} lacks the role member or market_maker", is_told=True)
        return caller

    def _desks(self) -> list[tuple[Session, Desk]]:
        return [(session, cast(Desk, session.application)) for session in self._acceptor.sessions.values()]

    def _on_commit(self, draft: Draft) -> None:
        has_first_token = draft.roster.has_tokens() and not self._had_tokens
        self._had_tokens = draft.roster.has_tokens()
        for session, desk in self._desks():
            if desk.stream in draft.pages:
                desk.heed(draft)
                session.link.wake()
            if has_first_token or desk.caller.name in draft.members_changed:
                desk.is_revoked = True
                session.end("an operator has changed the member's access; log on again")

    def _on_failure(self) -> None:
        """A Logout would take a number that cannot be stored, and that a standby may have given already."""
        for session, _ in self._desks():
            session.link.close()


def _credentials(logon: Message) -> dict[str, str]:
    """As gRPC's metadata has them."""
    try:
        name = member_name(logon[Tag.SenderCompID])
    except ValueError as error:
        raise Unwelcome(f"SenderCompID: {error}") from None
    if logon[Tag.Username].upper() not in ("", name):
        raise Unwelcome("Username (553) must be the SenderCompID", is_told=True)
    token = logon[Tag.Password].strip()
    return {"exchange-member": name} | ({"authorization": f"Bearer {token}"} if token else {})

"""All the other partitions, for one session. With one partition there are none, and this does nothing."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager, suppress
from typing import Final

from exchange.engine.risk.commands import KillSwitch
from exchange.fix import requests
from exchange.fix.dictionary import CHANGES
from exchange.fix.known import Known, is_open
from exchange.fix.remote import Remote
from exchange.fix.store import Record
from exchange.fix.tags import Tag
from exchange.fix.validation import Message
from exchange.service.cluster.peers import SEARCH_SECONDS, Credentials
from exchange.service.draft import Draft
from exchange.service.gate import Gate
from exchange.service.lookups import find_order
from exchange.service.refusal import MAX_ID, Refusal
from exchange.service.streams import member_stream
from exchange.v1.order_entry_pb2 import OrderRef
from exchange.v1.reports_pb2 import REPORT_KIND_RESTRICTED, ExecutionReport, Order
from exchange.v1.types_pb2 import RESTRICTION_KILL_SWITCH

LOGON_SECONDS: Final = SEARCH_SECONDS + 1
LINGER_SECONDS: Final = 2.0


class Elsewhere:
    def __init__(
        self, gate: Gate, member: str, credentials: Credentials, record: Record, is_copy: bool
    ) -> None:
        self.remotes: Final = {
            number: Remote(gate, number, credentials, record, is_copy) for number in gate.partitions.others
        }
        self._gate: Final = gate
        self._member: Final = member
        self._credentials: Final = credentials
        self._known: Final = Known(record)
        self._state: Final = record.state

    @asynccontextmanager
    async def connected(self, wake: Callable[[], None]) -> AsyncIterator[None]:
        """It begins once each has been tried, and ends once each has had a moment for what waits for it."""
        remotes = self.remotes.values()
        await self._catch_up_on_kills()
        tasks = [asyncio.create_task(remote.run(wake)) for remote in remotes]
        try:
            await _all_set((remote.is_tried for remote in remotes), LOGON_SECONDS)
            yield
            await _all_set((remote.outbox.is_idle for remote in remotes), LINGER_SECONDS)
        finally:
            for task in tasks:
                task.cancel()

    def has_reports(self) -> bool:
        return any(remote.has_reports() for remote in self.remotes.values())

    async def kill(self) -> str:
        """What kept the Kill Switch from any of them."""
        try:
            await self._gate.relay.kill_elsewhere(self._member, self._credentials)
        except Refusal as refusal:
            return refusal.text
        return ""

    def heed(self, draft: Draft) -> None:
        """Whoever used the member's Kill Switch, what waits must not trade after it, or after a re-entry."""
        commands = (command for command, _ in draft.steps) if self._has_waiting() else ()
        if any(isinstance(each, KillSwitch) and each.member == self._member for each in commands):
            self._abandon()

    async def search(self, message: Message, introduced: set[str]) -> None:
        """Look up what the session must know to judge a message, and may not have been told.

        `introduced` gathers the ClOrdIDs of a turn. Raises `Refusal` if a partition that could say is down.
        """
        if not self.remotes:
            return
        if message[Tag.MsgType] in CHANGES and (ref := self._unknown(message, introduced)) is not None:
            await self._learn(message, ref)
        today = self._gate.sequencer.state.market.business_date
        for name in (side[Tag.ClOrdID] for side in requests.sides_of(message)):
            # Just after a logon, the report that yesterday's order has expired may still be on its way.
            if order_id := self._known.held_by(name, today):
                await self._learn(message, OrderRef(order_id=order_id))
            introduced.add(name)

    async def _catch_up_on_kills(self) -> None:
        """The reports that the session has yet to give tell of any while it was away."""
        streams, stream, after = (
            self._gate.sequencer.streams,
            member_stream(self._member),
            self._state.position,
        )
        last = streams.last(stream)
        while self._has_waiting() and after < last:
            reports = streams.stored(stream, after)
            if any(map(_is_kill, reports)):
                self._abandon()
            after = reports[-1].sequence
            await asyncio.sleep(0)

    def _has_waiting(self) -> bool:
        return any(len(remote.outbox) for remote in self.remotes.values())

    def _abandon(self) -> None:
        for remote in self.remotes.values():
            remote.outbox.abandon()

    async def _learn(self, message: Message, ref: OrderRef) -> None:
        asked = (remote.find(ref) for remote in self._candidates(message, ref))
        found = await asyncio.gather(*asked, return_exceptions=True)
        if orders := [each for each in found if isinstance(each, Order)]:
            self._known.learn(max(orders, key=is_open))
        elif failure := next((each for each in found if isinstance(each, BaseException)), None):
            raise failure

    def _unknown(self, message: Message, introduced: set[str]) -> OrderRef | None:
        if order_id := requests.order_id_of(message):
            return None if self._known.order(order_id) else OrderRef(order_id=order_id)
        name, sequencer = message[Tag.OrigClOrdID], self._gate.sequencer
        if len(name) > MAX_ID or name in introduced or self._known.use(name).WhichOneof("order"):
            return None
        ref = OrderRef(client_order_id=name)
        return None if find_order(sequencer.state, sequencer.store, self._member, ref) else ref

    def _candidates(self, message: Message, ref: OrderRef) -> list[Remote]:
        partitions, numbers = self._gate.partitions, list(self.remotes)
        if ref.order_id:
            numbers = [partitions.of_order(ref.order_id)]
        elif message[Tag.Symbol] and Tag.NoLegs not in message:
            numbers = [partitions.of_root(message[Tag.Symbol])]
        return [self.remotes[number] for number in numbers if number in self.remotes]


def _is_kill(report: ExecutionReport) -> bool:
    return report.kind == REPORT_KIND_RESTRICTED and report.restriction.restriction == RESTRICTION_KILL_SWITCH


async def _all_set(events: Iterable[asyncio.Event], seconds: float) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            for event in events:
                await event.wait()

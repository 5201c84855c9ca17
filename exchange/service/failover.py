"""A process with a replicated journal: it stands by, leads when it can, and stands by again if deposed."""

import asyncio
import gc
import logging
from collections.abc import Awaitable, Callable
from contextlib import closing
from dataclasses import replace
from typing import Final, TypeVar

from exchange.engine.controls import SECOND
from exchange.journal.errors import JournalError
from exchange.journal.recovery import Recovery
from exchange.journal.replicated.access import Access, Unanswered
from exchange.journal.replicated.lead import Lead
from exchange.journal.replicated.replica import Replica, replica_in
from exchange.journal.state import State
from exchange.service import network
from exchange.service.cluster.placement import place_classes
from exchange.service.draft import Draft
from exchange.service.memos import Memos
from exchange.service.roster import Roster
from exchange.service.runtime import check_adapters
from exchange.service.server import Launch, Server, serving_from
from exchange.service.settings import check_partition, with_server
from exchange.service.standby import LiveState, turning_away

log: Final = logging.getLogger(__name__)
_T = TypeVar("_T")
Attend = Callable[[Server], Awaitable[None]]
"""What a leader does once it serves. It is left to finish before the server drains."""


async def take_turns(
    launch: Launch, access: Access, stop: asyncio.Event, attend: Attend, say: Callable[[str], object]
) -> bool:
    """Until `stop` is set, or else False if intake fails here. Raises as `serving` does."""
    check_partition(launch.settings)
    check_adapters(launch.settings, launch.factories)
    with replica_in(launch.data, access, launch.settings.journal.max_megabytes << 20) as replica:
        candidate = _Candidate(launch, replica, say)
        while not stop.is_set():
            standing_by = asyncio.create_task(candidate.stand_by())
            await _until_any(stop.wait(), standing_by)
            if not standing_by.cancelled() and not await candidate.lead(*standing_by.result(), stop, attend):
                return False
    return True


class _Candidate:
    def __init__(self, launch: Launch, replica: Replica, say: Callable[[str], object]) -> None:
        replication = launch.settings.journal.replication
        assert replication is not None
        self._launch = launch
        self._replica: Final = replica
        self._say: Final = say
        self._takeover_after: Final = replication.takeover_after / SECOND
        self._has_stood_by = False

    async def stand_by(self) -> tuple[Lead, LiveState]:
        """Until this process has the lead."""
        settings, replica = self._launch.settings, self._replica
        gc.unfreeze()  # the state of an earlier spell as leader
        async with turning_away(settings) as address:
            port = int(address.rpartition(":")[2])  # so that one that was picked stays the same
            self._launch = replace(self._launch, settings=with_server(settings, port=port))
            last = await self._retried(lambda: replica.open(create=not self._has_stood_by))
            with closing(LiveState(replica.index, settings.journal.snapshot_every)) as live:
                live.advance()
                await self._retried(lambda: replica.catch_up(last, live.advance))
                self._check_settings(live.state)
                self._has_stood_by = True
                self._say(
                    f"Standing by on {address}, at batch {live.state.position:,} of {replica.stream.title}"
                )
                return await self._win(live), live

    async def lead(self, lead: Lead, live: LiveState, stop: asyncio.Event, attend: Attend) -> bool:
        """False if intake failed for a cause of this process's own."""
        log.info("leading", extra={"position": self._replica.index.place.position})
        try:
            failure = await self._serve(lead, live.finish(), stop, attend)
        except JournalError:
            if not lead.lost:
                raise
        finally:
            await lead.release()
        if lead.lost:
            log.warning("lead lost", extra={"cause": lead.lost})
            self._say(f"No longer leading: {lead.lost}")
        return bool(lead.lost) or not failure

    async def _win(self, live: LiveState) -> Lead:
        while True:
            await self._replica.follow(self._takeover_after, live.advance)
            lead = Lead(self._replica, self._takeover_after)
            try:
                if await lead.claim():
                    return lead
            except Unanswered as error:
                await self._replica.look_into(error)

    async def _retried(self, step: Callable[[], Awaitable[_T]]) -> _T:
        """Only at the start does it give up on NATS, since then the settings may well be wrong."""
        while True:
            try:
                return await step()
            except Unanswered as error:
                if not self._has_stood_by:
                    raise
                log.error("standby cut off", extra={"cause": str(error)})

    def _check_settings(self, state: State) -> None:
        """What would stop it from leading is better found now than at a takeover."""
        settings = self._launch.settings
        has_tokens = Roster(settings.members, state.members, settings.broker.enabled).has_tokens()
        network.check_exposure(settings.server, has_tokens, self._launch.insecure)
        place_classes(settings, self._launch.chain, state, Memos(self._replica.index))

    async def _serve(self, lead: Lead, recovery: Recovery, stop: asyncio.Event, attend: Attend) -> str:
        failed, watch = asyncio.Event(), None
        try:
            async with serving_from(self._replica.index, self._launch, recovery, lead.holds) as server:
                server.exchange.sequencer.on_failure.append(failed.set)
                server.on_closed.append(lead.release)
                await attend(server)
                watch = asyncio.create_task(_watch(lead, server))
                if not server.exchange.sequencer.failure:
                    await _until_any(stop.wait(), failed.wait())
        finally:
            if watch is not None:
                watch.cancel()
        return server.exchange.sequencer.failure


async def _watch(lead: Lead, server: Server) -> None:
    def fail(draft: Draft) -> None:
        raise JournalError(lead.lost)

    await lead.watch()
    if lead.lost:
        server.gate.closing = True
        server.exchange.sequencer.post(fail)


async def _until_any(*waits: Awaitable[object]) -> None:
    """The others are cancelled, and have ended when it returns."""
    tasks = [asyncio.ensure_future(each) for each in waits]
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)

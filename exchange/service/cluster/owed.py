"""Kill Switches that a partition has missed, sent again until it has them."""

import asyncio
import logging
from typing import Final

from google.protobuf.message import Message

from exchange.service.cluster.peers import PAUSE_SECONDS, SEARCH_SECONDS, Credentials, Peers, may_pass
from exchange.service.refusal import Refusal

log: Final = logging.getLogger(__name__)
MAX_OWED: Final = 10_000
Owing = list[tuple[Message, Credentials]]
"""A member's Kill Switch, then its re-entry if that has been allowed since."""


class Owed:
    """It is kept only in memory, because it holds callers' tokens."""

    def __init__(self, peers: Peers) -> None:
        self._peers: Final = peers
        self._owed: Final[dict[int, dict[str, Owing]]] = {}
        self._tasks: Final[dict[int, asyncio.Task[None]]] = {}

    def add(self, number: int, member: str, kill: Message, credentials: Credentials) -> bool:
        """False if too much is owed already."""
        owed = self._owed.setdefault(number, {})
        if member not in owed and len(owed) >= MAX_OWED:
            return False
        owed[member] = [(kill, credentials)]
        if number not in self._tasks or self._tasks[number].done():
            self._tasks[number] = asyncio.create_task(self._deliver(number, owed))
        return True

    def follow_with(self, member: str, reentry: Message | None, credentials: Credentials) -> None:
        """The orders there are still to be cancelled, but the member must end up as it is here."""
        for owed in self._owed.values():
            if member in owed:
                owed[member] = owed[member][:1] + ([(reentry, credentials)] if reentry else [])

    def notices(self) -> list[str]:
        return [
            f"partition {number} has yet to get the Kill Switch of {', '.join(sorted(owed))}"
            for number, owed in sorted(self._owed.items())
            if owed
        ]

    async def close(self) -> None:
        for notice in self.notices():
            log.error("kill switch undelivered", extra={"cause": notice})
        for task in self._tasks.values():
            task.cancel()
        await asyncio.gather(*self._tasks.values(), return_exceptions=True)

    async def _deliver(self, number: int, owed: dict[str, Owing]) -> None:
        while owed:
            for member, owing in list(owed.items()):
                if await self._settle(number, member, owing) and owed[member] is owing:
                    del owed[member]
            await asyncio.sleep(PAUSE_SECONDS)

    async def _settle(self, number: int, member: str, owing: Owing) -> bool:
        about = {"partition": number, "member": member}
        try:
            for request, credentials in owing:
                line = await self._peers.dial(number, credentials)
                if self._owed[number][member] is not owing:  # its re-entry would undo a later Kill Switch
                    return False
                await line.ask(request, SEARCH_SECONDS)
        except Refusal as refusal:
            if may_pass(refusal):
                return False
            log.error("kill switch undelivered", extra={**about, "cause": refusal.text})
        else:
            log.info("kill switch delivered", extra=about)
        return True

"""Takes a change that is not about one class, such as a Kill Switch, to every partition."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Container, Iterable
from typing import Any, Final

from grpc import StatusCode

from exchange.engine.symbols import canonical
from exchange.service.cluster import merging
from exchange.service.cluster.line import Line
from exchange.service.cluster.owed import Owed
from exchange.service.cluster.partitions import PARTITION_HEADER, Partitions
from exchange.service.cluster.peers import SEARCH_SECONDS, Credentials, Peers, may_pass
from exchange.service.cluster.subjects import check_ours, subjects
from exchange.service.refusal import MAX_ID, Refusal
from exchange.service.settings import ServerSettings
from exchange.service.tokens import new_token, token_hash
from exchange.v1 import operations_pb2 as ops
from exchange.v1 import order_entry_pb2 as entry

Here = Callable[[Any], Awaitable[Any]]
"""Carries out a request in this partition."""

CHANGE_SECONDS: Final = 60.0
_KILLS: Final = (entry.KillSwitchRequest, ops.KillMemberRequest)
_ABOUT_ANOTHER: Final = (ops.KillMemberRequest, ops.ReenableMemberRequest)
_RELAYED: Final = (
    *_KILLS,
    *(entry.WithdrawQuotesRequest, entry.SetQuoteLimitsRequest, entry.ReenterQuotesRequest),
    *(ops.ReenableMemberRequest, ops.PutMemberRequest, ops.RemoveMemberRequest),
    *(ops.SetFirmLimitsRequest, ops.SetFeesRequest, ops.SetRoutingRequest, ops.SetSelfHelpRequest),
    *(ops.SetSessionRequest, ops.SetBusinessDateRequest, ops.AdvanceClockRequest),
)


class Relay:
    def __init__(self, partitions: Partitions, settings: ServerSettings, listed: Container[str]) -> None:
        """`listed` has this partition's roots. Raises `SettingsError`."""
        self.partitions: Final = partitions
        self._listed: Final = listed
        self._peers: Final = Peers(partitions, settings)
        self.owed: Final = Owed(self._peers)
        self._kills: Final = Counter[str]()
        self._running: Final[set[asyncio.Task[Any]]] = set()

    async def dial(self, number: int, credentials: Credentials) -> Line:
        """For a gateway's calls to one other partition. Raises `Refusal`."""
        return await self._peers.dial(number, credentials)

    async def kill_elsewhere(self, member: str, credentials: Credentials) -> None:
        """For a gateway that uses a member's Kill Switch here by itself.

        Raises `Refusal`, naming the partitions that it missed, once all the others have it.
        """
        request = entry.KillSwitchRequest()
        self._note_kill(member, credentials)
        if others := self.partitions.others:
            await self._to_the_end(self._spread(request, member, credentials, None, others))

    async def carry_out(self, request: Any, caller: str, metadata: Credentials, here: Here) -> Any:
        """The response of each partition that the request concerns, as one. Raises `Refusal`."""
        is_alone = PARTITION_HEADER in metadata
        places_class = isinstance(request, ops.DefineClassRequest) and request.settings.underlying
        if not (isinstance(request, ops.AddSeriesRequest) or (places_class and is_alone)):
            check_ours(self.partitions, request)
        member = request.name.upper() if isinstance(request, _ABOUT_ANOTHER) else caller
        if isinstance(request, _KILLS):
            self._note_kill(member, metadata)
        elif isinstance(request, ops.ReenableMemberRequest):
            self.owed.follow_with(member, request, metadata)
        if places_class and not is_alone:
            return await self._to_the_end(self._place(request, metadata, here))
        if is_alone or not (numbers := self._concerned(request)):
            return await here(request)
        if isinstance(request, ops.PutMemberRequest) and request.new_token and not request.token_sha256:
            return await self._to_the_end(self._share_token(request, metadata, here))
        return await self._to_the_end(self._spread(request, member, metadata, here, numbers))

    async def close(self) -> None:
        if self._running:
            await asyncio.wait(self._running, timeout=SEARCH_SECONDS + 1)
        for task in self._running:
            task.cancel()
        await asyncio.gather(*self._running, return_exceptions=True)
        await self.owed.close()
        await self._peers.close()

    def _note_kill(self, member: str, credentials: Credentials) -> None:
        """No earlier re-entry that has yet to leave here may undo it."""
        self._kills[member[:MAX_ID]] += 1
        self.owed.follow_with(member, None, credentials)

    def _concerned(self, request: Any) -> set[int]:
        """Empty for a request that is not passed on."""
        if isinstance(request, ops.AddSeriesRequest):
            return {number for _, number in subjects(self.partitions, request)}
        if isinstance(request, _RELAYED) and not any(name for name, _ in subjects(self.partitions, request)):
            return set(range(self.partitions.count))
        return set()

    async def _to_the_end(self, work: Awaitable[Any]) -> Any:
        """A caller that hangs up must not leave the partitions at odds."""
        task = asyncio.ensure_future(work)
        self._running.add(task)
        task.add_done_callback(self._forget)
        return await asyncio.shield(task)

    def _forget(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        if not task.cancelled():
            task.exception()  # or asyncio would log a refusal that nobody stayed to hear

    async def _place(self, request: ops.DefineClassRequest, credentials: Credentials, here: Here) -> Any:
        """The root's present partition may object, then its underlying's. The rest only take note."""
        partitions = self.partitions
        owner = partitions.of_underlying(request.settings.underlying)
        first = partitions.ours if canonical(request.root) in self._listed else owner
        await self._check_all_answer()
        response = await self._spread(request, "", credentials, here, [first])
        if response.HasField("rejection"):
            return response
        return await self._spread(request, "", credentials, here, set(range(partitions.count)) - {first})

    async def _share_token(self, request: ops.PutMemberRequest, credentials: Credentials, here: Here) -> Any:
        await self._check_all_answer()  # a failure could not show the token that some had taken
        token = new_token()
        request = ops.PutMemberRequest(member=request.member, token_sha256=token_hash(token))
        response = await self._spread(request, "", credentials, here, range(self.partitions.count))
        response.token = "" if response.HasField("rejection") else token
        return response

    async def _check_all_answer(self) -> None:
        others = self.partitions.others
        found = await asyncio.gather(*(_or_refusal(self._peers.leader(each)) for each in others))
        if missed := merging.missed(dict(zip(others, found, strict=True))):
            causes = merging.causes(self.partitions, missed)
            raise Refusal(
                StatusCode.UNAVAILABLE, f"this needs every partition, so nothing was changed: {causes}"
            )

    async def _spread(
        self, request: Any, member: str, credentials: Credentials, here: Here | None, numbers: Iterable[int]
    ) -> Any:
        is_kill, chosen = isinstance(request, _KILLS), sorted(numbers)
        seconds = SEARCH_SECONDS if is_kill else CHANGE_SECONDS
        is_reentry, kills = isinstance(request, ops.ReenableMemberRequest), self._kills[member]

        async def send(number: int) -> Any:
            if here is not None and number == self.partitions.ours:
                return await here(request)
            try:
                line = await self.dial(number, credentials)
                if is_reentry and self._kills[member] != kills:
                    raise Refusal(
                        StatusCode.ABORTED, "the Kill Switch was used again before it could be sent"
                    )
                return await line.ask(request, seconds)
            except Refusal as refusal:
                if is_kill and may_pass(refusal) and self.owed.add(number, member, request, credentials):
                    raise Refusal(refusal.code, f"{refusal.text}; it will be sent again") from None
                raise

        answers = await asyncio.gather(*(_or_refusal(send(number)) for number in chosen))
        return merging.as_one(self.partitions, request, dict(zip(chosen, answers, strict=True)))


async def _or_refusal(work: Awaitable[Any]) -> Any:
    try:
        return await work
    except Refusal as refusal:
        return refusal

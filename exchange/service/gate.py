"""What every call passes: who is calling, whether they may, and the limits on rate and streams."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import replace
from functools import partial, wraps
from typing import Any, Final

from google.protobuf.message import Message
from grpc import StatusCode
from grpc.aio import ServicerContext

from exchange.engine.terms import Port
from exchange.journal.errors import JournalError
from exchange.service.cluster.partitions import PARTITION_HEADER
from exchange.service.cluster.relay import Relay
from exchange.service.cluster.subjects import each_checked
from exchange.service.refusal import Refusal, check_journal, malformed, over_limit
from exchange.service.roster import DEFAULT_MEMBER, Caller, role_name
from exchange.service.sequencer import Sequencer
from exchange.service.setting_values import member_name
from exchange.service.settings import Limits

log: Final = logging.getLogger(__name__)
MAX_CALLERS: Final = 10_000
JOURNAL_HEADER: Final = "exchange-journal"
PORT_HEADER: Final = "exchange-port"


class _Account:
    """A caller's allowance of requests, which refills at its rate and holds one second's worth."""

    def __init__(self, rate: int) -> None:
        self.rate: Final = rate
        self.streams: Final[set[Call]] = set()
        self._allowance = float(rate)
        self._refilled = time.monotonic()

    def spend(self, requests: int) -> bool:
        now = time.monotonic()
        self._allowance = min(self.rate, self._allowance + (now - self._refilled) * self.rate)
        self._refilled = now
        if requests > self._allowance:
            return False
        self._allowance -= requests
        return True

    def is_idle(self) -> bool:
        """Its allowance is whole again, so forgetting it gives the caller nothing."""
        return not self.streams and time.monotonic() - self._refilled >= 1


class Call:
    def __init__(
        self, context: ServicerContext[Any, Any], caller: Caller, account: _Account, metadata: dict[str, str]
    ) -> None:
        self.context: Final = context
        self.caller: Final = caller
        self.metadata: Final = metadata
        self.traceparent: Final = metadata.get("traceparent", "")
        self.account: Final = account
        self.ended_by: Refusal | None = None
        self._task: asyncio.Task[Any] | None = None

    def spend(self, requests: int) -> None:
        if not self.account.spend(requests):
            raise over_limit(
                f"{self.caller.name} is over its limit of {self.account.rate:,} requests a second"
            )

    def need(self, *roles: int) -> None:
        if roles and self.caller.roles.isdisjoint(roles):
            needed = " or ".join(map(role_name, roles))
            raise Refusal(
                StatusCode.PERMISSION_DENIED, f"this needs the role {needed}, which {self.caller.name} lacks"
            )

    async def open_stream(self, headers: tuple[tuple[str, str], ...]) -> None:
        """Cancelled while it sent the headers, gRPC would send them again with the status, fail, and hang."""
        await self.context.send_initial_metadata(headers)
        if self.ended_by is not None:
            raise self.ended_by
        self._task = asyncio.current_task()

    def end(self, refusal: Refusal) -> None:
        if self.ended_by is None:
            self.ended_by = refusal
            if self._task is not None:
                self._task.cancel()


class Gate:
    def __init__(self, sequencer: Sequencer, limits: Limits, may_be_open: bool, relay: Relay) -> None:
        self.sequencer: Final = sequencer
        self.limits: Final = limits
        self.relay: Final = relay
        self.partitions: Final = relay.partitions
        self.headers: Final = ((JOURNAL_HEADER, sequencer.store.journal_id),)
        self.closing = False
        self.takes_fix = False
        self._may_be_open: Final = may_be_open
        self._accounts: Final[dict[str, _Account]] = {}

    def admit(
        self, context: ServicerContext[Any, Any], roles: tuple[int, ...], is_stream: bool, is_kill: bool
    ) -> Call:
        metadata = {
            key: value for key, value in context.invocation_metadata() or () if isinstance(value, str)
        }
        caller = self.identify(metadata)
        # From another partition's FIX gateway. It gives no more than logging on to this one's would.
        if self.takes_fix and self.partitions.others and metadata.get(PORT_HEADER) == "fix":
            caller = replace(caller, port=Port.FIX)
        call = Call(context, caller, self.account(caller.name, is_kill), metadata)
        call.need(*roles)
        if PARTITION_HEADER in metadata:
            self._check_addressed(metadata[PARTITION_HEADER])
        check_journal(metadata.get(JOURNAL_HEADER, ""), self.sequencer.store.journal_id)
        if self.closing:
            raise self.sequencer.unavailable()
        call.spend(1)
        if is_stream:
            if len(call.account.streams) >= self.limits.streams:
                raise over_limit(f"{caller.name} has {self.limits.streams} open streams, which is the limit")
            call.account.streams.add(call)
        return call

    def end_streams(self, refusal: Refusal, name: str | None = None) -> None:
        """End one caller's streams, or everyone's."""
        for owner, account in self._accounts.items():
            for call in account.streams if name in (None, owner) else ():
                call.end(refusal)

    def identify(self, metadata: dict[str, str]) -> Caller:
        roster, claimed = self.sequencer.roster, metadata.get("exchange-member", "")
        if self._may_be_open and not roster.has_tokens():
            try:
                return roster.by_name(member_name(claimed or DEFAULT_MEMBER))
            except ValueError as error:
                raise malformed(f"exchange-member: {error}") from None
        scheme, _, token = metadata.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise Refusal(
                StatusCode.UNAUTHENTICATED, "this server needs a token: `authorization: Bearer TOKEN`"
            )
        caller = roster.by_token(token.strip())
        if caller is None:
            raise Refusal(StatusCode.UNAUTHENTICATED, "the token is not one that this server knows")
        if claimed.upper() not in ("", caller.name):
            raise Refusal(
                StatusCode.PERMISSION_DENIED, f"the token is {caller.name}'s, who cannot act for another"
            )
        return caller

    def account(self, name: str, is_kill: bool = False) -> _Account:
        """The Kill Switch has its own, since it is needed most when a runaway program has spent the other."""
        name = f"{name} kill" if is_kill else name
        account = self._accounts.get(name)
        if account is None:
            if len(self._accounts) >= MAX_CALLERS:
                for idle in [owner for owner, each in self._accounts.items() if each.is_idle()]:
                    del self._accounts[idle]
            if len(self._accounts) >= MAX_CALLERS:
                raise over_limit(f"{MAX_CALLERS:,} different names are calling, which is the limit")
            account = self._accounts[name] = _Account(self.limits.requests_per_second)
        return account

    def _check_addressed(self, number: str) -> None:
        if number != str(self.partitions.ours):
            text = f"the call is for partition {number[:8]}, and this is partition {self.partitions.ours}"
            raise Refusal(StatusCode.FAILED_PRECONDITION, text)


class Service:
    def __init__(self, gate: Gate) -> None:
        self.gate: Final = gate
        self.sequencer: Final = gate.sequencer
        self.state: Final = gate.sequencer.state


Method = Callable[[Any, Any, Call], Awaitable[Any]]
Handler = Callable[[Any, Any, ServicerContext[Any, Any]], Coroutine[Any, Any, Any]]


def rpc(
    *roles: int, stream: bool = False, after_failure: bool = False, kill: bool = False
) -> Callable[[Method], Handler]:
    """Makes a method of a `Service` a gRPC handler for callers with one of these roles, or for all."""

    def decorate(method: Method) -> Handler:
        async def here(service: Service, call: Call, request: object) -> Any:
            if stream:
                await call.open_stream(service.gate.headers)
            if not after_failure:
                service.sequencer.check_serving()
            return await method(service, request, call)

        async def in_partition(service: Service, call: Call, request: Any) -> Any:
            gate = service.gate
            if not isinstance(request, Message):
                return await here(service, call, each_checked(gate.partitions, request))
            return await gate.relay.carry_out(
                request, call.caller.name, call.metadata, partial(here, service, call)
            )

        async def admitted(service: Service, request: object, context: ServicerContext[Any, Any]) -> Any:
            call = service.gate.admit(context, roles, stream, kill)
            try:
                if isinstance(request, Refusal):
                    raise request
                return await (in_partition if service.gate.partitions.others else here)(
                    service, call, request
                )
            except asyncio.CancelledError:
                if call.ended_by is None:
                    raise
                raise call.ended_by from None
            except JournalError as error:
                log.error("stored data unreadable", extra={"cause": str(error)})
                raise Refusal(StatusCode.DATA_LOSS, str(error)) from None
            finally:
                call.account.streams.discard(call)

        @wraps(method)
        async def handler(service: Service, request: object, context: ServicerContext[Any, Any]) -> Any:
            context.set_trailing_metadata(service.gate.headers)
            try:
                return await admitted(service, request, context)
            except Refusal as refusal:
                service.sequencer.telemetry.refused(refusal.code.name.lower())
                await context.abort(refusal.code, refusal.text, refusal.trailers + service.gate.headers)

        return handler

    return decorate

"""A connection to NATS that mends itself, and requests that are tried until they are answered."""

import asyncio
import json
import logging
import random
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, Final, TypeVar

from nats import errors
from nats.aio.client import Client

from exchange.journal.replicated.access import PATIENCE, Access, Unanswered

log: Final = logging.getLogger(__name__)
ANSWER_SECONDS: Final = 1.0
_PAUSE: Final = 0.05
_NO_QUORUM: Final = 10008
_T = TypeVar("_T")


class Refused(Unanswered):
    def __init__(self, error: dict[str, Any]) -> None:
        super().__init__(f"NATS says: {error.get('description')}")
        self.code: Final[int] = error.get("err_code", 0)


class Connection:
    def __init__(self, access: Access, subject: str, hear: Callable[[bytes], None]) -> None:
        """`hear` gets whatever others publish on `subject`."""
        self._access: Final = access
        self._subject: Final = subject
        self._hear: Final = hear
        self._servers: Final = random.sample(access.servers, len(access.servers))
        self._client = Client()
        self._connecting: Final = asyncio.Lock()
        self._fault = ""
        self._failing_since: float | None = None

    async def client(self) -> Client:
        """Raises `Unanswered`. The library's own reconnection would send stale messages, and can give up."""
        async with self._connecting:
            if not self._client.is_connected:
                await self.close()
                self._client = await self._connect()
            return self._client

    async def close(self) -> None:
        if self._client.is_connected:
            with suppress(OSError, errors.Error):
                await asyncio.wait_for(self._client.close(), ANSWER_SECONDS)

    async def ask(self, subject: str, body: bytes, headers: dict[str, str] | None = None) -> dict[str, Any]:
        """One try at a request to JetStream. Raises `Unanswered`."""
        client = await self.client()
        try:
            message = await client.request(subject, body, timeout=ANSWER_SECONDS, headers=headers)
            answer: dict[str, Any] = json.loads(message.data)
        except (OSError, ValueError, errors.Error) as error:
            cause = self._fault or describe(error)
            await self._move_on_if_stuck()
            raise Unanswered(cause) from None
        if answer.get("error", {}).get("err_code") == _NO_QUORUM:
            await self._move_on_if_stuck()
        else:
            self._fault, self._failing_since = "", None
        if "error" in answer:
            raise Refused(answer["error"])
        return answer

    async def _move_on_if_stuck(self) -> None:
        """A node that is cut off from the others still answers pings."""
        if self._failing_since is None:
            self._failing_since = time.monotonic()
        elif time.monotonic() - self._failing_since > 2 * ANSWER_SECONDS:
            self._failing_since = None
            await self.close()

    async def _connect(self) -> Client:
        for _ in self._access.servers:
            server = self._servers.pop(0)
            self._servers.append(server)
            client, self._fault = Client(), ""
            try:
                await asyncio.wait_for(self._open(client, server), 2 * ANSWER_SECONDS)
            except (OSError, errors.Error) as error:
                cause = f"{server}: {self._fault or describe(error)}"
                with suppress(Exception):  # it cannot always close what it has half opened
                    await client.close()
                if "authorization violation" in cause.lower():
                    await asyncio.sleep(ANSWER_SECONDS)  # each try is a line in that server's log
                    raise Unanswered(f"{server} refuses the credentials, or needs some") from None
            else:
                self._fault = ""
                return client
        raise Unanswered(f"no server can be reached; {cause}")

    async def _open(self, client: Client, server: str) -> None:
        async def note(error: Exception) -> None:
            self._fault = describe(error)  # what is raised says less, and a forbidden request only times out

        async def hear(message: Any) -> None:
            self._hear(message.data)

        user, colon, password = self._access.secret.partition(":")
        login: dict[str, Any] = {"user": user, "password": password} if colon else {"token": user or None}
        await client.connect(
            server,
            name="exchange",
            error_cb=note,
            allow_reconnect=False,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            ping_interval=0.25,  # type: ignore[arg-type]  # to leave a frozen node within a second
            max_outstanding_pings=3,
            no_echo=True,
            tls=self._access.tls,
            **login,
        )
        await client.subscribe(self._subject, cb=hear)


async def persist(what: str, attempt: Callable[[], Awaitable[_T]]) -> _T:
    """Try until it is answered. After `PATIENCE` it raises `Unanswered`, with the last cause."""
    clock = asyncio.get_running_loop().time
    waited, has_warned = 0.0, False
    while True:
        began = clock()
        try:
            return await attempt()
        except Unanswered as error:
            await asyncio.sleep(_PAUSE)
            waited += min(clock() - began, 3 * ANSWER_SECONDS)  # any more, and this process was frozen
            if waited > PATIENCE:
                raise Unanswered(f"{what} in {PATIENCE:g} s: {error}") from None
            if waited > 2 * ANSWER_SECONDS and not has_warned:
                has_warned = True
                log.warning("waiting for NATS", extra={"cause": str(error)})


def describe(error: Exception) -> str:
    if isinstance(error, errors.NoRespondersError):
        return "JetStream is off, has no leader, or lacks the stream"
    if isinstance(error, TimeoutError):
        return "NATS does not answer"
    return getattr(error, "strerror", None) or str(error).removeprefix("nats: ") or repr(error)

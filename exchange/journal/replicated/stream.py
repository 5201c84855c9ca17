"""A JetStream stream as a log that only grows, and only by a writer who has seen all of it."""

import base64
import json
from functools import partial
from typing import Any, Final

from nats import errors

from exchange.journal.errors import JournalError
from exchange.journal.replicated.access import Access, Unanswered
from exchange.journal.replicated.connection import ANSWER_SECONDS, Connection, Refused, describe, persist

MAX_MESSAGE: Final = 1 << 20
_HEADROOM: Final = 512  # for the headers, and a record's own fields
_READ: Final = {"batch": 256, "max_bytes": 4 << 20}
_OLDEST_SERVER: Final = (2, 11)  # the first that reads in batches without a consumer
_NO_STREAM, _NO_MESSAGE, _WRONG_SEQUENCE = 10059, 10037, 10071
_NEEDED: Final = {
    "storage": "file",
    "retention": "limits",
    "discard": "new",
    "max_age": 0,
    "max_msgs_per_subject": -1,
    "allow_direct": True,
}
"""With anything else, NATS could drop records by itself, or would not let them be read."""


class Stream:
    def __init__(self, access: Access) -> None:
        self.name: Final = access.stream
        self.title: Final = f"the stream {access.stream}"
        self.heartbeats: Final[dict[bytes, int]] = {}
        """How many have come from each writer that is listened for."""
        self.room = MAX_MESSAGE - _HEADROOM
        self._replicas: Final = access.replicas
        self._records: Final = f"{access.stream}.journal"
        self._beats: Final = f"{access.stream}.heartbeat"
        self._nats: Final = Connection(access, self._beats, self._hear)

    async def close(self) -> None:
        await self._nats.close()

    async def open(self, *, create: bool) -> int | None:
        """The number of its last message, or None if it does not exist. Raises `JournalError`."""
        info = await persist(f"{self.title} could not be opened", partial(self._info, create))
        if info is None:
            return None
        config, state = info["config"], info["state"]
        for key, value in {**_NEEDED, "subjects": [self._records]}.items():
            if config.get(key) != value:
                found = json.dumps(config.get(key))
                raise JournalError(f"{self.title} has {key} {found}, and a journal needs {json.dumps(value)}")
        if config["num_replicas"] < self._replicas:
            kept = f"{self.title} has num_replicas {config['num_replicas']}"
            raise JournalError(f"{kept}, and the settings ask for {self._replicas}")
        if state["messages"] != state["last_seq"]:
            raise JournalError(f"{self.title} has lost messages: it was purged, or some were deleted")
        if config["max_msg_size"] > 2 * _HEADROOM:
            self.room = min(self.room, config["max_msg_size"] - _HEADROOM)
        return int(state["last_seq"])

    async def append(self, body: bytes, after: int) -> bool:
        """False if another message follows `after`. If it raises `Unanswered`, the message may yet land."""
        return await persist(f"{self.title} could not be written", partial(self._append, body, after))

    async def message(self, sequence: int) -> bytes | None:
        """From the node that leads the stream, so None means that there is none. Raises `Unanswered`."""
        try:
            answer = await self._api("MSG.GET", {"seq": sequence})
        except Refused as refusal:
            if refusal.code == _NO_MESSAGE:
                return None
            raise
        return base64.b64decode(answer["message"].get("data", ""))

    async def read(self, after: int) -> list[bytes]:
        """Some of the next messages, from any node, which may lag. Raises `Unanswered`."""
        client, request = (
            await self._nats.client(),
            {"seq": after + 1, "next_by_subj": self._records, **_READ},
        )
        bodies: list[bytes] = []
        try:
            inbox = await client.subscribe(client.new_inbox())
            try:
                await client.publish(
                    f"$JS.API.DIRECT.GET.{self.name}", json.dumps(request).encode(), reply=inbox.subject
                )
                while True:
                    message = await inbox.next_msg(ANSWER_SECONDS)
                    headers = message.headers or {}
                    if headers.get("Nats-Sequence") != str(after + len(bodies) + 1):
                        break
                    bodies.append(message.data)
            finally:
                await inbox.unsubscribe()
        except (OSError, errors.Error) as error:
            raise Unanswered(describe(error)) from None
        if not bodies and headers.get("Status") not in ("204", "404"):
            raise Unanswered(f"no node gives message {after + 1}")
        return bodies

    async def beat(self, writer: bytes) -> None:
        """An ordinary NATS message, which nothing stores. Raises `Unanswered`."""
        try:
            await (await self._nats.client()).publish(self._beats, writer)
        except (OSError, errors.Error) as error:
            raise Unanswered(describe(error)) from None

    def _hear(self, writer: bytes) -> None:
        if (count := self.heartbeats.get(writer)) is not None:
            self.heartbeats[writer] = count + 1

    async def _append(self, body: bytes, after: int) -> bool:
        """The header makes it safe to try again: at most one try can land, and then it is read back."""
        try:
            await self._nats.ask(self._records, body, {"Nats-Expected-Last-Sequence": str(after)})
        except Refused as refusal:
            found = await self.message(after + 1) if refusal.code == _WRONG_SEQUENCE else None
            if found is None:
                raise
            return found == body
        return True

    async def _info(self, create: bool) -> dict[str, Any] | None:
        client = await self._nats.client()
        version = client.connected_server_version
        if (version.major, version.minor) < _OLDEST_SERVER:
            raise JournalError(f"the NATS server is {version.major}.{version.minor}; a journal needs 2.11")
        self.room = min(self.room, client.max_payload - _HEADROOM)
        try:
            info = await self._api("INFO", {})
        except Refused as refusal:
            if refusal.code != _NO_STREAM:
                raise
            if not create:
                return None
            ours = {"name": self.name, "subjects": [self._records], "num_replicas": self._replicas}
            info = await self._api("CREATE", {**_NEEDED, **ours, "deny_delete": True, "deny_purge": True})
        if "cluster" in info and not info["cluster"].get("leader"):  # a node that lags may have answered
            raise Unanswered("NATS has elected no leader for it")
        return info

    async def _api(self, call: str, request: dict[str, Any]) -> dict[str, Any]:
        return await self._nats.ask(f"$JS.API.STREAM.{call}.{self.name}", json.dumps(request).encode())

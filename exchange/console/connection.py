"""One page's WebSocket, which carries all its calls and streams.

The page sends `{id, method, request, metadata}` to call, with `partition` if the call is for another, and
`{id}` alone to cancel. It gets any number of `{id, message}`, and then `{id, code, text}`.
"""

import asyncio
import json
import logging
from contextlib import suppress
from typing import Any, Final

from aiohttp import WSCloseCode, WSMsgType, web
from grpc import StatusCode

from exchange.console.calls import Calls, Context
from exchange.service.refusal import Refusal, over_limit

log: Final = logging.getLogger(__name__)
MAX_CALLS: Final = 64
MORE_PER_PARTITION: Final = 8
MAX_UNSENT: Final = 16
CLOSING_SECONDS: Final = 1.0


class Connection:
    def __init__(self, socket: web.WebSocketResponse, methods: Calls, other_partitions: int) -> None:
        self._socket: Final = socket
        self._methods: Final = methods
        self._max_calls: Final = MAX_CALLS + MORE_PER_PARTITION * other_partitions
        self._calls: Final[dict[int, asyncio.Task[None]]] = {}
        # While this is full the handlers wait, and the feeds' own rules for slow readers apply.
        self._unsent: Final[asyncio.Queue[str]] = asyncio.Queue(MAX_UNSENT)

    async def serve(self) -> None:
        """Until either direction ends."""
        both = [asyncio.create_task(self._read()), asyncio.create_task(self._write())]
        try:
            await asyncio.wait(both, return_when=asyncio.FIRST_COMPLETED)
        finally:
            tasks = [*both, *self._calls.values()]
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def close(self) -> None:
        """Lets the last answers out first."""
        with suppress(TimeoutError):
            async with asyncio.timeout(CLOSING_SECONDS):
                if self._calls:
                    await asyncio.wait(self._calls.values())
                await self._unsent.join()
        with suppress(TimeoutError):
            await asyncio.wait_for(self._socket.close(code=WSCloseCode.GOING_AWAY), CLOSING_SECONDS)

    async def _read(self) -> None:
        async for received in self._socket:
            frame = _frame(received.data) if received.type is WSMsgType.TEXT else None
            if frame is None or ("method" in frame and frame["id"] in self._calls):
                await self._socket.close(code=WSCloseCode.POLICY_VIOLATION, message=b"not a call")
                return
            await self._take(frame["id"], frame)
            await asyncio.sleep(0)  # frames that have arrived together must not hold up the market

    async def _take(self, number: int, frame: dict[str, Any]) -> None:
        if "method" not in frame:
            if number in self._calls:
                self._calls[number].cancel()
        elif len(self._calls) >= self._max_calls:
            await self._end(
                number, over_limit(f"the page has {self._max_calls} calls in progress, which is the limit")
            )
        else:
            task = self._calls[number] = asyncio.create_task(self._call(number, frame))
            task.add_done_callback(lambda _: self._calls.pop(number))

    async def _call(self, number: int, frame: dict[str, Any]) -> None:
        context = Context(frame["metadata"], lambda message: self._send(id=number, message=message))
        ending = Refusal(StatusCode.OK, "")
        try:
            await self._methods.run(
                frame["method"], frame.get("request", {}), frame.get("partition"), context
            )
        except Refusal as refusal:
            ending = refusal
        except Exception:
            log.exception("console call failed", extra={"method": frame["method"]})
            ending = Refusal(StatusCode.INTERNAL, "the call failed; the server's log says why")
        await self._end(number, ending)

    async def _end(self, number: int, ending: Refusal) -> None:
        await self._send(id=number, code=ending.code.name, text=ending.text)

    async def _send(self, **frame: object) -> None:
        await self._unsent.put(json.dumps(frame, separators=(",", ":")))

    async def _write(self) -> None:
        while True:
            await self._socket.send_str(await self._unsent.get())
            self._unsent.task_done()


def _frame(text: str) -> dict[str, Any] | None:
    try:
        frame = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if not isinstance(frame, dict) or type(frame.get("id")) is not int:
        return None
    is_sound = isinstance(frame.get("method", ""), str) and isinstance(frame.setdefault("metadata", {}), dict)
    return frame if is_sound and type(frame.get("partition", 0)) is int else None

"""The console of a real server in this process, and the page's side of its WebSocket."""

from collections import defaultdict, deque
from contextlib import asynccontextmanager
from copy import copy
from itertools import count

import aiohttp

from exchange.console.gateway import open_console
from tests.service.harness import running


class Socket:
    def __init__(self, socket, metadata):
        self.socket, self.metadata = socket, metadata
        self._where = {}
        self._numbers, self._waiting = count(1), defaultdict(deque)

    def at(self, partition):
        """The same socket, for calls to that partition."""
        elsewhere = copy(self)
        elsewhere._where = {"partition": partition}
        return elsewhere

    async def start(self, method, request=None):
        number = next(self._numbers)
        request = {} if request is None else request
        await self.socket.send_json(
            {"id": number, "method": method, "request": request, "metadata": self.metadata, **self._where}
        )
        return number

    async def read(self, number):
        while not self._waiting[number]:
            frame = await self.socket.receive_json()
            self._waiting[frame["id"]].append(frame)
        return self._waiting[number].popleft()

    async def attempt(self, method, request=None):
        """The first frame of the answer."""
        return await self.read(await self.start(method, request))

    async def call(self, method, request=None):
        frame = await self.attempt(method, request)
        assert "message" in frame, frame
        return frame["message"]

    async def code(self, method, request=None):
        return (await self.attempt(method, request)).get("code", "OK")


class Console:
    def __init__(self, floor, url, http):
        self.floor, self.url, self.http = floor, url, http
        self.origin = url.removesuffix("/")

    async def connect(self, metadata=None, **options):
        socket = await self.http.ws_connect(f"{self.url}socket", **{"origin": self.origin, **options})
        return Socket(socket, metadata or {})

    async def named(self, name):
        return await self.connect({"exchange-member": name})

    async def holding(self, token):
        return await self.connect({"authorization": f"Bearer {token}"})

    async def get(self, path="", method="GET", **headers):
        async with self.http.request(method, self.url + path, headers=headers) as response:
            await response.read()
            return response


@asynccontextmanager
async def console(trusting=True, **tables):
    """The server stops first, as it does under a page that is left open."""
    connector = aiohttp.TCPConnector(ssl=trusting)
    async with aiohttp.ClientSession(connector=connector) as http, running(**tables) as floor:
        yield Console(floor, await open_console(floor.server), http)

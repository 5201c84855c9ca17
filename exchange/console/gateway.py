"""Joins the console to a running server: the page's files, and its WebSocket."""

import asyncio
import logging
from pathlib import Path
from typing import Final

from aiohttp import web
from aiohttp.http import HttpProcessingError

from exchange.console.calls import Calls
from exchange.console.connection import CLOSING_SECONDS, Connection
from exchange.console.guards import HEADERS, Guard
from exchange.service import network
from exchange.service.server import Server

log: Final = logging.getLogger(__name__)
# Bytes that are not HTTP get their 400, and should not let a stranger fill the log with tracebacks.
log.addFilter(lambda record: not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError)))
MAX_FRAME_BYTES: Final = 256 << 10
HEARTBEAT_SECONDS: Final = 20.0
SOCKET_PATH: Final = "/socket"
_TYPES: Final = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


async def open_console(server: Server) -> str:
    """The page's URL. It closes when the server drains. Raises `SettingsError`."""
    return await Gateway(server).open(server.exchange.settings.console.port or 0)


class Gateway:
    def __init__(self, server: Server) -> None:
        settings = self._settings = server.exchange.settings
        self._server: Final = server
        self._tls: Final = network.tls_context(settings.server)
        self._guard: Final = Guard(settings.server.host, settings.console.hosts, self._tls is not None)
        self._methods: Final = Calls(server)
        self._connections: Final[set[Connection]] = set()
        self._files: Final = {
            f"/{path.name}": (path.read_bytes(), _TYPES[path.suffix])
            for path in Path(__file__).with_name("page").iterdir()
            if path.suffix in _TYPES
        }
        self._files["/"] = self._files.pop("/index.html")
        handler = web.Server(self._answer, logger=log, access_log=None, keepalive_timeout=HEARTBEAT_SECONDS)
        self._runner: Final = web.ServerRunner(handler, shutdown_timeout=CLOSING_SECONDS)

    async def open(self, port: int) -> str:
        listener, address = network.listen(self._settings.server.host, port)
        await self._runner.setup()
        await web.SockSite(self._runner, listener, ssl_context=self._tls).start()
        self._server.on_drained.append(self._close)
        return f"{'https' if self._tls else 'http'}://{address}/"

    async def _close(self) -> None:
        await asyncio.gather(*(connection.close() for connection in self._connections))
        await self._runner.cleanup()

    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        if objection := self._guard.objection(request.headers, needs_origin=request.path == SOCKET_PATH):
            return _refuse(403, objection)
        if request.method not in ("GET", "HEAD"):
            return _refuse(405, "The console takes only GET and HEAD.", Allow="GET, HEAD")
        if request.path == SOCKET_PATH:
            return await self._connect(request)
        if request.path not in self._files:
            return _refuse(404, "There is no such file.")
        body, kind = self._files[request.path]
        return web.Response(body=body, content_type=kind, charset="utf-8", headers=HEADERS)

    async def _connect(self, request: web.BaseRequest) -> web.StreamResponse:
        if self._server.gate.closing:
            return _refuse(503, "The server is shutting down.")
        if len(self._connections) >= self._settings.console.connections:
            return _refuse(503, f"{len(self._connections):,} pages are connected, which is the limit.")
        socket = web.WebSocketResponse(
            max_msg_size=min(MAX_FRAME_BYTES, self._settings.limits.message_bytes),
            heartbeat=HEARTBEAT_SECONDS,
            timeout=CLOSING_SECONDS,
            compress=False,
        )
        if not socket.can_prepare(request):
            return _refuse(400, "This is a WebSocket.")
        connection = Connection(socket, self._methods, len(self._server.gate.partitions.others))
        self._connections.add(connection)
        try:
            await socket.prepare(request)
            await connection.serve()
        finally:
            self._connections.discard(connection)
        return socket


def _refuse(status: int, text: str, **headers: str) -> web.Response:
    return web.Response(status=status, text=f"{text}\n", headers={**HEADERS, **headers})

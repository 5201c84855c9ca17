"""The server as a process, and the signals that stop it."""

import asyncio
import gc
import os
import signal
import threading
from contextlib import suppress
from functools import partial
from typing import Final

from exchange.cli.banner import banner
from exchange.cli.output import REFUSED, say
from exchange.fix.gateway import open_gateway
from exchange.journal.errors import JournalError
from exchange.service.away.link import call_from_thread
from exchange.service.server import Launch, Server, serving
from exchange.service.settings import SettingsError
from exchange.telemetry import TelemetryError
from venues.registry import VenueError

START_ERRORS: Final = (SettingsError, VenueError, JournalError, TelemetryError)


def run_server(launch: Launch, until_stdin_closes: bool) -> int:
    try:
        return asyncio.run(_serve(launch, until_stdin_closes))
    finally:
        launch.telemetry.shutdown()


async def _serve(launch: Launch, until_stdin_closes: bool) -> int:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        try:
            loop.add_signal_handler(number, stop.set)
        except NotImplementedError:  # Windows
            signal.signal(number, lambda *_: call_from_thread(loop, stop.set))
    if until_stdin_closes:
        threading.Thread(target=_watch_stdin, args=(loop, stop), daemon=True).start()
    gc.set_threshold(50_000, 20, 100)
    if (replication := launch.settings.journal.replication) is not None:
        access = replication.access(launch.settings.server.partition)
        from exchange.service.failover import take_turns  # only now is its library known to be there

        return 0 if await take_turns(launch, access, stop, partial(_attend, launch), say) else REFUSED
    async with serving(launch) as server:
        await _attend(launch, server)
        await stop.wait()
    return REFUSED if server.exchange.sequencer.failure else 0


async def _attend(launch: Launch, server: Server) -> None:
    fix_address = await open_gateway(server)
    console = await _open_console(server)
    gc.freeze()  # each pass of the cycle collector would otherwise walk all the libraries and series as well
    fix = [f"FIX 4.2 to {launch.settings.fix.comp_id} on {fix_address}"] if fix_address else []
    say(*banner(server, launch), *fix, *console, f"Listening on {server.address}")


async def _open_console(server: Server) -> list[str]:
    """Its line of the banner. A server without a console does not wait for the HTTP library to load."""
    if server.exchange.settings.console.port is None:
        return []
    from exchange.console.gateway import open_console

    return [f"Console at {await open_console(server)}"]


def _watch_stdin(loop: asyncio.AbstractEventLoop, stop: asyncio.Event) -> None:
    with suppress(OSError):
        while os.read(0, 4096):
            pass
    call_from_thread(loop, stop.set)

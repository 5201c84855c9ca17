"""Processes that stop together."""

import asyncio
import signal
from contextlib import suppress
from pathlib import Path
from typing import Final

STOP_SECONDS: Final = 30.0


class Group:
    """Each process's log is a file in the folder, and its output is passed on."""

    def __init__(self, folder: Path) -> None:
        self._folder: Final = folder
        self._processes: Final[list[asyncio.subprocess.Process]] = []
        self._stopping = False
        self.endings: Final[list[asyncio.Task[str]]] = []

    async def start(self, name: str, command: list[str], awaited: str = "") -> asyncio.Event:
        """The event is set once it prints a line that starts with `awaited`."""
        with (self._folder / f"{name}.log").open("ab") as log:
            # In a session of its own, so that Ctrl-C does not take NATS from servers that are draining.
            process = await asyncio.create_subprocess_exec(
                *command,
                cwd=self._folder,
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                stderr=log,
                start_new_session=True,
            )
        self._processes.append(process)
        say(f"{name}: process {process.pid}")
        settled = asyncio.Event()
        self.endings.append(asyncio.create_task(self._follow(name, process, awaited, settled)))
        return settled

    async def _follow(
        self, name: str, process: asyncio.subprocess.Process, awaited: str, settled: asyncio.Event
    ) -> str:
        assert process.stdout is not None
        async for line in process.stdout:
            say(f"{name}: {line.decode(errors='replace').rstrip()}")
            if line.startswith(awaited.encode()):
                settled.set()
        status = await process.wait()
        if status or not self._stopping:
            say(f"{name}: ended with status {status}")
        return name

    async def stop(self) -> None:
        self._stopping = True
        for number in (signal.SIGTERM, signal.SIGKILL):
            for process in self._processes:
                with suppress(ProcessLookupError):
                    process.send_signal(number)
            if self.endings:
                await asyncio.wait(self.endings, timeout=STOP_SECONDS)


def say(text: str) -> None:
    with suppress(OSError):  # a terminal that has closed must not keep the cluster from stopping
        print(text, flush=True)

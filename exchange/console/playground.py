"""Runs scenarios in a process of their own, which shares nothing with the market and can be stopped."""

import asyncio
import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Final

from grpc import StatusCode

from exchange.console.story import Json
from exchange.service.refusal import Refusal, check_count, over_limit

MAX_CHARACTERS: Final = 20_000
MAX_SECONDS: Final = 15
_HERE: Final = Path(__file__).parent
_EXAMPLES: Final = (_HERE / "examples", _HERE.parents[1] / "examples")
"""Where setup.py puts them in a wheel, and where they are in a checkout."""


def examples() -> Json:
    found = next(filter(None, (sorted(folder.glob("*.scenario")) for folder in _EXAMPLES)), [])
    return {path.stem: path.read_text(encoding="utf-8") for path in found}


class Playground:
    def __init__(self, seconds: float = MAX_SECONDS) -> None:
        self._seconds: Final = seconds
        self._turn: Final = asyncio.Lock()

    async def run(self, text: str) -> Json:
        """One at a time. Raises `Refusal`."""
        check_count("characters in the scenario", len(text), MAX_CHARACTERS)
        try:
            async with asyncio.timeout(self._seconds), self._turn:
                result: Json = json.loads(await _rehearse(text))
        except TimeoutError:
            raise over_limit(f"the scenario did not finish within {self._seconds:g} s") from None
        return result


async def _rehearse(text: str) -> bytes:
    pipe = asyncio.subprocess.PIPE
    # -P keeps the server's working folder off the import path.
    command = (sys.executable, "-P", "-m", "exchange.console.rehearsal")
    process = await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe, start_new_session=True)
    try:
        output, _ = await process.communicate(text.encode())
    except asyncio.CancelledError:
        with suppress(ProcessLookupError):
            process.kill()
        await process.communicate()
        raise
    if process.returncode:
        raise Refusal(StatusCode.INTERNAL, "the scenario's process failed, or ran out of memory")
    return output

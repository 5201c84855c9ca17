"""A real exchange in a process of its own, for tests."""

import os
import queue
import socket
import subprocess
import sys
import tempfile
import threading
import tomllib
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Final, Self

from exchange_client._arguments import Duration, Price
from exchange_client._async_client import AsyncClient
from exchange_client._client import Client, Operations
from exchange_client._errors import ExchangeError
from exchange_client._requests import AwayQuote

_SERIES: Final = "XYZ350119C00050000"
_CLASS: Final = f'\n[classes.XYZ]\nincrements = "penny"\nseries = ["{_SERIES}"]\n'
_READY: Final = "Listening on "
_START_SECONDS: Final = 60
_STOP_SECONDS: Final = 15


class PrivateExchange:
    """A running server on a free loopback port, whose clock moves only when told to.

    `settings` is TOML text, or the `Path` of a file. Unless they or a `chain` list something, there is one
    series, with no orders or away quotes. `data` is a folder for the journal, which `stop` and `start` then
    keep. If the settings have tokens, `token` is an operator's.
    """

    def __init__(
        self,
        *,
        settings: str | os.PathLike[str] = "",
        chain: str | os.PathLike[str] | None = None,
        data: str | os.PathLike[str] | None = None,
        token: str | None = None,
    ) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="exchange-")
        self._log = Path(self._folder.name, "log")
        self._final_log: str | None = None
        self._token = token
        self._clients: dict[tuple[str | None, str | None], Client] = {}
        self._process: subprocess.Popen[bytes] | None = None
        self._held = _hold_port()
        self.address = f"127.0.0.1:{self._held.getsockname()[1] if self._held else 0}"
        try:
            files = {"--config": self._settings_file(settings, chain), "--chain": chain, "--data": data}
            self._options = [f"{name}={os.path.abspath(path)}" for name, path in files.items() if path]
            self.start()
        except BaseException:
            self._release()
            raise

    @cached_property
    def series(self) -> str:
        """A symbol that is ready to trade: the first that is listed."""
        return self._operator.directory()[0].series

    @property
    def ops(self) -> Operations:
        return self._operator.ops

    @property
    def log(self) -> str:
        """What the server has written to stderr."""
        return self._log.read_text("utf-8", "replace") if self._final_log is None else self._final_log

    def client(self, member: str | None = None, *, token: str | None = None) -> Client:
        """The client of this member, which need not be declared. It is closed with the exchange."""
        known = self._clients.get((member, token))
        if known is None or known._inner._router.closed:
            known = self._clients[member, token] = Client(self.address, member=member, token=token)
        return known

    def async_client(self, member: str | None = None, *, token: str | None = None) -> AsyncClient:
        """A new asyncio client, for an `async with` block."""
        return AsyncClient(self.address, member=member, token=token)

    def set_away_quote(
        self,
        venue: str,
        *,
        bid: Price | None = None,
        offer: Price | None = None,
        bid_size: int = 10,
        offer_size: int = 10,
        series: str | None = None,
        firm: bool = True,
        token: str | None = None,
    ) -> None:
        """Quote as a venue. The simulated CBOE and MIAX then fill what is routed to that quote."""
        quote = AwayQuote(
            series=series or self.series,
            bid=bid,
            bid_size=0 if bid is None else bid_size,
            offer=offer,
            offer_size=0 if offer is None else offer_size,
            firm=firm,
        )
        if refusals := self.client(venue, token=token).publish_away_quotes(quote):
            raise ValueError(refusals[0].text)

    def advance(self, duration: Duration) -> datetime:
        """Move the clock, as by "250ms". Returns the new time, once all that was due has happened."""
        return self.ops.advance(duration)

    def start(self) -> None:
        """Start again after `stop`, on the same port."""
        if self._process is not None:
            raise RuntimeError("the exchange is already running")
        # The server also ends when its stdin closes, so it cannot outlive even a killed test run.
        command = [sys.executable, "-P", "-m", "exchange", "serve", "--clock=virtual", "--until-stdin-closes"]
        command += ["--host=127.0.0.1", f"--port={self.address.rpartition(':')[2]}", *self._options]
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log
            )
        try:
            self.address = self._await_address(self._process)
        except BaseException:
            self.stop(kill=True)
            raise

    def stop(self, *, kill: bool = False) -> None:
        """Stop the server and leave its clients open. With `kill`, it gets no chance to tidy up."""
        process, self._process = self._process, None
        if process is None or process.stdin is None:
            return
        try:
            if not kill:
                process.stdin.close()
                process.wait(_STOP_SECONDS)
        finally:
            process.kill()
            process.wait()
            process.stdin.close()

    def close(self) -> None:
        """Close the clients and stop the server, for good."""
        try:
            for client in self._clients.values():
                client.close()
        finally:
            try:
                self.stop()
            finally:
                self._final_log = self.log
                self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def _operator(self) -> Client:
        return self.client(token=self._token)

    def _release(self) -> None:
        if self._held is not None:
            self._held.close()
        self._folder.cleanup()

    def _settings_file(self, settings: str | os.PathLike[str], chain: object) -> str | os.PathLike[str]:
        if not isinstance(settings, str):
            return settings
        try:
            listed = bool(chain) or "classes" in tomllib.loads(settings)
        except tomllib.TOMLDecodeError as error:
            raise ValueError(f"settings must be TOML text, or the Path of a file: {error}") from None
        path = Path(self._folder.name, "settings.toml")
        path.write_text(settings if listed else settings + _CLASS, "utf-8")
        return path

    def _await_address(self, process: subprocess.Popen[bytes]) -> str:
        found: queue.SimpleQueue[str] = queue.SimpleQueue()
        threading.Thread(target=_watch_output, args=(process, found), daemon=True).start()
        try:
            address = found.get(timeout=_START_SECONDS)
        except queue.Empty:
            address = ""
        if not address:
            raise ExchangeError(f"the exchange did not start:\n{self.log}")
        return address


def _hold_port() -> socket.socket | None:
    """Keeps the port from other programs between `stop` and `start`. Only Linux lets the server share it."""
    if sys.platform != "linux":
        return None
    held = socket.socket()
    held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    held.bind(("127.0.0.1", 0))
    return held


def _watch_output(process: subprocess.Popen[bytes], found: queue.SimpleQueue[str]) -> None:
    """Reads to the end, so that the server never blocks on a full pipe."""
    assert process.stdout is not None
    with process.stdout as output:
        for line in output:
            text = line.decode(errors="replace")
            if text.startswith(_READY):
                found.put(text.removeprefix(_READY).split()[0])
    found.put("")

"""Runs one of QuickFIX's acceptance scripts against an acceptor on loopback.

A message must have exactly the fields that the script expects. Only their order, time stamps, BodyLength,
CheckSum and the wording of Text are ignored. It shares no code with the gateway.
"""

import asyncio
import re
import time
from datetime import UTC, datetime

PATIENCE = 8  # seconds for each expectation: more than any script waits, and less than the logon time-out
_LINE = re.compile(r"([iIeE])(?:([0-9]),)?(.*)")
_MESSAGE = re.compile(rb"(8=[^\x01]*\x019=([0-9]+)\x01(.*?\x01))10=([0-9]{3})\x01", re.S)
_ANY_VALUE = {"52", "60", "122", "58"}


class Wire(asyncio.Protocol):
    def __init__(self, hangs_up):
        """One that hangs up on a Logout spares the server its wait for an answer."""
        self.received, self.closed, self.hangs_up = b"", False, hangs_up

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        self.received += data
        if self.hangs_up and b"\x0135=5\x01" in data:
            self.transport.close()

    def connection_lost(self, error):
        self.closed = True

    def take(self):
        found = _MESSAGE.match(self.received)
        if found is None:
            return None
        assert (int(found[2]), int(found[4])) == (len(found[3]), sum(found[1]) % 256), found[0]
        self.received = self.received[found.end() :]
        return found[0].decode()


async def connect(port, hangs_up=False, **options):
    wire = Wire(hangs_up)
    await asyncio.get_running_loop().create_connection(lambda: wire, "127.0.0.1", port, **options)
    return wire


async def settle():
    """Lets a server on this event loop do all that it can without time passing."""
    for pause in (0, 0.002, 0):
        await asyncio.sleep(pause)
        for _ in range(20):
            await asyncio.sleep(0)


def complete(text, now):
    """Fills in the times, and BodyLength and CheckSum unless the script gives its own."""

    def stamp(found):
        return f"{datetime.fromtimestamp(now + int(found[1] or 0), UTC):%Y%m%d-%H:%M:%S}"

    text = re.sub(r"<TIME([+-][0-9]+)?>", stamp, text)
    text, mark, checksum = text.partition("\x0110=")
    text += "\x01" if mark else ""
    if "\x019=" not in text:
        first, _, body = text.partition("\x01")
        text = f"{first}\x019={len(body.encode())}\x01{body}"
    checksum = checksum or f"{sum(text.encode()) % 256:03d}\x01"
    return f"{text}10={checksum}".encode()


def comparable(message):
    fields = [field.split("=", 1) for field in message.split("\x01") if field]
    return sorted(
        (tag, "" if tag in _ANY_VALUE else value) for tag, value in fields if tag not in ("9", "10")
    )


async def run_script(path, port, clock=None):
    """With a virtual clock, time passes only while an expectation is not met."""
    wires = {}

    def now():
        return time.time() if clock is None else clock.now() / 1e9

    async def wait_for(look):
        deadline = now() + PATIENCE
        await settle()
        while not (found := look()) and now() < deadline:
            if clock is not None:
                clock.step(clock.now() + 10**9)
            await settle()
        return found

    try:
        for number, line in enumerate(path.read_text().splitlines(), 1):
            if (found := _LINE.match(line)) is None:
                continue
            verb, name, text = found.groups()
            wire, where = wires.get(name), f"{path.name}:{number}"
            if (verb, text) == ("i", "CONNECT"):
                wires[name] = await connect(port)
            elif verb == "i":
                wire.transport.close()
            elif verb == "I":
                wire.transport.write(complete(text, now()))
            elif verb == "E":
                message = await wait_for(wire.take)
                assert comparable(message or "") == comparable(text), f"{where}: got {message!r}"
            else:
                assert await wait_for(lambda wire=wire: wire.closed), f"{where}: still connected"
                assert not wire.received, f"{where}: got {wire.received!r}"
    finally:
        for wire in wires.values():
            wire.transport.abort()

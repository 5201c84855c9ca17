"""A member's FIX engine, as small as tests allow, and the real server with its gateway."""

import asyncio
import re
import time
from contextlib import asynccontextmanager

from exchange.fix.dictionary import DICTIONARY
from exchange.fix.gateway import open_gateway
from exchange.fix.validation import validate
from exchange.fix.wire import Frame, split
from tests.fix.scripts import complete, connect
from tests.journal.process import ServerProcess
from tests.service.harness import running

CALL = "55=XYZ|541=20350119|201=1|202=50"
SPREAD = "555=2|600=XYZ|608=OC|611=20350119|612=50|623=1|624=1|600=XYZ|608=OC|611=20350119|612=55|623=1|624=2"


def pairs(text):
    return {int(tag): value for tag, _, value in (each.partition("=") for each in text.split("|") if each)}


def changed(base, more):
    """A tag without a value is taken out."""
    return "|".join(f"{tag}={value}" for tag, value in (pairs(base) | pairs(more)).items() if value)


def order(name, more="", series=CALL):
    return changed(f"11={name}|{series}|54=1|38=5|40=2|44=1.05|77=O|204=1|60=<TIME>", more)


def tags_of(series):
    root, rest = series[:-15], series[-15:]
    return f"55={root}|541=20{rest[:6]}|201={int(rest[6] == 'C')}|202={int(rest[7:]) / 1000}"


def told(messages, *tags):
    """One line for each message: its type and these tags, with a dash for one that is absent."""
    return [" ".join(message[tag] or "-" for tag in (35, *tags)) for message in messages]


class Member:
    """Checks all that it receives against the dictionary."""

    def __init__(self, name="DEMO", target="ISE"):
        self.name, self.target, self.next_out = name, target, 1

    async def connect(self, port, **options):
        self.wire = await connect(port, **{"hangs_up": True, **options})
        return self

    async def log_on(self, port, more="", **options):
        await self.connect(port, **options)
        self.send("A", changed("98=0|108=300", more))
        self.logon = await self.read()
        return self

    def send(self, kind, body="", number=None):
        self.wire.transport.write(self.written(kind, body, number))

    def written(self, kind, body="", number=None):
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        text = f"8=FIX.4.2|35={kind}|34={number}|49={self.name}|52=<TIME>|56={self.target}|{body}"
        return complete(text.rstrip("|").replace("|", "\x01") + "\x01", time.time())

    async def read(self):
        """None once the connection is closed."""
        while (text := self.wire.take()) is None:
            if self.wire.closed:
                return None
            await asyncio.sleep(0.001)
        return validate(Frame("FIX.4.2", split(text.encode())[2:-1], len(text)), DICTIONARY)

    async def rest(self):
        return [message async for message in self._until(lambda message: False)]

    async def news(self):
        """All that the exchange has to say so far."""
        self.send("1", "112=news")
        return [message async for message in self._until(lambda message: message[112] == "news")]

    async def ask(self, kind, body):
        self.send(kind, body)
        return await self.news()

    async def next(self, count):
        """Another partition's reports may come after the answer to a TestRequest, so they are counted."""
        return [await self.read() for _ in range(count)]

    async def exchange(self, count, kind, body):
        self.send(kind, body)
        return await self.next(count)

    async def leave(self):
        self.send("5")
        return await self.rest()

    async def _until(self, is_last):
        while (message := await self.read()) is not None and not is_last(message):
            yield message


class Engine(Member):
    """Keeps its sequence, asks for gaps, and fills the exchange's, as any FIX engine does."""

    def __init__(self, *names):
        super().__init__(*names)
        self.next_in, self.sent, self.reports = 1, {}, []

    def enter(self, kind, body):
        self.sent[self.next_out] = kind, body
        self.send(kind, body)

    async def resume(self, port):
        self.has_asked = False
        await self.log_on(port)
        self.take(self.logon)

    async def listen(self, count):
        while len(self.reports) < count:
            self.take(await self.read())

    def take(self, message):
        number = int(message[34])
        assert message[35] not in ("3", "5"), message
        assert number >= self.next_in or message[43] == "Y"
        if message[35] == "2":
            for each in range(int(message[7]), self.next_out):
                kind, body = self.sent.get(each, ("4", f"123=Y|36={each + 1}"))
                self.send(kind, f"43=Y|122=<TIME>|{body}", each)
        if number > self.next_in and not self.has_asked:
            self.has_asked = True
            self.send("2", f"7={self.next_in}|16=0")
        elif number == self.next_in:
            self.next_in = int(message[36] or number + 1)
            self.reports += [message] if message[35] in "89j" else []


@asynccontextmanager
async def trading(data=None, fix=None, **tables):
    """Gives the gRPC floor, and the FIX port."""
    async with running(data=data, fix={"port": 0, **(fix or {})}, **tables) as floor:
        yield floor, int((await open_gateway(floor.server)).rpartition(":")[2])


class FixProcess(ServerProcess):
    def __init__(self, folder, port=0, settings=""):
        super().__init__(folder, f"[fix]\nport = {port}\n{settings}")

    def port(self):
        self.address()
        return fix_port_in(self.banner)


def fix_port_in(banner):
    """The latest that a process has announced."""
    return int(re.findall(r"FIX 4\.2 to ISE on 127\.0\.0\.1:([0-9]+)", banner)[-1])

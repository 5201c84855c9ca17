"""The adapter against a real server in this process, through a relay that can fail as a network does."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from exchange import price
from tests.service.harness import CALL, PUT, eventually, running
from venues import Quote, Route, VenueSetup
from venues.peer import PeerVenue

OUR_JOURNAL = "0a1b2c3d"


class Relay:
    """What it holds back stays on its way, even after the sender has gone."""

    def __init__(self):
        self.target = ""
        self.holds_requests = self.drops_answers = False
        self.held = []
        self._near, self._far = [], []

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._connect, "127.0.0.1", 0)
        self.address = f"127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_):
        self._server.close()
        for writer in self._near + self._far:
            writer.close()

    def cut(self):
        """Ends the present connections, and lets new ones work."""
        self.holds_requests = self.drops_answers = False
        for writer in self._near:
            writer.transport.abort()

    def release(self):
        for far, data in self.held:
            far.write(data)

    async def holding(self, route):
        await until(lambda: route.id.encode() in b"".join(data for _, data in self.held))

    async def _connect(self, requests, near):
        self._near.append(near)
        with suppress(OSError, asyncio.CancelledError):
            if self.target:
                answers, far = await asyncio.open_connection(*self.target.split(":"))
                self._far.append(far)
                await asyncio.gather(self._forward(requests, far), self._return(answers, near))
        near.close()

    async def _forward(self, requests, far):
        while data := await requests.read(65_536):
            if self.holds_requests:
                self.held.append((far, data))
            else:
                far.write(data)
        if all(writer is not far for writer, _ in self.held):
            far.close()

    async def _return(self, answers, near):
        while data := await answers.read(65_536):
            if not (self.drops_answers or near.is_closing()):
                near.write(data)
        near.close()


class Link:
    def __init__(self):
        self.quotes, self.published, self.answers = {}, [], {}
        self.is_alive, self.trouble, self.words = False, "", 0

    def publish(self, quotes):
        self.published += quotes
        self.quotes.update((quote.series, quote) for quote in quotes)
        self.is_alive, self.words = True, self.words + 1

    def answer(self, answer):
        assert self.answers.setdefault(answer.route_id, answer) == answer

    def disconnected(self, reason):
        self.is_alive, self.trouble = False, reason


class Rig:
    def __init__(self, relay):
        self.relay, self.listed = relay, {CALL: "penny", PUT: "penny"}
        self._peer, self._running = AsyncExitStack(), None

    async def start_peer(self, **tables):
        """In place of the one before."""
        await self.stop_peer()
        self.floor = await self._peer.enter_async_context(running(**tables))
        self.relay.target = self.floor.server.address
        self.maker, self.us = self.floor.named("MAKER"), self.floor.named("HOME")

    async def stop_peer(self):
        was_up, self.relay.target = self.relay.target, ""
        await self._peer.aclose()
        if was_up and self._running:
            await until(lambda: not self.link.is_alive)

    async def start_adapter(self, **options):
        """A new one, as after a restart of the exchange."""
        await self.stop_adapter()
        options = {"address": self.relay.address, "member": "HOME", **options}
        self.venue, self.link = PeerVenue(VenueSetup(name="FAR", options=options, series=self.listed)), Link()
        self._running = asyncio.create_task(self.venue.run(self.link))

    async def stop_adapter(self):
        running, self._running = self._running, None
        if running is not None:
            running.cancel()
            with suppress(asyncio.CancelledError):
                await running

    async def connected(self):
        await until(lambda: self.link.is_alive)

    async def shows(self, series=CALL, **sides):
        await until(lambda: self.link.quotes.get(series) == Quote(series=series, **sides))

    def send(self, route):
        return asyncio.create_task(self._answer(self.venue.route, route))

    def reconcile(self, route):
        return asyncio.create_task(self._answer(self.venue.reconcile, route))

    async def offered(self):
        return (await self.maker.top()).offer.size

    async def _answer(self, method, route):
        """Its fills, or None if it is left without an answer."""
        link = self.link
        await method(route, link)
        answer = link.answers.get(route.id)
        return answer and [(fill.size, fill.price) for fill in answer.fills]


@asynccontextmanager
async def rigged(**tables):
    """A connected adapter, and a peer that offers 10 at 1.10."""
    async with Relay() as relay:
        rig = Rig(relay)
        try:
            await rig.start_peer(**tables)
            await rig.maker.submit("sell", 10, "1.10")
            await rig.start_adapter()
            await rig.connected()
            yield rig
        finally:
            await rig.stop_adapter()
            await rig.stop_peer()


def buy(order, size=4, limit="1.10", series=CALL, **more):
    route_id = f"{OUR_JOURNAL}-{order}.1"
    return Route(id=route_id, series=series, side="buy", size=size, price=price(limit), **more)


async def until(condition):
    async def look():
        return condition()

    return await eventually(look)

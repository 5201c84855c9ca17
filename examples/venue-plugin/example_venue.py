"""A whole venue adapter. A real one talks to its market where this one looks in a dictionary."""

import asyncio
from dataclasses import replace

from venues import HEARTBEAT_SECONDS, Answer, Fill, Link, Route, VenueSetup


class ExampleVenue:
    """An example venue that quotes the market file's prices until its size is gone."""

    def __init__(self, setup: VenueSetup) -> None:
        if setup.options:
            raise ValueError(f"this adapter takes no options, but got {', '.join(setup.options)}")
        self.quotes = {quote.series: quote for quote in setup.quotes}
        # An adapter that runs for days should bound this, or ask its market instead.
        self.answers: dict[str, Answer] = {}

    async def run(self, link: Link) -> None:
        link.publish(self.quotes.values())
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            link.heartbeat()

    async def route(self, route: Route, link: Link) -> None:
        if route.id not in self.answers:
            self.answers[route.id] = Answer(route_id=route.id, fills=self.execute(route))
        if route.series in self.quotes:
            # The exchange holds the routed size off this quote until it is published again.
            link.publish([self.quotes[route.series]])
        link.answer(self.answers[route.id])

    async def reconcile(self, route: Route, link: Link) -> None:
        # Recording the empty answer is what bars the id, should the route still arrive.
        unknown = Answer(route_id=route.id, reason="the route never arrived")
        link.answer(self.answers.setdefault(route.id, unknown))

    def execute(self, route: Route) -> tuple[Fill, ...]:
        quote = self.quotes.get(route.series)
        if quote is None:
            return ()
        side, sign = ("offer", 1) if route.side == "buy" else ("bid", -1)
        price, displayed = getattr(quote, side), getattr(quote, f"{side}_size")
        size = min(route.size, displayed)
        if size == 0 or sign * price > sign * route.price:
            return ()
        self.quotes[route.series] = replace(quote, **{f"{side}_size": displayed - size})
        return (Fill(size=size, price=price),)

"""The demo: a real server on a free loopback port, two stories, and a trace."""

import asyncio
import sys
from contextlib import AsyncExitStack
from datetime import date
from typing import Final

from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter
from rich.console import Console

from exchange.cli import describe
from exchange.cli.banner import INTERPRETED
from exchange.cli.output import MISTAKE, REFUSED, encodable, fail, say
from exchange.cli.process import START_ERRORS
from exchange.engine.increments import INCREMENTS
from exchange.engine.prices import DOLLAR, dollars
from exchange.engine.record import COMPILED
from exchange.service.sample import sample_chain
from exchange.service.server import Launch, serving
from exchange.service.settings import Settings, with_server
from exchange.telemetry import Telemetry, tree
from exchange_client import AsyncClient, AwayQuote, ExchangeError, Outcome, Quote
from venues.chain import Chain

EXAMPLE: Final = "FILING991218C00050000"
MOST_CONTRACTS: Final = 60


class Tour:
    def __init__(self, clients: dict[str, AsyncClient]) -> None:
        self._clients: Final = clients
        self._me: Final = clients["DEMO"]

    async def do_not_route(self) -> None:
        _heading("1. A Do Not Route order: the example in SR-ISE-2022-11")
        await self._me.ops.add_series(EXAMPLE)
        await self._away("MIAX", "0.95", "1.20", "")
        say("A Market Maker quotes 1.00 x 1.15 here.")
        quote = Quote(series=EXAMPLE, bid="1.00", bid_size=10, offer="1.15", offer_size=10)
        await self._clients["MM"].quote(quote)
        await self._away("CBOE", "1.00", "1.12", "")
        say("Buy 5 at 1.15, DNR. It may neither trade through CBOE nor lock it.")
        await self._show(await self._me.buy(series=EXAMPLE, size=5, price="1.15", routing="DNR"))
        await self._away("MIAX", "1.00", "1.10", " That crosses our displayed bid, so it is not protected.")
        say("The Market Maker sells 5 at 1.09, and gets the price at which the order is booked.")
        await self._show(
            await self._clients["MM"].sell(series=EXAMPLE, size=5, price="1.09", capacity="MARKET_MAKER")
        )

    async def find(self, series: str, limit: int) -> str:
        _heading(f"2. A FIND order in {series}")
        for market in await self._me.away_markets(series=series):
            say(f"Simulated {market.venue} shows {describe.lot(market.bid)} x {describe.lot(market.offer)}.")
        offer = (await self._me.top(series)).away_offer
        size = min(offer.size if offer else 1, MOST_CONTRACTS)
        say(f"Buy {size} at {dollars(limit)}, FIND. It is exposed here for one Route Timer, and then routed.")
        async with await self._me.stream_reports() as reports:
            outcome = await self._me.buy(series=series, size=size, price=dollars(limit), routing="FIND")
            while True:
                report = await reports.next(timeout=5)
                say(f"  {describe.step(report)}")
                if report.order and report.order.finished:
                    say(describe.order(report.order))
                    return outcome.order_id

    async def _away(self, venue: str, bid: str, offer: str, remark: str) -> None:
        say(f"Simulated {venue} quotes {bid} x {offer}.{remark}")
        quote = AwayQuote(series=EXAMPLE, bid=bid, bid_size=10, offer=offer, offer_size=10)
        await self._clients[venue].publish_away_quotes(quote)

    async def _show(self, outcome: Outcome) -> None:
        top = await self._me.top(EXAMPLE)
        say(*(f"  {describe.step(report)}" for report in outcome.reports))
        say(f"  We now display {describe.lot(top.bid)} x {describe.lot(top.offer)}.")


def take_tour(chain: Chain | None, day: date | None) -> None:
    spans = InMemorySpanExporter()
    try:
        telemetry = Telemetry.from_environment(spans)
        try:
            order_id = asyncio.run(_trade(chain or sample_chain(), day, telemetry))
            telemetry.flush()
        finally:
            telemetry.shutdown()
    except START_ERRORS as error:
        fail(str(error), MISTAKE)
    except ExchangeError as error:
        fail(str(error), REFUSED)
    _heading("3. Its trace")
    ours = [
        span
        for span in spans.get_finished_spans()
        if (span.attributes or {}).get("exchange.order_id") == order_id
    ]
    console = Console(width=None if sys.stdout.isatty() else 120)
    with console.capture() as drawn:
        console.print(tree.draw(ours))
    sys.stdout.write(encodable(drawn.get(), sys.stdout))  # `say` would escape its colours
    say("", "Next: `exchange serve --simulate`, or `exchange run` on a scenario of your own.")


async def _trade(chain: Chain, day: date | None, telemetry: Telemetry) -> str:
    settings = with_server(Settings(), port=0, business_date=day)
    launch = Launch(settings=settings, chain=chain, telemetry=telemetry)
    async with serving(launch) as server, AsyncExitStack() as stack:
        clients = {
            name: await stack.enter_async_context(AsyncClient(server.address, member=name))
            for name in ("DEMO", "MM", "CBOE", "MIAX")
        }
        listed = await clients["DEMO"].directory()
        names, build = (
            ", ".join(each.root for each in chain.classes),
            "compiled" if COMPILED else "interpreted",
        )
        say(f"The exchange ({build}) is on {server.address}, and lists {len(listed):,} series of {names}.")
        say(*([] if COMPILED else [INTERPRETED]), *(f"Note: {text}" for text in chain.notes))
        series, limit = _choose(chain, {each.series for each in listed if each.status.state == "OPEN"})
        tour = Tour(clients)
        await tour.do_not_route()
        return await tour.find(series, limit)


def _choose(chain: Chain, trading: set[str]) -> tuple[str, int]:
    """A series offered at about a dollar, with a bid below that if any has one, and its offer as a limit."""
    offered = [
        (
            not quote.bid_size,
            abs(quote.offer - DOLLAR),
            quote.series,
            -INCREMENTS[each.increments].floor(-quote.offer),
        )
        for each in chain.classes
        for quote in each.quotes
        if quote.offer_size and quote.bid < quote.offer and quote.series in trading
    ]
    if not offered:
        fail(
            "the chain has no unexpired series with an offer above its bid; --date sets the business date",
            MISTAKE,
        )
    return min(offered)[2:]


def _heading(text: str) -> None:
    say("", text, "-" * len(text))

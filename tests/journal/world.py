"""Members, an operator, a venue and a broker-dealer that load a real server, and outlive it."""

import asyncio
import signal
import time
from contextlib import asynccontextmanager
from functools import partial
from random import Random

import grpc

from exchange.v1 import away_quote_pb2 as away
from exchange.v1 import operations_pb2 as ops
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.away_quote_pb2_grpc import AwayQuoteServiceStub
from exchange.v1.operations_pb2_grpc import OperationsServiceStub
from exchange.v1.order_entry_pb2_grpc import OrderEntryServiceStub
from tests.journal import broker
from tests.journal.parties import AwayMarket, Trader
from tests.journal.process import PATIENCE, SERVER_LOST, ServerProcess
from tests.journal.requests import UNARY

SETTINGS = "[journal]\nsnapshot_every = 200\n"
ROOTS = ("ABC", "XYZ")


def named(party):
    return [("exchange-member", party.name)]


async def send_unary(stub, trader, requests):
    for request in requests:
        kind = request.WhichOneof("kind")
        response = await getattr(stub, UNARY[kind])(getattr(request, kind), metadata=named(trader))
        trader.acknowledge(request, response.outcome)


async def trade_unary(stub, trader):
    while True:
        await send_unary(stub, trader, trader.next_requests(1))


async def trade_in_batches(stub, trader):
    call = stub.StreamBatches(metadata=named(trader))
    while True:
        requests = trader.next_requests(trader.random.randint(1, 6))
        await call.write(pb.StreamBatchesRequest(requests=requests))
        response = await call.read()
        if response is grpc.aio.EOF:
            return
        for request, outcome in zip(requests, response.outcomes, strict=True):
            trader.acknowledge(request, outcome)


async def listen(stub, trader):
    request = pb.StreamReportsRequest(after_sequence=len(trader.heard))
    async for message in stub.StreamReports(request, metadata=named(trader)):
        trader.hear(message.reports)


async def read_routes(call, market, answers, routed):
    async for message in call:
        for route in message.routes:
            answers.append((route.route_id, market.execute(route.route_id, route.size, route.price)))
            routed.set()
        answers += [(route.route_id, market.reconcile(route.route_id)) for route in message.reconcile]


async def answer_late(call, market, answers):
    """The delay keeps routes in flight, so that a kill finds some executed and not yet answered for."""
    while True:
        message = away.ConnectVenueRequest(quotes=market.quotes())
        due = answers[:]
        answers.clear()
        for route_id, fills in due:
            message.answers.add(route_id=route_id, fills=[{"size": s, "price": p} for s, p in fills])
        await asyncio.sleep(market.random.uniform(0.01, 0.08))
        await call.write(message)


async def disturb(channel, traders, random, disturbed):
    """Halts and Kill Switches, each soon ended: by the next server, if this one is killed meanwhile."""
    stub, operations = OrderEntryServiceStub(channel), OperationsServiceStub(channel)
    while True:
        await asyncio.sleep(random.uniform(0.01, 0.05))
        for root in ROOTS:
            await operations.Resume(ops.ResumeRequest(root=root, without_quote=True))
        for trader in traders:
            await operations.ReenableMember(ops.ReenableMemberRequest(name=trader.name))
        await asyncio.sleep(random.uniform(0, 0.15))
        await operations.Halt(ops.HaltRequest(root=random.choice(ROOTS)))
        await stub.KillSwitch(pb.KillSwitchRequest(), metadata=named(random.choice(traders)))
        disturbed.set()


@asynccontextmanager
async def running(coroutines):
    """Losing the server ends these quietly. Anything else fails the test."""
    tasks = [asyncio.create_task(each) for each in coroutines]
    try:
        yield tasks
    finally:
        for task in tasks:
            task.cancel()
        for ended in await asyncio.gather(*tasks, return_exceptions=True):
            if isinstance(ended, grpc.RpcError):
                assert ended.code() in SERVER_LOST, ended
            elif isinstance(ended, Exception) and not isinstance(ended, asyncio.InvalidStateError):
                raise ended


def kill_after(server, seconds):
    time.sleep(seconds)
    return server.kill()


class World:
    def __init__(self, folder, seed):
        self.random, names, auctions = Random(seed), ("ALFA", "BRAVO", "ECHO", "GOLF"), []
        self.traders = [Trader(name, Random(f"{seed}{name}"), auctions) for name in names]
        self.plug_ins = folder.with_name("plug-ins")
        self.books, settings = broker.install(self.plug_ins, refuses=0.3)
        self.settings = SETTINGS + settings
        self.serve = partial(ServerProcess, folder, self.settings, plug_ins=self.plug_ins)
        self.operator = Random(f"{seed}operator")
        self.market = AwayMarket("BOX", Random(f"{seed}BOX"))

    def venue(self, channel, routed):
        call, answers = AwayQuoteServiceStub(channel).ConnectVenue(metadata=named(self.market)), []
        return [read_routes(call, self.market, answers, routed), answer_late(call, self.market, answers)]

    def load(self, channel, routed, disturbed):
        stub = OrderEntryServiceStub(channel)
        work = [*self.venue(channel, routed), disturb(channel, self.traders, self.operator, disturbed)]
        for trader, trade in zip(self.traders, (trade_unary, trade_in_batches) * 2, strict=True):
            work += [trade(stub, trader), listen(stub, trader)]
        return running(work)

    async def load_until_killed(self, server):
        async with grpc.aio.insecure_channel(server.address()) as channel:
            routed, disturbed = asyncio.Event(), asyncio.Event()
            async with self.load(channel, routed, disturbed):
                await asyncio.wait_for(routed.wait(), PATIENCE)
                if self.random.random() < 0.4:  # or a slow machine would always be killed before a halt
                    await asyncio.wait_for(disturbed.wait(), PATIENCE)
                # From a thread, since this loop runs mostly just after the server has answered.
                status = await asyncio.to_thread(kill_after, server, self.random.uniform(0, 0.25))
                assert status == -signal.SIGKILL, server.log.read_text()
                await asyncio.sleep(0.02)  # what it sent before it died counts as acknowledged

    async def settle(self, server):
        """Every member's reports and orders, once all that was open has been answered for."""
        async with grpc.aio.insecure_channel(server.address()) as channel, asyncio.timeout(PATIENCE * 5):
            stub, operations = OrderEntryServiceStub(channel), OperationsServiceStub(channel)
            await operations.SetRouting(ops.SetRoutingRequest(on=False))
            for trader in self.traders:
                await send_unary(stub, trader, list(trader.unanswered.values()))
            async with running(self.venue(channel, asyncio.Event())):
                while (await operations.ListRoutes(ops.ListRoutesRequest())).total:  # noqa: ASYNC110
                    await asyncio.sleep(0.02)
            for root in ROOTS:  # nothing changes in a halted class while it is being read
                await operations.Halt(ops.HaltRequest(root=root))
            while (await operations.ListStockOrders(ops.ListStockOrdersRequest())).total:  # noqa: ASYNC110
                await asyncio.sleep(0.02)
            for trader in self.traders:
                trader.hear(await read_reports(stub, trader, len(trader.heard)))
            reports = {trader.name: await read_reports(stub, trader, 0) for trader in self.traders}
            return reports, {trader.name: await read_orders(stub, trader) for trader in self.traders}


async def read_reports(stub, trader, after):
    call, reports = (
        stub.StreamReports(pb.StreamReportsRequest(after_sequence=after), metadata=named(trader)),
        [],
    )
    async for message in call:
        reports += message.reports
        if after + len(reports) >= message.last_sequence:
            call.cancel()
            return reports


async def read_orders(stub, trader):
    request, orders = pb.ListOrdersRequest(include_finished=True), []
    while True:
        page = await stub.ListOrders(request, metadata=named(trader))
        orders += page.orders
        if not page.next_page_token:
            return orders
        request.page_token = page.next_page_token

"""The real server in this process, on a free loopback port, and callers that use the raw stubs."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager
from functools import wraps

import grpc
import pytest
from google.protobuf import descriptor_pool, message_factory

from exchange import MILLISECOND, price
from exchange.service.sample import SAMPLE_SERIES
from exchange.service.server import SERVICES, Launch, serving
from exchange.service.settings import parse_settings
from exchange.service.tokens import token_hash
from exchange.v1 import reports_pb2, types_pb2

CALL, PUT = SAMPLE_SERIES, "XYZ350119P00050000"
METHODS = {
    method.name: method
    for service in SERVICES
    for method in descriptor_pool.Default().FindServiceByName(service).methods
}
PATIENCE = 120


def in_loop(test):
    """Runs an async test, and fails one that hangs."""

    @wraps(test)
    def run(*arguments, **fixtures):
        asyncio.run(asyncio.wait_for(test(*arguments, **fixtures), PATIENCE))

    return run


def path_of(name):
    return f"/{METHODS[name].containing_service.full_name}/{name}"


def request_type(name):
    return message_factory.GetMessageClass(METHODS[name].input_type)


class Caller:
    """`caller.GetOrder(order=...)` calls that RPC with a request of those fields."""

    def __init__(self, channel, metadata):
        self.channel, self.metadata = channel, tuple(metadata.items())

    def __getattr__(self, name):
        if name not in METHODS:
            raise AttributeError(name)
        return lambda **fields: self.start(name, request_type(name)(**fields))

    def start(self, name, request=None):
        """A request is a message, or bytes. A stream of requests is written to the call."""
        method = METHODS[name]
        kind = "_".join(
            "stream" if is_ else "unary" for is_ in (method.client_streaming, method.server_streaming)
        )
        call = getattr(self.channel, kind)(
            path_of(name),
            request_serializer=lambda message: _serialized(name, message),
            response_deserializer=message_factory.GetMessageClass(method.output_type).FromString,
        )
        return (
            call(metadata=self.metadata) if method.client_streaming else call(request, metadata=self.metadata)
        )

    async def attempt(self, name, request=b""):
        """The first response of any kind of RPC."""
        call = self.start(name, request)
        try:
            if METHODS[name].client_streaming:
                return await converse(call, request)
            return await (call.read() if METHODS[name].server_streaming else call)
        finally:
            call.cancel()

    async def submit(self, *arguments, **more):
        return await self.enter(terms(*arguments, **more))

    async def enter(self, order):
        return (await self.SubmitOrder(terms=order)).outcome

    async def auction(self, mechanism, order, contras=({},), **more):
        request = {"mechanism": f"MECHANISM_{mechanism}", "terms": order, "contras": contras, **more}
        return (await self.SubmitAuction(**request)).outcome

    async def order(self, outcome):
        """The order of an earlier outcome, as it is now."""
        return (await self.GetOrder(order={"order_id": outcome.order.order_id})).order

    async def reports(self):
        """All that there are so far."""
        call, found = self.StreamReports(after_sequence=0), []
        last = (await call.read()).last_sequence
        while len(found) < last:
            found += (await call.read()).reports
        call.cancel()
        return found

    async def state(self, series=CALL):
        return types_pb2.TradingState.Name((await self.top(series)).status.state).removeprefix(
            "TRADING_STATE_"
        )

    async def advance(self, milliseconds):
        await self.AdvanceClock(duration=milliseconds * MILLISECOND)

    async def top(self, series=CALL):
        return (await self.attempt("StreamTopOfBook", {"filter": {"series": [series]}})).tops[0]

    async def venue(self, name):
        return next((each for each in (await self.GetStatus()).venues if each.venue == name), None)


class Floor:
    def __init__(self, server, channel):
        self.server, self.channel = server, channel

    def named(self, name):
        return Caller(self.channel, {"exchange-member": name})

    def holding(self, token, **metadata):
        return Caller(self.channel, {"authorization": f"Bearer {token}", **metadata})

    def member(self, name):
        """One that was set up by `with_tokens`."""
        return self.holding(token_of(name))


@asynccontextmanager
async def running(*, data=None, simulate=False, factories=None, credentials=None, **tables):
    """Takes the tables of a settings file. By default the clock is virtual and there are no venues."""
    tables = {"venues": {}, **tables, "server": {"port": 0, "clock": "virtual", **tables.get("server", {})}}
    launch = Launch(settings=parse_settings(tables), data=data, simulate=simulate, factories=factories or {})
    async with AsyncExitStack() as stack:
        server = await stack.enter_async_context(serving(launch))
        yield Floor(server, await stack.enter_async_context(connect(server.address, credentials)))


def connect(address, credentials=None, options=()):
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1), *options]
    if credentials is None:
        return grpc.aio.insecure_channel(address, options)
    return grpc.aio.secure_channel(address, credentials, options)


def token_of(name):
    return f"secret-of-{name.lower()}"


def with_tokens(**members):
    return {name: {**table, "token_sha256": token_hash(token_of(name))} for name, table in members.items()}


def terms(side="buy", size=5, limit="1.05", series=CALL, **more):
    return {"side": f"SIDE_{side.upper()}", "size": size, "price": price(limit), "series": series, **more}


def leg(side, series, ratio=1):
    return {"side": f"SIDE_{side.upper()}", "series": series, "ratio": ratio}


def spread(side, size, limit, legs, **more):
    sign = -1 if limit.startswith("-") else 1
    return {**terms(side, size, series="", legs=legs, **more), "price": sign * price(limit.lstrip("-"))}


def quote(bid="1.00", offer="1.10", size=10, series=CALL, **more):
    sides = {"bid": price(bid), "bid_size": size, "offer": price(offer), "offer_size": size}
    return {"series": series, **sides, **more}


def kinds(reports):
    return [reports_pb2.ReportKind.Name(each.kind).removeprefix("REPORT_KIND_") for each in reports]


def fills(reports):
    return [each for each in reports if each.kind == reports_pb2.REPORT_KIND_FILL]


def legs_of(fill):
    sides = {types_pb2.SIDE_BUY: "buy", types_pb2.SIDE_SELL: "sell"}
    return [(sides[each.side], each.size, each.series, each.price) for each in fill.execution.legs]


def reason(rejection):
    return types_pb2.RejectReason.Name(rejection.reason).removeprefix("REJECT_REASON_")


def quantities(order):
    return order.filled, order.open, order.away, order.cancelled


async def converse(call, request):
    """Write to a stream and read its answer. A write can lose a race with the status, so the read tells."""
    try:
        await call.write(request)
    except (asyncio.InvalidStateError, grpc.aio.AioRpcError):
        await call.code()
    return await call.read()


async def refused(awaitable, code):
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        await awaitable
    assert caught.value.code().name == code, caught.value.details()
    return caught.value.details()


async def read_to_end(call):
    while await call.read() is not grpc.aio.EOF:
        pass


async def eventually(look):
    """For what runs on real time, or follows a connection's end. `in_loop` sets the deadline."""
    while not (found := await look()):  # noqa: ASYNC110
        await asyncio.sleep(0.01)
    return found


def _serialized(name, message):
    if isinstance(message, bytes):
        return message
    return (request_type(name)(**message) if isinstance(message, dict) else message).SerializeToString()

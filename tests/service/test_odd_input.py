"""The sequencer stops at any exception, so no input may cause one. A failure replays from its seed."""

from random import Random

import grpc
import pytest
from google.protobuf.descriptor import FieldDescriptor

from exchange.v1 import types_pb2
from exchange.v1.order_entry_pb2 import StockLeg
from exchange.v1.reports_pb2 import OrderTerms
from tests.service.harness import (
    CALL,
    METHODS,
    PUT,
    converse,
    in_loop,
    kinds,
    leg,
    quote,
    request_type,
    running,
    terms,
)

EXTREMES = {
    FieldDescriptor.TYPE_INT32: [0, -1, 999_999, 1_000_000, 2**31 - 1, -(2**31)],
    FieldDescriptor.TYPE_INT64: [0, -1, 1, 100, 999_999_900, 10**10, 10**10 + 1, 2**63 - 1, -(2**63)],
    FieldDescriptor.TYPE_UINT32: [0, 1, 2**32 - 1],
    FieldDescriptor.TYPE_UINT64: [0, 1, 2**63, 2**64 - 1],
    FieldDescriptor.TYPE_ENUM: [0, -1, 99, 2**31 - 1],
    FieldDescriptor.TYPE_STRING: [
        *("", " ", "\0", "\n", "ß" * 64, "😀" * 64, "x" * 300, "²", "٣", "-1", "0", "9" * 19, "9" * 64, "*"),
        *(
            "%s{0}",
            "'; --",
            "\ufeff",
            "XYZ351399C00050000",
            "xyz   350119c00050000",
            "0001-01-01",
            "9999-12-31",
            f"+1:{CALL},-1:{PUT}",
        ),
    ],
}
PRICES = [9_500, 10_000, 10_500, 11_000, 11_500]
PLAUSIBLE = {
    **dict.fromkeys(["price", "bid", "offer"], PRICES),
    **{
        name: [0, 10**8, 10**9]
        for name in ("interval", "orders_interval", "contracts_interval", "purges_interval")
    },
    **{
        name: [10**6, 10**8]
        for name in ("route_timer", "posting_period", "imbalance_timer", "market_order_timeout")
    },
    **{name: [0, 10**9] for name in ("max_order_value", "max_daily_value")},
    **{name: [0, 1, 2] for name in ("add_liquidity", "refresh", "refresh_range", "post_only")},
    **{name: ["XYZ", "ABC"] for name in ("root", "underlying", "underlyings", "classes")},
    **{name: ["A", "B", "FAR", "CBOE"] for name in ("venue", "pmm", "preferred", "firm")},
    **{name: [""] for name in ("journal_id", "page_token")},
    "series": [CALL, CALL, CALL, PUT, "ABC350119C00050000"],
    "name": ["B", "C"],
    "auction_period": [10**8, 10**9],
    "max_legging_legs": [2, 3],
    "increments": ["penny", "nickel"],
    "date": ["", "2030-01-01", "20300102"],
    "duration": [10**6, 2 * 10**8],
    "stop_price": [0, *PRICES],
    "expire_date": ["", "2034-01-02"],
    "time_in_force": [1, 2, 3, 4, 5, 6],
    "extra_imbalances": [0, 2],
    "session": [1, 1, 2, 3],
    "state": [1, 1, 2, 3],
    "display_size": [0, 0, 1],
    "order_type": [0, 0, 0, 0, 1, 2, 3],
    "traceparent": [f"00-{'a' * 32}-{'b' * 16}-01"],
    "new_token": [False],  # it would shut the test out
    **{name: [False] * 9 + [True] for name in ("iso", "all_or_none", "non_firm", "timed_cancel")},
}
BUSY = ["SubmitOrder"] * 12 + ["ReplaceOrder", "StreamBatches", "AdvanceClock", "SubmitQuotes"] * 4
BUSY += ["SubmitAuction"] * 6
STOCK = {"side": "SIDE_BUY", "shares": 100, "price": 500_000}
STRATEGIES = [
    ([leg("buy", CALL), leg("sell", PUT)], [-500, 0, 500]),
    ([leg("buy", PUT), leg("sell", CALL)], [-500, 0, 500]),
    ([leg("sell", CALL), leg("buy", "XYZ")], [489_000, 489_500]),
]
CODES = {"INVALID_ARGUMENT", "NOT_FOUND", "PERMISSION_DENIED", "RESOURCE_EXHAUSTED", "OUT_OF_RANGE"}
CODES |= {"FAILED_PRECONDITION", "ALREADY_EXISTS"}
TERMS = OrderTerms.DESCRIPTOR
OPTIONAL_TERMS = set(TERMS.fields_by_name) - {"series", "side", "size", "price", "capacity", "routing"}
UNKNOWN_FIELD = b"\xf8\x3f\x01"


class Inventor:
    """Most values are plausible, so that the odd ones get as far as the engine and the journal."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.known = {"order_id": ["1"], "route_id": ["1"], "client_order_id": [*"abc", *[""] * 20]}

    def request(self, name):
        oddness = self.random.choice([0, 0.05, 0.2, 1])
        if name == "SubmitAuction" and oddness < 1:
            return self.auction(oddness)
        return self.fill(request_type(name)(), oddness)

    def auction(self, oddness):
        """Random terms hardly ever agree, so this is a sound one with a few of them changed."""
        random, customer = self.random, {"capacity": "CAPACITY_PRIORITY_CUSTOMER"}
        order = terms(random.choice(["buy", "sell"]), 1_000, "1.07", **customer)
        request = request_type("SubmitAuction")(
            mechanism=random.randint(1, 6), terms=order, contras=[customer]
        )
        if request.mechanism == types_pb2.MECHANISM_BLOCK:
            request.ClearField("contras")
        elif request.mechanism == types_pb2.MECHANISM_QCC:
            request.stock.MergeFrom(StockLeg(**STOCK))
        self.perhaps_complex(request.terms, oddness)
        for message in (request, request.terms, *request.contras):
            self.disturb(message, oddness)
        return request

    def perhaps_complex(self, order, oddness):
        if self.random.random() < 0.3:
            legs, prices = self.random.choice(STRATEGIES)
            order.series, order.price = "", self.random.choice(prices)
            order.ClearField("legs")
            for each in legs:
                self.disturb(order.legs.add(**each), oddness)

    def disturb(self, message, oddness):
        for field in message.DESCRIPTOR.fields:
            if self.random.random() < oddness / 3:
                self.set(message, field, 0.5)

    def fill(self, message, oddness):
        random = self.random
        for field in random.sample(list(message.DESCRIPTOR.fields), len(message.DESCRIPTOR.fields)):
            if field.containing_oneof and random.random() < 0.5:
                continue
            if field.name in OPTIONAL_TERMS and message.DESCRIPTOR is TERMS and random.random() < 0.8:
                continue  # most combinations of them conflict
            for _ in range(random.randrange(4) if field.is_repeated else 1):
                self.set(message, field, oddness)
        if message.DESCRIPTOR is TERMS:
            self.perhaps_complex(message, oddness)
        if random.random() < oddness / 10:
            message.MergeFromString(UNKNOWN_FIELD)
        return message

    def set(self, message, field, oddness):
        held = getattr(message, field.name)
        if field.message_type:
            self.fill(held.add() if field.is_repeated else held, oddness)
        elif field.is_repeated:
            held.append(self.value(field, oddness))
        else:
            setattr(message, field.name, self.value(field, oddness))

    def value(self, field, oddness):
        if field.type in EXTREMES and self.random.random() < oddness:
            return self.random.choice(EXTREMES[field.type])
        if choices := self.known.get(field.name) or PLAUSIBLE.get(field.name):
            return self.random.choice(choices)
        if field.enum_type:
            return self.random.choice(field.enum_type.values[1:]).number
        plain = {field.TYPE_STRING: ["a", "b", "c"], field.TYPE_BOOL: [False, True]}
        return self.random.choice(plain.get(field.type, [1, 5, 20]))

    async def learn(self, member):
        fills = [each.execution.execution_id for each in await member.reports() if each.execution.liquidity]
        self.known["execution_id"] = fills or ["1"]
        routes = (await member.ListRoutes()).routes
        self.known["route_id"] = [route.venue_route_id for route in routes] or ["1"]
        self.known["order_id"] = [order.order_id for order in (await member.ListOrders()).orders] or ["1"]
        self.known["auction_id"] = self.known["order_id"][-4:]
        stock_orders = (await member.ListStockOrders()).stock_orders
        self.known["stock_id"] = [each.stock_id for each in stock_orders] or ["1"]


async def speak_as_venue(floor, request):
    """The unlisted series brings a rejection, which shows that the message has been dealt with."""
    call = floor.named("FAR").ConnectVenue()
    request.quotes.add(**quote(series="UNLISTED"))
    await call.read()
    message = await converse(call, request)
    while not message.rejections:
        message = await call.read()
    return call


async def put_right(floor):
    """Most operations stop trading, and a market that never trades would test little."""
    operator = floor.named("OPS")
    await operator.SetSession(session="SESSION_OPEN")
    await operator.SetLimitState(underlying="XYZ", state="LIMIT_STATE_NORMAL")
    await operator.ReenableMember(name="A")
    await operator.SetFirmLimits(limits={"firm": "A"})
    await operator.SetBusinessDate(date="2030-01-01")
    await operator.DefineClass(root="XYZ", settings={"max_size": 10_000, "min_quote_size": 1})
    await operator.SetClosingOnly(series=CALL, on=False)
    await operator.Resume(series=CALL)
    await operator.Resume(root="XYZ", without_quote=True)
    await operator.SubmitQuotes(quotes=[quote("1.05", "1.10", 500), quote("1.05", "1.10", series=PUT)])
    await operator.PublishStockQuotes(quotes=[{"underlying": "XYZ", "bid": 499_900, "offer": 500_100}])
    await floor.named("A").submit(limit="1.10")
    await floor.named("A").auction("FACILITATION", terms(size=50, limit="1.07"))
    await floor.named("A").auction("QCC", terms(size=1_000, limit="1.07"), stock=STOCK)


async def storm(floor, inventor):
    names, venue = [*METHODS, *BUSY] * 8, None
    inventor.random.shuffle(names)
    for number, name in enumerate(names):
        request = inventor.request(name)
        if name in ("Halt", "Resume"):
            request.ClearField(inventor.random.choice(["root", "series"]))
        if number % 40 == 0:
            await put_right(floor)
        if number % 10 == 0:
            await inventor.learn(floor.named("A"))
        try:
            if name == "ConnectVenue":
                if venue is not None:
                    await venue.done_writing()
                    venue = None
                venue = await speak_as_venue(floor, request)
            else:
                # B's roles come and go, and a write to a stream that is refused races with its status.
                caller = "A" if name == "StreamBatches" else inventor.random.choice("AAAB")
                await floor.named(caller).attempt(name, request)
        except grpc.aio.AioRpcError as error:
            assert error.code().name in CODES, f"{name}: {error.details()}\n{request}"  # noqa: PT017


@pytest.mark.parametrize("seed", range(6))
@in_loop
async def test_no_input_stops_intake_or_the_next_start(seed, tmp_path, caplog):
    settings = {"data": tmp_path, "venues": {"CBOE": {}}, "simulate": seed % 3 == 2}
    settings["schedule"] = {"enabled": seed % 2 == 1}
    settings["broker"] = {"timeout": "100ms", "options": {"failure": 0.3, "silence": 0.3}}
    async with running(**settings) as floor:
        await storm(floor, Inventor(seed))
        status = await floor.named("OPS").GetStatus()
        reports = await floor.named("A").reports()
    assert not status.failure
    assert any(report.order.filled for report in reports)
    assert {"AUCTION_ENDED", "STOCK_PENDING"} <= set(kinds(reports))
    async with running(**settings) as floor:
        assert not (await floor.named("OPS").GetStatus()).notices
        assert (await floor.named("A").reports())[: len(reports)] == reports
    assert not [record for record in caplog.records if record.exc_info]

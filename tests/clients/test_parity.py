"""Fails when the protos gain an RPC, a field or an enum value that a client lacks."""

import dataclasses
import inspect
import re
from typing import get_args, get_type_hints

import pytest

import exchange_client
from exchange.v1 import (
    away_quote_pb2,
    market_data_pb2,
    operations_pb2,
    order_entry_pb2,
    reports_pb2,
    types_pb2,
)
from exchange_client import AsyncClient, AsyncSession, Batch
from exchange_client._arguments import enum_numbers
from exchange_client._operations import AsyncOperations
from tests.clients.node import NODE

FILES = [
    m.DESCRIPTOR
    for m in (types_pb2, reports_pb2, order_entry_pb2, market_data_pb2, away_quote_pb2, operations_pb2)
]
ENUMS = {name: enum for file in FILES for name, enum in file.enum_types_by_name.items()}
# Venues' adapters connect through the `venues` package, and the client finds the partitions by itself.
RPCS = {
    m.name: m
    for file in FILES
    for s in file.services_by_name.values()
    for m in s.methods
    if m.name not in ("ConnectVenue", "GetPartitions")
}

# The client's names, where they are not the protos' own.
CALLS = {
    "SubmitOrder": "submit",
    "CancelOrder": "cancel",
    "ReplaceOrder": "replace",
    "SubmitQuotes": "quote",
    "GetOrder": "order",
    "ListOrders": "orders",
    "StreamBatches": "session",
    "GetRisk": "risk",
    "AllocateExecution": "allocate",
    "ListSeries": "directory",
    "StreamTopOfBook": "stream_tops",
    "WatchAwayQuotes": "stream_away_markets",
    "GetStatus": "status",
    "ListRoutes": "routes",
    "ListStockOrders": "stock_orders",
    "ListMembers": "members",
    "TakeSnapshot": "snapshot",
    "AdvanceClock": "advance",
    "GetLimits": "limits",
}
TYPES = {
    "Session": "TradingSession",
    "ExecutionReport": "Report",
    "SeriesInfo": "Series",
    "Sale": "Trade",
    "LegExecution": "LegFill",
    "LegSale": "LegFill",
}
FIELDS = {"after_sequence": "after", "non_firm": "firm", "quotes": "quote", "auction": "submit_auction"}
# What the client deals with by itself.
PLUMBING = {"page_size", "page_token", "next_page_token", "header", "last_sequence"}
# Values that go in as a whole, and not as the keywords of a call.
VALUES = {
    "QuoteTerms": "Quote",
    "VenueQuote": "AwayQuote",
    "StockNbbo": "StockQuote",
    "Leg": "Leg",
    "StockLeg": "StockLeg",
} | {
    name: name
    for name in ("QuoteLimits", "AccountShare", "MarketWideLimits", "FirmLimits", "FeeSchedule", "FeeRate")
}
PAIRS = {"VenueFill": {"size", "price"}}


def method(rpc):
    owner = AsyncOperations if rpc.containing_service.name == "OperationsService" else AsyncClient
    return getattr(owner, CALLS.get(rpc.name) or re.sub(r"(?<!^)(?=[A-Z])", "_", rpc.name).lower())


def keywords(function):
    parameters = inspect.signature(function).parameters.values()
    typed = [get_args(p.annotation)[0].__annotations__ for p in parameters if p.kind is p.VAR_KEYWORD]
    return {p.name for p in parameters}.union(*typed)


def fields(kind):
    return {field.name for field in dataclasses.fields(kind)}


def lacking(field, names):
    return set() if {field.name, FIELDS.get(field.name)} & names else {field.full_name}


def unsendable(message, names):
    """The fields of a request that none of `names` sets."""
    missing = set()
    for field in (f for f in message.fields if f.name not in PLUMBING):
        inner = field.message_type
        if inner is None:
            missing |= lacking(field, names)
        elif inner.name in VALUES:
            missing |= lacking(field, names) | unsendable(
                inner, fields(getattr(exchange_client, VALUES[inner.name]))
            )
        elif inner.name == "Request":
            missing = missing.union(*(lacking(kind, set(vars(Batch))) for kind in inner.fields))
        else:
            missing |= unsendable(inner, PAIRS.get(inner.name, names))
    return missing


def unreadable(message, kind):
    """The fields of a response that the result `kind` does not give."""
    missing, hints = set(), get_type_hints(kind)
    for field in message.fields:
        inner = field.message_type
        if inner is not None and field.name in hints:
            missing |= unreadable(inner, innermost(hints[field.name]))
        elif inner is not None:  # flattened into the result, as an away market's quote is
            missing |= {name for name in unreadable(inner, kind) if not name.endswith(("_size", "non_firm"))}
        elif field.name not in hints:
            missing.add(field.full_name)
    return missing


def nested(kind):
    return {name for name, hint in get_type_hints(kind).items() if dataclasses.is_dataclass(innermost(hint))}


def innermost(hint):
    return innermost(get_args(hint)[0]) if get_args(hint) else hint


@pytest.mark.parametrize("name", RPCS)
def test_every_field_of_a_request_can_be_sent(name):
    assert unsendable(RPCS[name].input_type, keywords(method(RPCS[name]))) == set()


@pytest.mark.parametrize("name", RPCS)
def test_every_field_of_a_response_is_given(name):
    rpc = RPCS[name]
    result = innermost(
        get_type_hints(AsyncSession.send if name == "StreamBatches" else method(rpc))["return"]
    )
    plumbing = PLUMBING | {"journal_id", "business_date"}
    payload = [field for field in rpc.output_type.fields if field.name not in plumbing]
    if not dataclasses.is_dataclass(result):
        assert [field.message_type for field in payload] == [None]
    elif len(payload) == 1 and payload[0].message_type and payload[0].name not in nested(result):
        assert unreadable(payload[0].message_type, result) == set()
    else:
        assert unreadable(rpc.output_type, result) == set()


@pytest.mark.parametrize("name", ENUMS)
def test_every_enum_value_is_known(name):
    assert list(getattr(exchange_client, TYPES.get(name, name))) == [
        *enum_numbers(ENUMS[name]),
        "UNRECOGNIZED",
    ]


def test_node_declares_every_value_of_its_enums():
    declared = re.findall(r"export type (\w+) =([^;]+);", (NODE / "enums.d.ts").read_text())
    for name, values in declared:
        assert re.findall(r'"(\w+)"', values) == list(enum_numbers(ENUMS[name]))
    # The others belong to operations, which it does not have.
    assert ENUMS.keys() - dict(declared).keys() == {"ProRata", "Role", "Session"}


def test_node_declares_every_field_of_its_messages():
    text = "".join(path.read_text() for path in NODE.glob("*.d.ts"))
    declared = dict(re.findall(r"interface (\w+)([^}]+)}", text))

    def members(name):
        bases, _, body = declared[name].partition("{")
        return set(re.findall(r"(\w+)\??:", body)).union(*map(members, re.findall(r"[A-Z]\w+", bases)))

    messages = {name: message for file in FILES for name, message in file.message_types_by_name.items()}
    pairs = [(name, TYPES.get(name, name)) for name in messages if name != "AwayMarket"]
    for name, own in [
        *pairs,
        ("OrderTerms", "NewOrder"),
        ("QuoteTerms", "Quote"),
        ("StockNbbo", "StockQuote"),
    ]:
        if own in declared:
            given = members(own) | ({"side"} if own == "NewOrder" else set())
            assert {field.camelcase_name for field in messages[name].fields} - given == set(), own


def test_node_declares_every_option_of_an_auction():
    options = re.search(r"interface NewAuction([^}]+)}", (NODE / "index.d.ts").read_text())[1]
    on_wire = {field.camelcase_name for field in RPCS["SubmitAuction"].input_type.fields}
    assert on_wire - set(re.findall(r"(\w+)\??:", options)) == {"terms", "traceparent"}

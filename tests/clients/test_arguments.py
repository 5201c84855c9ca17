"""Mistakes that are caught before anything is sent."""

from decimal import Decimal

import pytest

from exchange.v1 import market_data_pb2, operations_pb2, reports_pb2, types_pb2
from exchange_client import Batch, Client, Quote, _enums
from exchange_client._arguments import nanoseconds
from exchange_client._decode import enum_numbers

TERMS = {"series": "XYZ350119C00050000", "size": 1, "price": "1.15"}


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"price": 1.15}, TypeError, "str or Decimal"),
        ({"price": 1}, TypeError, "str or Decimal"),
        ({"price": Decimal("NaN")}, ValueError, "not a price"),
        ({"price": "1.00001"}, ValueError, "four decimal places"),
        ({"price": None}, ValueError, "needs a price"),
        ({"size": 1.0}, TypeError, "whole number"),
        ({"size": True}, TypeError, "whole number"),
        ({"size": 2**31}, ValueError, "out of range"),
        ({"routing": "FOUND"}, ValueError, "choose from DNR, FIND, SRCH"),
        ({"routing": "UNRECOGNIZED"}, ValueError, "choose from"),
        ({"route": "FIND"}, TypeError, "unknown argument 'route'"),
    ],
)
def test_a_bad_term(change, error, words):
    with pytest.raises(error, match=words):
        Batch().buy(**TERMS | change)


def test_a_missing_term():
    with pytest.raises(TypeError, match="missing argument 'size'"):
        Batch().buy(series="XYZ350119C00050000", price="1")


@pytest.mark.parametrize("ids", [{}, {"order_id": "1", "client_order_id": "a"}])
def test_an_order_is_named_once(ids):
    with pytest.raises(ValueError, match="either order_id or client_order_id"):
        Batch().cancel(**ids)


def test_a_quoted_size_needs_a_price():
    with pytest.raises(ValueError, match="offer_size but no offer"):
        Batch().quote(Quote(series=TERMS["series"], offer_size=5))


def test_durations():
    assert [nanoseconds(text) for text in ("5us", "1.5 S", "1d")] == [5000, 1_500_000_000, 86_400 * 10**9]
    with pytest.raises(ValueError, match="not a duration"):
        nanoseconds("5")
    with pytest.raises(TypeError, match="timedelta"):
        nanoseconds(5)


@pytest.mark.parametrize("address", ["", "localhost", "http://localhost:1", "localhost:0", "localhost:70000"])
def test_a_bad_address(address):
    with pytest.raises(ValueError, match="HOST:PORT"):
        Client(address)


def test_a_token_needs_tls_beyond_loopback():
    # A client connects only at its first call, so none of these reaches out.
    with pytest.raises(ValueError, match="clear text"):
        Client("localhost.invalid:1", token="secret")
    Client("localhost.invalid:1", token="secret", tls=True)
    Client("localhost.invalid:1", token="secret", allow_plaintext_token=True)
    Client("[::1]:1", token="secret")


def test_a_malformed_token_is_not_quoted():
    with pytest.raises(ValueError, match="ASCII") as error:
        Client("localhost:1", token="secret word")
    assert "secret" not in str(error.value)


def test_the_enums_match_the_protos():
    for module in (types_pb2, reports_pb2, market_data_pb2, operations_pb2):
        for name, descriptor in module.DESCRIPTOR.enum_types_by_name.items():
            assert list(getattr(_enums, name)) == [*enum_numbers(descriptor), "UNRECOGNIZED"]

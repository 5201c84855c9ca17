"""Mistakes that are caught before anything is sent."""

from decimal import Decimal

import pytest

from exchange_client import Batch, Client, FeeRate, FeeSchedule, Quote
from exchange_client._arguments import nanoseconds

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
        ({"size": None}, TypeError, "missing argument 'size'"),
        ({"stop_price": 1.5}, TypeError, "stop_price must be a str or Decimal"),
        ({"expire_date": "5 January"}, ValueError, "not a date"),
        ({"expire_date": 20260105}, TypeError, "must be a date"),
        ({"add_liquidity": True}, TypeError, "enum member"),
        ({"timed_cancel": "no"}, TypeError, "must be a bool"),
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


def test_a_value_of_the_wrong_kind():
    # Each is refused before the first call, so nothing connects.
    client = Client("localhost.invalid:1")
    with pytest.raises(TypeError, match="per_contract must be a str or Decimal"):
        client.ops.set_fees(FeeSchedule(rates=(FeeRate(per_contract=0.5),)))
    with pytest.raises(TypeError, match="expected AccountShare; got tuple"):
        client.allocate(execution_id="1", shares=[(1, "A")])
    with pytest.raises(TypeError, match="unknown argument 'max_sise'"):
        client.ops.define_class("XYZ", max_sise=5)

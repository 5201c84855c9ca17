"""Prices, increments and symbols."""

from datetime import date
from decimal import Decimal

import pytest

from exchange import dollars, price
from exchange.engine.increments import ALL_PENNY, NICKEL, PENNY
from exchange.engine.prices import format_price
from exchange.engine.symbols import Contract, format_symbol, parse_symbol


@pytest.mark.parametrize(
    ("written", "units"),
    [
        ("1.15", 11_500),
        (" $1.1500000 ", 11_500),
        (".5", 5_000),
        ("3", 30_000),
        ("-0.0001", -1),
        (Decimal("1.15"), 11_500),
        (Decimal("1E+2"), 1_000_000),
    ],
)
def test_a_price_is_read_exactly(written, units):
    assert price(written) == units
    assert price(dollars(units)) == units


@pytest.mark.parametrize(
    "written", ["", ".", "1,15", "1e2", "1.00001", "١", "9" * 20, Decimal("NaN"), Decimal("1E+999999")]
)
def test_what_is_not_a_price_is_refused(written):
    with pytest.raises(ValueError, match="price"):
        price(written)


@pytest.mark.parametrize("number", [1.15, 1, None])
def test_a_number_is_not_taken_for_a_price(number):
    with pytest.raises(TypeError):
        price(number)


def test_a_price_is_written_with_two_to_four_places():
    assert list(map(format_price, (0, 11_000, 11_250, -1))) == ["0.00", "1.10", "1.125", "-0.0001"]


@pytest.mark.parametrize(("grid", "low", "high"), [(ALL_PENNY, 1, 1), (PENNY, 1, 5), (NICKEL, 5, 10)])
def test_increments_agree_with_a_list_of_the_valid_prices(grid, low, high):
    cents = [*range(0, 300, low), *range(300, 341, high)]
    valid = sorted({sign * 100 * cent for cent in cents for sign in (1, -1)})
    for centre in (-30_000, 0, 30_000):
        for units in (centre + step + nudge for step in range(-1500, 1501, 50) for nudge in (-1, 0, 1)):
            assert grid.allows(units) == (units in valid)
            assert grid.below(units) == max(each for each in valid if each < units)
            assert grid.above(units) == min(each for each in valid if each > units)


@pytest.mark.parametrize("symbol", ["SPY250530C00590500", "SPY   250530C00590500", " spy250530c00590500\n"])
def test_a_symbol_is_read_padded_or_not_in_any_case(symbol):
    assert parse_symbol(symbol) == Contract("SPY", date(2025, 5, 30), "C", price("590.50"))
    assert format_symbol(parse_symbol(symbol)) == "SPY250530C00590500"


@pytest.mark.parametrize(
    ("symbol", "cause"),
    [
        ("SPY", "not an OSI symbol"),
        ("250530C00590000", "not an OSI symbol"),
        ("TOOLONG250530C00590000", "not an OSI symbol"),
        ("SPY250530X00590000", "not an OSI symbol"),
        ("SPY250230C00590000", "no real expiry"),
        ("SPY250530C00000000", "strike of zero"),
    ],
)
def test_a_bad_symbol_names_its_fault(symbol, cause):
    with pytest.raises(ValueError, match=cause):
        parse_symbol(symbol)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"root": "spy"}, "root"),
        ({"strike": 1}, "strike"),
        ({"strike": price("100000")}, "strike"),
        ({"expiry": date(1999, 1, 1)}, "expiry"),
        ({"right": "call"}, "neither"),
    ],
)
def test_terms_that_osi_cannot_spell_are_refused(change, cause):
    with pytest.raises(ValueError, match=cause):
        format_symbol(parse_symbol("SPY250530C00590000")._replace(**change))

"""Corners of the complex auctions. The Agency Order is A, to buy, and its contra order AI."""

import pytest

import exchange as x
from tests.complex.desk import C50, C55, C60, CUSTOMER, TWO_CALLS, Desk, fills
from tests.engine.desk import cancels, only

ENDINGS = {
    "time": (Desk.wait, "TIMER", ["4@1.03 A R", "16@1.05 A AI"]),
    "a marketable order on its side": (
        lambda desk: desk.buy("N", "2@1.10"),
        "EARLY",
        ["4@1.03 A R", "16@1.05 A AI", "1@1.08 N AWAY", "1@1.10 N legs"],
    ),
    "a marketable order on the other side, which trades mid-way": (
        lambda desk: desk.sell("N", "2@0.98"),
        "EARLY",
        ["2@1.00 A N", "4@1.03 A R", "14@1.05 A AI"],
    ),
    "a better bid": (lambda desk: desk.buy("N", "2@1.06"), "EARLY", ["4@1.03 A R", "16@1.05 A AI"]),
    "a resting order that becomes marketable": (
        lambda desk: desk.quote("M3", C55, "3@1.09", "-") + desk.quote("M3", C50, "-", "3@2.07"),
        "EARLY",
        ["3@0.98 A legs", "4@1.03 A R", "13@1.05 A AI"],
    ),
    "a halt": (lambda desk: desk.apply(x.Halt(series=C55)), "HALT", []),
}


def endings(events):
    return [(event.order_id, event.ending.name) for event in only(x.AuctionEnded, events)]


def refusals(events):
    return [event.reason.name for event in only(x.Rejected, events)]


@pytest.mark.parametrize("name", ENDINGS)
def test_the_endings_of_a_pim(name):
    end, ending, expected = ENDINGS[name]
    desk = Desk()
    desk.buy("BID", "5@0.98")
    desk.auction("20@1.05")
    desk.sell("R", "4@1.03", auction_id="A")
    assert not endings(desk.buy("JOINS", "1@0.97") + desk.sell("AWAY", "1@1.08"))
    events = end(desk)
    assert (endings(events), fills(events)) == ([("A", ending)], expected)


@pytest.mark.parametrize(("size", "first"), [(10, "10@0.97 A N"), (30, "20@1.05 A AI")])
def test_an_all_or_none_order_that_ends_a_pim_takes_part_if_it_is_sure_to_be_filled(size, first):
    desk = Desk()
    desk.auction("20@1.05")
    assert fills(desk.sell("N", f"{size}@0.90", time_in_force=x.TimeInForce.FOK))[0] == first


def test_a_customer_gets_the_facilitation_price_though_the_legs_fill_a_part():
    desk = Desk()
    desk.auction("50@1.08", x.Mechanism.FACILITATION)
    desk.sell("C", "5@1.02", auction_id="A", **CUSTOMER)
    desk.quote("M3", C50, "-", "4@2.05")
    assert fills(desk.wait()) == ["4@1.05 A legs", "5@1.08 A C", "20@1.08 A AI", "21@1.08 A AI"]


def test_a_pim_fills_wherever_the_away_markets_have_gone():
    desk = Desk()
    desk.auction("20@1.05")
    desk.away(C50, "10@2.30", "10@2.40")
    assert fills(desk.wait()) == ["20@1.05 A AI"]


def test_a_pim_never_pays_more_than_its_limit_for_our_legs_having_moved():
    desk = Desk()
    desk.auction("20@1.05")
    desk.quote("M1", C50, "10@2.20", "10@2.30")
    assert cancels(desk.wait()) == [("A", 20, "WOULD_TRADE_THROUGH"), ("AI", 20, "WOULD_TRADE_THROUGH")]


def test_a_counter_side_order_that_improves_to_an_impossible_price_still_fills_the_order():
    desk, ratio = Desk(), f"+2:{C50},-3:{C55}"
    desk.auction("20@1.00", series=ratio)
    desk.apply(x.ReplaceOrder(order_id="AI", price=x.price("0.71")))
    assert fills(desk.wait()) == ["20@1.00 A AI"]


def test_a_resting_market_order_takes_part_at_the_best_price():
    desk = Desk()
    desk.sell("M", "5@MKT", TWO_CALLS)
    desk.auction("20@3.10", series=TWO_CALLS)
    assert fills(desk.wait()) == ["8@3.10 A AI", "5@3.10 A M", "7@3.10 A AI"]


def test_an_auction_may_start_at_the_legs_price_and_fills_their_customers_first():
    desk = Desk()
    desk.quote("M1", C50, "10@2.00", "10@2.20")
    desk.sell("C", "3@2.10", C50, **CUSTOMER)
    desk.auction("20@1.10")
    assert fills(desk.wait()) == ["3@1.10 A legs", "17@1.10 A AI"]


@pytest.mark.parametrize(("size", "expected"), [(49, ["NO_PRICE_IMPROVEMENT"]), (50, [])])
def test_a_small_pim_in_a_market_a_penny_wide(size, expected):
    desk = Desk()
    desk.buy("B", "1@1.00")
    desk.sell("S", "1@1.01")
    assert refusals(desk.auction(f"{size}@1.01")) == expected


def test_a_solicitation_fills_from_the_legs_and_the_responses_behind_them():
    desk = Desk()
    desk.auction("500@1.08", x.Mechanism.SOLICITATION)
    desk.sell("R", "490@1.07", auction_id="A")
    desk.quote("M1", C50, "10@2.00", "10@2.05")
    assert fills(desk.wait()) == ["10@1.05 A legs", "490@1.07 A R"]


def test_a_response_cannot_take_a_spread_outside_its_value():
    desk = Desk()
    desk.apply(x.WithdrawQuotes(member="M1"))
    desk.auction("20@1.05")
    desk.sell("R", "20@-0.50", auction_id="A")
    assert fills(desk.wait()) == ["20@-0.10 A R"]


def test_a_cross_heeds_do_not_trade_through_on_either_side():
    desk = Desk()
    desk.away(C50, "10@2.00", "10@2.02")
    assert fills(desk.auction("5@1.08", x.Mechanism.CUSTOMER_CROSS)) == ["5@1.08 A AI"]
    assert not fills(desk.auction("5@1.08", x.Mechanism.CUSTOMER_CROSS, do_not_trade_through=True))


def test_auctions_that_one_quote_ends_conclude_in_the_order_that_they_began():
    desk, wide = Desk(), f"+1:{C50},-1:{C60}"
    desk.quote("M2", C60, "10@0.50", "10@0.60")
    desk.buy("B1", "1@1.02")
    desk.buy("B2", "1@1.52", wide)
    desk.auction("5@1.55", series=wide, name="FIRST")
    desk.auction("5@1.05", name="SECOND")
    events = desk.quote("M3", C50, "-", "5@2.02")
    assert endings(events) == [("FIRST", "EARLY"), ("SECOND", "EARLY")]
    assert fills(events) == ["5@1.52 FIRST legs", "5@1.05 SECOND SECONDI"]

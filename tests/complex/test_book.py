"""Corners of the complex book, legging in and Legging Orders."""

import pytest

import exchange as x
from tests.complex.desk import C50, C55, CUSTOMER, TWO_CALLS, Desk, fills
from tests.engine.desk import cancels, only, trades

FOK, IOC = ({"time_in_force": each} for each in (x.TimeInForce.FOK, x.TimeInForce.IOC))


def test_at_one_price_customers_on_the_legs_come_first_and_the_rest_of_the_legs_last():
    desk = Desk()
    desk.sell("C", "3@2.10", C50, **CUSTOMER)
    desk.sell("S", "4@1.10")
    assert fills(desk.buy("B", "9@1.10")) == ["3@1.10 B legs", "4@1.10 B S", "2@1.10 B legs"]


@pytest.mark.parametrize(("size", "expected"), [(16, ["10@1.10 B legs", "6@1.12 B S"]), (17, [])])
def test_all_or_none_counts_orders_that_can_be_priced_only_once_the_legs_have_traded(size, expected):
    desk = Desk()
    desk.sell("S", "6@1.12")
    assert fills(desk.buy("B", f"{size}@1.12", **FOK)) == expected


@pytest.mark.parametrize("lot", ["5@MKT", "5@2.90"])
def test_an_order_with_no_possible_price_of_its_own_keeps_its_turn(lot):
    desk = Desk()
    desk.sell("FIRST", lot, TWO_CALLS)
    desk.sell("SECOND", "5@3.10", TWO_CALLS)
    assert fills(desk.buy("B", "7@3.15", TWO_CALLS)) == ["5@3.10 B FIRST", "2@3.10 B SECOND"]


@pytest.mark.parametrize("terms", [{}, IOC, FOK])
def test_a_resting_market_order_trades_at_the_limit_of_one_that_arrives(terms):
    desk = Desk()
    desk.sell("S", "5@MKT", TWO_CALLS)
    assert fills(desk.buy("B", "5@3.15", TWO_CALLS, **terms)) == ["5@3.15 B S"]


def test_in_a_limit_state_a_resting_market_order_is_cancelled_when_it_could_trade():
    desk = Desk()
    desk.sell("S", "5@MKT", TWO_CALLS)
    assert not cancels(desk.apply(x.SetLimitState(underlying="XYZ", state=x.LimitState.STRADDLE)))
    assert cancels(desk.buy("B", "5@3.15", TWO_CALLS)) == [("S", 5, "LIMIT_STATE")]


def test_a_preference_holds_in_each_leg_that_is_still_at_its_first_price():
    desk = Desk()
    desk.quote("BIG", C50, "-", "90@2.10")
    desk.quote("M2", C55, "5@1.00", "-")
    desk.quote("M1", C55, "10@0.99", "-")
    desk.quote("BIG", C55, "90@0.99", "-")
    events = desk.buy("B", "15@1.11", preferred="M1")
    assert trades(events)[3:] == ["6@2.10 B M1", "4@2.10 B BIG", "9@0.99 BIG B", "1@0.99 M1 B"]


def test_a_small_part_of_a_large_order_is_not_a_small_order():
    desk = Desk(pmm="M1")
    desk.quote("M3", C50, "-", "10@2.10")
    desk.quote("M2", C55, "5@1.00", "-")
    assert trades(desk.buy("B", "20@1.10"))[:2] == ["3@2.10 B M1", "2@2.10 B M3"]


def test_a_breach_by_one_resting_order_removes_the_quote_before_the_next():
    desk = Desk()
    desk.apply(x.SetQuoteLimits(member="M1", volume=3))
    desk.buy("A", "4@1.05")
    desk.buy("B", "4@1.05")
    assert fills(desk.quote("M1", C50, "10@2.00", "10@2.05")) == ["4@1.05 A legs"]


@pytest.mark.parametrize(("most", "is_breached"), [(11, True), (12, False)])
@pytest.mark.parametrize("lot", ["4@0.00", "4@0.10"], ids=["on the book", "legging in"])
def test_a_members_limit_counts_the_contracts_of_every_leg(lot, most, is_breached):
    desk, ratio = Desk(), f"+1:{C50},-2:{C55}"
    desk.apply(x.SetMemberLimits(member="B", max_contracts=most))
    if lot == "4@0.00":
        desk.sell("S", lot, ratio)
    events = desk.buy("B", lot, ratio)
    assert len(fills(events)) == 1
    assert bool(only(x.Restricted, events)) == is_breached


def test_a_leg_that_becomes_closing_only_cancels_orders_that_would_open_it():
    desk = Desk()
    desk.buy("OPENS", "5@1.00")
    desk.buy("CLOSES", "5@1.00", position_effect=x.PositionEffect.CLOSE)
    assert cancels(desk.apply(x.SetClosingOnly(series=C55, on=True))) == [("OPENS", 5, "CLOSING_ONLY")]


def test_a_legging_order_does_not_give_away_a_reserve():
    desk = Desk(legging_orders=True)
    desk.buy("R", "50@1.01", C55, display_size=4)
    desk.buy("B", "30@1.03")
    bid = desk.engine.top(C50).bid
    assert (bid.size, bid.price) == (4, x.price("2.04"))


def test_a_legging_order_goes_before_interest_that_the_same_away_quote_frees_can_meet_it():
    desk = Desk(legging_orders=True)
    desk.away(C50, "10@2.06", "10@2.10")
    desk.sell("S", "5@2.00", C50)
    desk.buy("B", "5@1.05")
    assert desk.engine.top(C50).bid.price == x.price("2.05")
    assert not fills(desk.away(C50, "10@1.80", "10@1.90"))


def test_legs_keep_off_a_customers_price_where_they_can():
    desk = Desk()
    desk.apply(x.WithdrawQuotes(member="M1"))
    desk.buy("C", "5@2.00", C50, **CUSTOMER)
    desk.sell("S", "5@0.95")
    [trade] = only(x.SpreadTrade, desk.buy("B", "5@0.95"))
    assert trade.legs[0].price > x.price("2.00")

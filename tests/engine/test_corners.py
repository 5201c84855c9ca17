"""Corners where two rules meet, which random streams reach seldom or cannot judge."""

import pytest

import exchange as x
from exchange.engine.engine import market_of
from tests.engine.desk import SERIES, Desk, only

FIND, SRCH = x.Routing.FIND, x.Routing.SRCH


@pytest.fixture
def desk():
    desk = Desk()
    desk.away("CBOE", "10@1.00", "10@1.12")
    return desk


def come_back(desk):
    return desk.apply(x.RouteReply(route_id="A.1", fills=[]))


@pytest.mark.parametrize("side", x.Side)
def test_a_market_order_that_returns_in_a_halt_waits_for_the_opening(desk, side):
    desk.order(side, "A", "5@MKT", routing=FIND)
    desk.wait()
    desk.apply(x.Halt(root="ABC"))
    [held] = only(x.Held, come_back(desk))
    assert (held.limit, held.open) == (0, 5)
    desk.away("CBOE", "10@2.00", "10@2.00")
    desk.apply(x.Resume(root="ABC", without_quote=True))
    assert [(route.size, route.price) for route in only(x.Routed, desk.wait(400))] == [(5, x.price("2.00"))]


def test_a_market_sell_already_at_one_increment_reports_its_new_limit():
    desk = Desk()
    desk.sell("FIRST", "1@0.01")
    desk.away("CBOE", "10@0.01", "-")
    desk.sell("A", "5@MKT")
    assert [event.limit for event in only(x.Booked, desk.away("CBOE", "-", "-"))] == [x.price("0.01")]


def test_a_market_sell_that_became_a_limit_order_searches_only_within_that_limit():
    desk = Desk(increments="nickel")
    desk.apply(x.SetRouting(on=False))
    desk.away("CBOE", "10@0.10", "-")
    desk.sell("A", "5@MKT", routing=SRCH)
    desk.away("CBOE", "-", "-")
    desk.apply(x.SetRouting(on=True))
    assert not only(x.TimerStarted, desk.away("CBOE", "10@0.02", "-"))
    assert only(x.TimerStarted, desk.away("CBOE", "10@0.05", "-"))


def test_size_that_returns_late_respects_the_venue_that_returned_it(desk):
    desk.buy("A", "5@1.15", routing=FIND)
    desk.sell("S", "5@1.14")
    desk.wait()
    desk.apply(x.RouteOverdue(route_id="A.1"))
    assert not only(x.Trade, come_back(desk))
    assert desk.place("A") == ("1.12", "1.11")


def test_an_away_price_off_our_increments_is_followed_both_ways():
    desk = Desk()
    desk.away("CBOE", "-", "10@3.05")
    desk.buy("A", "5@3.20")
    for offer, place in [
        ("3.02", ("3.02", "3.00")),
        ("3.04", ("3.04", "3.00")),
        ("3.00", ("3.00", "3.00")),
        ("3.07", ("3.07", "3.05")),
    ]:
        desk.away("CBOE", "-", f"10@{offer}")
        assert desk.place("A") == place


def test_a_locked_reserve_order_is_not_refreshed(desk):
    desk.buy("A", "50@1.15", display_size=5)
    desk.sell("S", "3@1.12")
    [booked] = only(x.Booked, desk.away("CBOE", "10@1.00", "10@1.11"))
    assert (booked.booked, booked.shown) == (x.price("1.11"), 2)


@pytest.mark.parametrize("display_size", [None, 5])
@pytest.mark.parametrize("total", [0, 3])
def test_a_reserve_order_replaced_down_to_its_executed_size_is_cancelled(desk, total, display_size):
    desk.buy("A", "50@1.05", display_size=5)
    desk.sell("S", "3@1.05")
    [event] = desk.apply(x.ReplaceOrder(order_id="A", size=total, display_size=display_size))
    assert (type(event), event.size) == (x.Cancelled, 47)


def test_a_new_displayed_size_is_exposed_while_a_timer_runs(desk):
    desk.buy("FIRST", "1@1.10")
    desk.buy("A", "50@1.10", display_size=5, routing=SRCH)
    desk.away("CBOE", "10@1.00", "10@1.10")
    events = desk.apply(x.ReplaceOrder(order_id="A", display_size=7))
    assert [event.size for event in only(x.Exposed, events)] == [7]


def test_searches_woken_together_start_oldest_first_whatever_their_side(desk):
    desk.sell("S", "5@1.08", routing=SRCH)
    desk.buy("B", "5@1.04", routing=SRCH)
    events = desk.away("MIAX", "10@1.08", "10@1.04")
    assert [event.order_id for event in only(x.TimerStarted, events)] == ["S", "B"]


def test_increments_cannot_change_under_an_order_that_is_away(desk):
    desk.buy("A", "5@1.13", routing=FIND)
    desk.wait()
    assert only(x.Rejected, desk.apply(x.DefineClass(root="ABC", increments="nickel")))


def test_a_quote_that_keeps_its_priority_takes_the_new_instruction(desk):
    desk.quote("MM", "5@1.05", "-")
    assert not only(x.Withdrawn, desk.quote("MM", "5@1.05", "-", cancel_if_repriced=True))
    assert market_of(desk.engine).series[SERIES].bids.quotes["MM"].cancel_if_repriced


def test_a_repriced_quote_is_withdrawn_once_its_market_maker_asks_for_that(desk):
    desk.quote("MM", "5@1.15", "-")
    events = desk.quote("MM", "5@1.15", "-", cancel_if_repriced=True)
    assert only(x.Withdrawn, events)[-1].reason is x.CancelReason.WOULD_BE_REPRICED
    assert desk.engine.top(SERIES).bid.size == 0


def test_when_the_away_offer_goes_repriced_orders_trade_oldest_first_and_then_book(desk):
    desk.buy("A", "5@1.15")
    desk.buy("M", "5@MKT")
    desk.buy("C", "5@1.15", capacity=x.Capacity.PRIORITY_CUSTOMER)
    desk.sell("S", "7@1.14")
    events = desk.away("CBOE", "10@1.00", "-")
    assert [(trade.buyer.order_id, trade.size) for trade in only(x.Trade, events)] == [("A", 5), ("M", 2)]
    assert [(each.size, each.reason) for each in only(x.Cancelled, events)] == [(3, x.CancelReason.NO_OFFER)]
    assert desk.place("C") == ("1.15", "1.15")


def test_nothing_routes_or_trades_beyond_a_quote_that_cannot_be_routed_to(desk):
    desk.away("BOX", "-", "10@1.13")
    desk.away("MIAX", "-", "10@1.14")
    desk.apply(x.SetVenue(venue="BOX", routable=False))
    desk.sell("S", "10@1.15")
    desk.buy("A", "50@1.20", routing=FIND)
    events = desk.wait()
    assert [route.venue for route in only(x.Routed, events)] == ["CBOE"]
    assert not only(x.Trade, events)
    assert desk.place("A") == ("1.13", "1.12")


@pytest.mark.parametrize(("routing", "venues"), [(FIND, ["CBOE", "BOX"]), (SRCH, ["CBOE"])])
def test_only_find_routes_on_to_the_price_at_which_it_traded_here(desk, routing, venues):
    desk.away("BOX", "-", "10@1.15")
    desk.sell("S", "10@1.15")
    desk.buy("A", "50@1.20", routing=routing)
    assert [route.venue for route in only(x.Routed, desk.wait())] == venues


def test_an_iso_that_trades_beyond_the_away_offer_gives_no_entitlement(desk):
    desk.apply(x.DefineClass(root="ABC", pmm="PMM"))
    desk.quote("PMM", "-", "10@1.15")
    desk.sell("S", "90@1.15")
    events = desk.buy("A", "10@1.15", iso=True, time_in_force=x.TimeInForce.IOC)
    assert [trade.size for trade in only(x.Trade, events)] == [9, 1]

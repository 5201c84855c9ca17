"""Cost follows the work. Lines executed are counted, since times vary from run to run."""

import sys

import pytest

import exchange as x
from exchange.engine.record import COMPILED
from tests.engine.desk import Desk

pytestmark = pytest.mark.skipif(COMPILED, reason="compiled code cannot be traced")


def crowded(orders):
    """Offers at one price; bids at many, some SRCH and some re-priced; and many timers far from due."""
    desk = Desk(route_timer=x.SECOND)
    desk.away("CBOE", "10@0.01", "10@2.00")
    for number in range(orders):
        desk.sell(f"S{number}", "10@2.50")
        desk.sell(f"C{number}", "10@2.60", capacity=x.Capacity.PRIORITY_CUSTOMER)
        desk.buy(f"B{number}", f"10@1.{number % 90:02}", routing=x.Routing.SRCH)
        desk.buy(f"R{number}", "10@2.10", routing=x.Routing.FIND)
    desk.apply(x.DefineClass(root="ABC", route_timer=x.MILLISECOND))
    desk.buy("FIRST", "1@2.10", routing=x.Routing.FIND)
    desk.buy("WARM", "1@2.50", **SWEEP)  # the first allocation builds the level's index
    return desk


SWEEP = {"iso": True, "time_in_force": x.TimeInForce.IOC}
WORK = {
    "an away quote that moves nothing": lambda desk: desk.away("CBOE", "10@0.02", "20@2.00"),
    "an away quote that crosses re-priced orders": lambda desk: desk.away("BOX", "-", "5@1.95"),
    "a cancel": lambda desk: desk.apply(x.CancelOrder(order_id="S20")),
    "a customer's cancel": lambda desk: desk.apply(x.CancelOrder(order_id="C20")),
    "a cancel of a waiting SRCH order": lambda desk: desk.apply(x.CancelOrder(order_id="B20")),
    "a replace": lambda desk: desk.apply(x.ReplaceOrder(order_id="S20", size=11)),
    "a quote": lambda desk: desk.quote("MM", "5@1.20", "5@2.50"),
    "a small trade": lambda desk: desk.buy("IN", "3@2.50", **SWEEP),
    "a timer": lambda desk: desk.wait(1),
}


def with_stops(orders):
    desk = crowded(orders)
    for number in range(orders):
        desk.buy(f"T{number}", "1@MKT", stop_price=x.price("5.00") + number * x.price("0.05"))
        desk.sell(f"U{number}", "1@MKT", stop_price=x.price("0.05"))
    desk.buy("NEAR", "1@0.50", stop_price=x.price("2.50"))
    return desk


def before_the_open(orders):
    desk = crowded(orders)
    desk.apply(x.SetSession(session=x.Session.PREOPEN))
    return desk


def lacking_a_quote(orders):
    desk = crowded(orders)
    desk.apply(x.Halt(root="ABC"))
    desk.apply(x.Resume(root="ABC"))
    return desk


def near_a_threshold(orders):
    desk = crowded(orders)
    desk.apply(x.SetQuoteLimits(member="MM", volume=1))
    desk.quote("MM", "-", "5@2.40")
    return desk


WAITING = ("an away quote that moves nothing", "a cancel", "a replace", "a quote")
CASES = [
    *[(crowded, name) for name in WORK],
    *[(with_stops, name) for name in WORK],
    *[(book, name) for book in (before_the_open, lacking_a_quote) for name in WAITING],
    (near_a_threshold, "a small trade"),
]


def lines_run(work, desk):
    count = 0

    def trace(frame, kind, argument):
        nonlocal count
        count += 1
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        events = work(desk)
    finally:
        sys.settrace(previous)
    assert events
    assert not isinstance(events[0], x.Rejected)
    return count


@pytest.mark.parametrize(("book", "name"), CASES)
def test_ten_times_the_orders_cost_hardly_more(book, name):
    assert lines_run(WORK[name], book(300)) < 1.2 * lines_run(WORK[name], book(30))

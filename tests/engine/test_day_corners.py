"""Corners where the order types, halts and protections of the trading day meet."""

import pytest

import exchange as x
from tests.engine.desk import SERIES, JudgedDesk, cancels, only, trades

FIND, OPG = x.Routing.FIND, x.TimeInForce.OPG
PREOPEN, OPEN, CLOSED = (x.SetSession(session=x.Session[name]) for name in ("PREOPEN", "OPEN", "CLOSED"))
SWEEP = {"order_type": x.OrderType.OPENING_SWEEP, "port": x.Port.SQF, "capacity": x.Capacity.MARKET_MAKER}
OTHER = "ABC270115P00050000"


@pytest.fixture
def desk():
    desk = JudgedDesk()
    desk.away("CBOE", "10@1.00", "10@1.12")
    return desk


def reply(desk, filled=0):
    fills = [x.Fill(size=filled, price=x.price("1.12"))] if filled else []
    return desk.apply(x.RouteReply(route_id="A.1", fills=fills))


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (x.KillSwitch(member="ALFA"), "KILL_SWITCH"),
        (CLOSED, "END_OF_DAY"),
        (x.SetClosingOnly(series=SERIES, on=True), "CLOSING_ONLY"),
    ],
)
def test_size_that_is_away_when_its_order_ends_may_fill_and_is_otherwise_cancelled(desk, command, reason):
    desk.buy("A", "15@1.15", routing=FIND, member="ALFA")
    desk.wait()
    events = desk.apply(command)
    assert cancels(events) == [("A", 5, reason)]
    assert [event.size for event in only(x.CancelPending, events)] == [10]
    events = reply(desk, 4)
    assert [fill.size for fill in only(x.FilledAway, events)] == [4]
    assert cancels(events) == [("A", 6, reason)]


@pytest.mark.parametrize("command", [x.Halt(series=SERIES), CLOSED])
def test_size_that_returns_while_nothing_trades_joins_what_is_held(desk, command):
    desk.buy("A", "15@1.15", routing=FIND, time_in_force=x.TimeInForce.GTC)
    desk.wait()
    [before] = only(x.Held, desk.apply(command))
    [after] = only(x.Held, reply(desk, 4))
    assert (after.open, after.stamp) == (11, before.stamp)


def test_an_order_replaced_while_all_away_returns_within_a_trade_range(desk):
    desk.sell("FAR", "5@2.00")
    desk.buy("A", "5@1.15", routing=FIND)
    desk.wait()
    desk.sell("NEAR", "1@1.20")
    desk.away("CBOE", "10@1.00", "-")
    desk.apply(x.ReplaceOrder(order_id="A", price=x.price("2.00")))
    assert trades(reply(desk)) == ["1@1.20 A NEAR"]
    assert desk.place("A") == ("1.60", "1.60")


def test_a_market_order_replaced_by_a_limit_order_while_away_loses_its_time_out(desk):
    desk.buy("A", "5@MKT", routing=FIND, timed_cancel=True)
    desk.wait()
    desk.apply(x.ReplaceOrder(order_id="A", price=x.price("1.05")))
    reply(desk)
    assert not cancels(desk.wait(5000))


def test_a_market_order_that_returns_from_an_opening_gets_its_time_out(desk):
    desk.apply(PREOPEN)
    desk.quote("MM", "10@1.00", "10@1.20")
    desk.buy("A", "5@MKT", routing=FIND, timed_cancel=True)
    desk.apply(OPEN)
    desk.wait(400)
    reply(desk)
    assert cancels(desk.wait(4000)) == [("A", 5, "MARKET_ORDER_TIMEOUT")]


def test_a_halt_cancels_a_marked_market_order_that_waits_for_the_opening(desk):
    desk.apply(PREOPEN)
    desk.buy("A", "5@MKT", timed_cancel=True)
    desk.buy("PLAIN", "5@MKT")
    desk.buy("STOP", "5@MKT", timed_cancel=True, stop_price=x.price("2.00"))
    assert cancels(desk.apply(x.Halt(root="ABC"))) == [("A", 5, "HALT")]


def test_returning_size_never_shrinks_a_random_display():
    shown = []
    for seed in range(8):
        desk = JudgedDesk(seed=seed)
        desk.away("CBOE", "10@1.00", "10@1.12")
        desk.buy("A", "100@1.12", routing=FIND, display_size=10, refresh_range=9)
        desk.wait()
        desk.sell("S", "10@1.12")
        shown.append(desk.engine.order("A").shown)
        assert only(x.Booked, reply(desk))[0].shown == shown[-1]
    assert max(shown) > 10


def test_a_replace_after_a_partial_fill_counts_what_was_executed_in_the_opening(desk):
    desk.apply(PREOPEN)
    desk.quote("MM", "10@1.00", "10@1.20")
    desk.buy("A", "10@1.10")
    desk.sell("S", "4@1.10")
    desk.apply(OPEN)
    [replaced] = only(x.Replaced, desk.apply(x.ReplaceOrder(order_id="A", size=7)))
    assert (replaced.open, replaced.kept_priority) == (3, True)
    assert cancels(desk.apply(x.ReplaceOrder(order_id="A", size=4))) == [("A", 3, "REPLACED")]


def test_a_stop_that_is_cancelled_or_moved_is_not_elected(desk):
    for name in ("GONE", "MOVED", "SMALLER"):
        desk.buy(name, "5@1.02", stop_price=x.price("1.05"))
    assert cancels(desk.apply(x.CancelOrder(order_id="GONE"))) == [("GONE", 5, "REQUESTED")]
    desk.apply(x.ReplaceOrder(order_id="MOVED", stop_price=x.price("1.06")))
    desk.apply(x.ReplaceOrder(order_id="SMALLER", size=2))
    assert [event.order_id for event in only(x.Elected, desk.buy("B", "1@1.05"))] == ["SMALLER"]
    assert desk.engine.order("SMALLER").shown == 2
    events = desk.apply(x.ReplaceOrder(order_id="MOVED", stop_price=x.price("1.05")))
    assert cancels(events) == [("MOVED", 5, "STOP_ELECTABLE")]


def test_a_range_narrower_than_an_increment_still_moves():
    desk = JudgedDesk(increments="nickel", trade_range_low=x.price("0.02"))
    desk.sell("NEAR", "1@1.00")
    desk.sell("FAR", "1@1.05")
    assert trades(desk.buy("A", "2@1.20")) == ["1@1.00 A NEAR"]
    assert trades(desk.wait(250)) == ["1@1.05 A FAR"]


def test_an_order_is_cancelled_after_its_fifth_posting():
    desk = JudgedDesk(trade_range_low=x.price("0.05"))
    desk.sell("S", "1@1.00")
    desk.buy("A", "2@1.50")
    assert not cancels(desk.wait(1249))
    assert desk.place("A") == ("1.25", "1.25")
    assert cancels(desk.wait(1)) == [("A", 1, "TRADE_RANGE")]


def test_a_preference_lapses_with_a_best_price_that_was_the_senders_own(desk):
    desk.quote("MM1", "-", "10@1.05")
    desk.quote("MM2", "-", "10@1.06")
    desk.sell("S", "90@1.06")
    assert trades(desk.buy("A", "10@1.06", member="MM1", preferred="MM2")) == ["9@1.06 A S", "1@1.06 A MM2"]


def test_market_wide_risk_protection_leaves_opening_only_orders_alone(desk):
    desk.apply(PREOPEN)
    desk.apply(x.SetMemberLimits(member="ALFA", max_orders=1, cancel_on_breach=True))
    desk.buy("EARLY", "1@1.00", member="ALFA", time_in_force=OPG)
    desk.buy("A", "1@1.00", member="ALFA")
    assert [name for name, _, _ in cancels(desk.buy("B", "1@1.00", member="ALFA"))] == ["A", "B"]
    assert only(x.Rejected, desk.buy("C", "1@1.00", member="ALFA"))
    assert only(x.Accepted, desk.buy("LATE", "1@1.00", member="ALFA", time_in_force=OPG))
    assert only(x.Accepted, desk.buy("SWEEP", "1@1.00", member="ALFA", **SWEEP))


def test_a_breach_in_one_opening_removes_quotes_and_sweeps_before_the_next(desk):
    desk.apply(x.ListSeries(series=OTHER))
    desk.apply(PREOPEN)
    desk.apply(x.SetQuoteLimits(member="MM", volume=4))
    desk.quote("MM", "10@1.00", "10@1.10")
    desk.apply(x.Quote(member="MM", series=OTHER, offer=x.price("0.50"), offer_size=10))
    desk.buy("A", "5@1.10")
    desk.buy("B", "5@0.50", series=OTHER)
    desk.sell("SWEEP", "5@0.50", series=OTHER, member="MM", **SWEEP)
    events = desk.apply(OPEN)
    assert trades(events) == ["5@1.10 A MM"]
    assert cancels(events) == [("SWEEP", 5, "QUOTE_THRESHOLD")]
    [refusal] = desk.sell("AGAIN", "5@0.50", series=OTHER, member="MM", **SWEEP)
    assert refusal.reason is x.RejectReason.QUOTES_REMOVED


def test_a_breach_by_one_repriced_order_removes_the_quote_before_the_next_moves(desk):
    desk.apply(x.SetQuoteLimits(member="MM", volume=4))
    desk.quote("MM", "-", "10@1.14")
    desk.buy("A", "5@1.15")
    desk.buy("B", "5@1.15")
    assert trades(desk.away("CBOE", "10@1.00", "10@1.20")) == ["5@1.14 A MM"]


@pytest.mark.parametrize(
    ("limits", "harmless", "adding"),
    [
        ({"max_daily_size": 5}, {"price": x.price("1.05")}, {"size": 11}),
        (
            {"max_daily_value": x.price("500")},
            {"size": 11, "price": x.price("0.50")},
            {"price": x.price("1.05")},
        ),
    ],
)
def test_a_daily_limit_refuses_only_a_replacement_that_adds_to_its_total(desk, limits, harmless, adding):
    desk.apply(x.SetFirmLimits(firm="ALFA", **limits))
    desk.buy("A", "10@1.00", member="ALFA")
    assert only(x.Replaced, desk.apply(x.ReplaceOrder(order_id="A", **harmless)))
    assert only(x.Rejected, desk.apply(x.ReplaceOrder(order_id="A", **adding)))

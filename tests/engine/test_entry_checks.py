import pytest

import exchange as x
from exchange import RejectReason as Why
from exchange.engine.checks import MAX_VENUES
from tests.engine.desk import SERIES, Desk, only
from tests.engine.inspection import fingerprint

IOC, GTC, MARKET = x.TimeInForce.IOC, x.TimeInForce.GTC, x.OrderType.MARKET


def order(**terms):
    usual = {"order_id": "B", "series": SERIES, "side": x.Side.BUY, "size": 5, "price": x.price("1.00")}
    return x.NewOrder(**{**usual, **terms})


def quote(**terms):
    return x.Quote(**{"member": "MM", "series": SERIES, **terms})


@pytest.fixture
def desk():
    desk = Desk()
    desk.buy("A", "10@1.00", member="ALFA")
    desk.quote("MM", "5@0.90", "5@1.20")
    return desk


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (order(series="ABC270115C00051000"), Why.UNKNOWN_SERIES),
        (order(order_id=""), Why.INVALID_ID),
        (order(order_id="A"), Why.DUPLICATE_ID),
        (order(size=0), Why.INVALID_SIZE),
        (order(size=1_000_000), Why.INVALID_SIZE),
        (order(display_size=6), Why.INVALID_SIZE),
        (order(price=0), Why.INVALID_PRICE),
        (order(price=x.price("100000")), Why.INVALID_PRICE),
        (order(price=x.price("1.005")), Why.OFF_INCREMENT),
        (order(price=x.price("3.01")), Why.OFF_INCREMENT),
        (order(order_type=MARKET), Why.CONFLICTING_TERMS),
        (order(order_type=MARKET, price=0, display_size=1), Why.CONFLICTING_TERMS),
        (order(order_type=MARKET, price=0, iso=True, time_in_force=IOC), Why.CONFLICTING_TERMS),
        (order(iso=True), Why.CONFLICTING_TERMS),
        (order(all_or_none=True), Why.CONFLICTING_TERMS),
        (order(stop_price=x.price("1.10"), time_in_force=IOC), Why.CONFLICTING_TERMS),
        (order(add_liquidity=x.PostOnly.CANCEL, time_in_force=IOC), Why.CONFLICTING_TERMS),
        (order(timed_cancel=True), Why.CONFLICTING_TERMS),
        (order(display_size=2, refresh_range=2), Why.INVALID_SIZE),
        (order(time_in_force=x.TimeInForce.GTD), Why.INVALID_DATE),
        (order(time_in_force=x.TimeInForce.OPG), Why.ALREADY_OPEN),
        (order(port=x.Port.OTTO, routing=x.Routing.FIND), Why.WRONG_PORT),
        (order(port=x.Port.OTTO, time_in_force=GTC), Why.WRONG_PORT),
        (order(size=10_001), Why.SIZE_LIMITATION),
        (order(price=x.price("2.21")), Why.ORDER_PRICE_PROTECTION),
        (x.ReplaceOrder(order_id="A", stop_price=x.price("1.10")), Why.CONFLICTING_TERMS),
        (x.CancelOrder(order_id="B"), Why.UNKNOWN_ORDER),
        (x.CancelOrder(order_id="A", member="BRAVO"), Why.UNKNOWN_ORDER),
        (x.ReplaceOrder(order_id="A", member="BRAVO", size=1), Why.UNKNOWN_ORDER),
        (x.ReplaceOrder(order_id="A", size=-1), Why.INVALID_SIZE),
        (x.ReplaceOrder(order_id="A", display_size=11), Why.INVALID_SIZE),
        (x.ReplaceOrder(order_id="A", price=0), Why.INVALID_PRICE),
        (x.ReplaceOrder(order_id="A", order_type=MARKET, price=100), Why.CONFLICTING_TERMS),
        (quote(member=""), Why.INVALID_ID),
        (quote(bid=100, bid_size=-1), Why.INVALID_SIZE),
        (quote(offer_size=1), Why.INVALID_PRICE),
        (quote(offer=30_100, offer_size=1), Why.OFF_INCREMENT),
        (quote(bid=100, bid_size=1, offer=100, offer_size=1), Why.CROSSED_QUOTE),
        (x.BulkQuote(quotes=[quote()] * 201), Why.TOO_MANY_QUOTES),
        (x.WithdrawQuotes(member="MM", root="NONE"), Why.UNKNOWN_CLASS),
        (x.AwayQuote(venue="", series=SERIES), Why.INVALID_ID),
        (x.AwayQuote(venue="V" * 65, series=SERIES), Why.INVALID_ID),
        (x.AwayQuote(venue="CBOE", series=SERIES, bid=-1, bid_size=1), Why.INVALID_PRICE),
        (x.SetVenue(venue="", silent=True), Why.INVALID_ID),
        (x.RouteReply(route_id="A.1", fills=[]), Why.UNKNOWN_ROUTE),
        (x.DefineClass(root="ABC", route_timer=x.SECOND + 1), Why.INVALID_SETTING),
        (x.DefineClass(root="ABC", increments="nickel"), Why.INVALID_SETTING),
        (x.ListSeries(series="ABC"), Why.INVALID_SETTING),
    ],
)
def test_a_refusal_gives_its_reason_and_changes_nothing(desk, command, reason):
    before = fingerprint(desk.engine)
    [event] = desk.apply(command)
    assert event.reason is reason
    assert event.text
    assert fingerprint(desk.engine) == before


@pytest.mark.parametrize(
    "command", [order(size=999_999), order(price=x.price("99999.95")), order(series=f" {SERIES.lower()}")]
)
def test_an_order_at_the_edge_is_accepted(desk, command):
    desk.apply(x.DefineClass(root="ABC", max_size=999_999, price_protection=False))
    assert isinstance(desk.apply(command)[0], x.Accepted)


def test_a_closed_series_takes_only_cancels(desk):
    desk.buy("G", "10@1.00", time_in_force=GTC)
    desk.apply(x.SetSession(session=x.Session.CLOSED))
    for command in (order(), quote(), x.ReplaceOrder(order_id="G", size=1)):
        assert [event.reason for event in desk.apply(command)] == [Why.CLOSED]
    assert only(x.Cancelled, desk.apply(x.CancelOrder(order_id="G")))


@pytest.mark.parametrize(
    ("cause", "command", "reason"),
    [
        (x.Halt(root="ABC"), order(time_in_force=IOC), Why.HALTED),
        (x.Halt(series=SERIES), order(add_liquidity=x.PostOnly.CANCEL), Why.HALTED),
        (x.SetSession(session=x.Session.PREOPEN), order(time_in_force=x.TimeInForce.FOK), Why.NOT_OPEN),
        (x.SetBusinessDate(date="2027-01-16"), order(), Why.EXPIRED_SERIES),
        (x.SetBusinessDate(date="2027-01-16"), quote(), Why.EXPIRED_SERIES),
        (x.SetClosingOnly(series=SERIES, on=True), order(), Why.CLOSING_ONLY),
        (
            x.SetLimitState(underlying="ABC", state=x.LimitState.STRADDLE),
            order(order_type=MARKET, price=0),
            Why.LIMIT_STATE,
        ),
    ],
)
def test_what_the_state_forbids_is_refused_with_its_own_reason(desk, cause, command, reason):
    desk.apply(cause)
    assert [event.reason for event in desk.apply(command)] == [reason]


@pytest.mark.parametrize("terms", [{"price": x.price("3.01")}, {"size": 1_000_000}])
def test_a_replacement_that_fails_a_check_takes_the_original_with_it(desk, terms):
    rejected, cancelled = desk.apply(x.ReplaceOrder(order_id="A", **terms))
    assert rejected.request is x.RequestKind.REPLACE
    assert (cancelled.size, cancelled.reason) == (10, x.CancelReason.REPLACE_FAILED)


def test_the_number_of_venues_is_bounded(desk):
    for number in range(MAX_VENUES):
        assert only(x.AwayQuoted, desk.away(f"V{number}", "-", "1@2.00"))
    assert only(x.Rejected, desk.away("NEW", "-", "1@2.00"))
    assert only(x.Rejected, desk.apply(x.SetVenue(venue="NEW")))
    assert only(x.AwayQuoted, desk.away("V0", "-", "-"))

"""Corners of auctions and crosses that the seeded flow seldom reaches, or that its model might share."""

import pytest

import exchange as x
from tests.engine.desk import SERIES, Desk, JudgedDesk, cancels, lot, only, trades
from tests.engine.invalid import changed

CUSTOMER = {"capacity": x.Capacity.PRIORITY_CUSTOMER}


def auction(mechanism, text, *, series=SERIES, names="AI", **options):
    """A buys, and I is its contra order."""
    size, price = lot(text)
    order = x.NewOrder(order_id=names[0], series=series, side=x.Side.BUY, size=size, price=price, **CUSTOMER)
    contra = changed(order, order_id=names[1], side=x.Side.SELL, capacity=x.Capacity.FIRM)
    return x.NewAuction(mechanism=mechanism, order=order, contras=[contra], **options)


def begun(mechanism, text, **options):
    desk = JudgedDesk()
    desk.away("CBOE", "10@1.00", "10@1.20")
    assert not only(x.Rejected, desk.apply(auction(mechanism, text, **options)))
    return desk


def reasons(events):
    return [event.reason.name for event in only(x.Rejected, events)]


def test_matched_size_counts_among_the_better_prices_of_a_facilitation():
    desk = begun(x.Mechanism.FACILITATION, "100@1.10", auto_match=True)
    desk.sell("C", "10@1.07", auction_id="A", **CUSTOMER)
    desk.sell("R", "60@1.08", auction_id="A")
    assert trades(desk.wait()) == ["10@1.07 A C", "10@1.07 A I", "40@1.08 A I", "40@1.08 A R"]


@pytest.mark.parametrize("terms", [{"auction_id": "A"}, {"display_size": 5}], ids=["response", "reserve"])
def test_a_customer_moved_to_the_facilitation_price_keeps_its_price_priority(terms):
    desk = begun(x.Mechanism.FACILITATION, "100@1.10")
    desk.sell("OLD", "100@1.10", auction_id="A", **CUSTOMER)
    desk.sell("BETTER", "30@1.08", **terms, **CUSTOMER)
    assert trades(desk.wait()) == ["30@1.10 A BETTER", "70@1.10 A OLD"]


@pytest.mark.parametrize(("response", "expected"), [("10@1.09", ["500@1.10 A I"]), ("10@1.10", [])])
def test_a_customers_small_response_stops_a_solicitation_only_at_its_price(response, expected):
    desk = begun(x.Mechanism.SOLICITATION, "500@1.10")
    desk.sell("C", response, auction_id="A", **CUSTOMER)
    assert trades(desk.wait()) == expected


@pytest.mark.parametrize(
    ("mechanism", "expected"), [(x.Mechanism.SOLICITATION, []), (x.Mechanism.PIM, ["CONFLICTING_TERMS"])]
)
def test_only_a_solicitation_may_say_that_it_is_all_or_none(mechanism, expected):
    command = auction(mechanism, "500@1.10")
    command = changed(command, order=changed(command.order, all_or_none=True))
    assert reasons(JudgedDesk().apply(command)) == expected


def test_a_response_is_not_all_or_none_and_only_a_market_makers_comes_through_sqf():
    desk = begun(x.Mechanism.SOLICITATION, "500@1.10")
    assert reasons(desk.sell("R", "5@1.09", auction_id="A", all_or_none=True)) == ["CONFLICTING_TERMS"]
    assert reasons(desk.sell("R", "5@1.09", auction_id="A", port=x.Port.SQF)) == ["WRONG_PORT"]
    assert not reasons(
        desk.sell("R", "5@1.09", auction_id="A", port=x.Port.SQF, capacity=x.Capacity.MARKET_MAKER)
    )


def improved_through_a_bid():
    desk = begun(x.Mechanism.PIM, "100@1.10")
    desk.buy("B", "1@1.06")
    assert not only(x.AuctionEnded, desk.apply(x.ReplaceOrder(order_id="I", price=x.price("1.05"))))
    return desk


def test_the_initiator_cannot_end_its_pim_by_improving_through_a_bid():
    desk = improved_through_a_bid()
    desk.buy("JOINS", "1@1.06")
    desk.sell("R", "100@1.07", auction_id="A")
    assert trades(desk.wait()) == ["40@1.07 A I", "60@1.07 A R"]


def test_a_new_bid_beyond_the_improved_price_ends_a_pim():
    assert trades(improved_through_a_bid().buy("NEW", "1@1.07")) == ["100@1.08 A I"]


def test_a_halted_pim_does_not_trade_through_a_bid_at_its_improved_price():
    assert trades(improved_through_a_bid().apply(x.Halt(root="ABC"))) == ["100@1.07 A I"]


@pytest.mark.parametrize("executed", [True, False])
def test_a_qcc_that_waits_for_its_stock_can_be_neither_changed_nor_cancelled(executed):
    desk = begun(x.Mechanism.QCC, "1000@1.10", stock_shares=100, stock_price=x.price("50"))
    assert reasons(desk.apply(x.ReplaceOrder(order_id="A", size=1500))) == ["IN_AUCTION"]
    assert reasons(desk.apply(x.CancelOrder(order_id="I"))) == ["IN_AUCTION"]
    assert not only(x.CancelPending, desk.apply(x.SetSession(session=x.Session.CLOSED)))
    events = desk.apply(x.StockReply(stock_id="ABC-S1", executed=executed))
    nullified = [("A", 1000, "NULLIFIED"), ("I", 1000, "NULLIFIED")]
    assert (trades(events), cancels(events)) == ((["1000@1.10 A I"], []) if executed else ([], nullified))


@pytest.mark.parametrize("first", [0, 1])
def test_a_pim_and_a_complex_pim_that_one_bid_ends_conclude_in_the_order_they_began(first):
    desk, other = Desk(), "ABC270115C00055000"
    desk.apply(x.ListSeries(series=other))
    desk.quote("MM", "10@1.00", "10@1.20")
    sides = {"bid": x.price("0.40"), "bid_size": 10, "offer": x.price("0.50"), "offer_size": 10}
    desk.apply(x.Quote(member="MM", series=other, **sides))
    strategy = f"+1:{SERIES},-1:{other}"
    desk.sell("RESTS", "1@0.65", series=strategy)
    commands = [
        auction(x.Mechanism.PIM, "5@1.10"),
        auction(x.Mechanism.PIM, "5@0.60", series=strategy, names="BJ"),
    ]
    began = [only(x.AuctionStarted, desk.apply(commands[at]))[0].order_id for at in (first, 1 - first)]
    assert [event.order_id for event in only(x.AuctionEnded, desk.buy("BID", "1@1.15"))] == began

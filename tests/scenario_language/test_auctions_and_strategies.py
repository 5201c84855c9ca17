"""How lines about auctions and Complex Orders are read, checked and told."""

import json

import pytest

from exchange import Accepted, Capacity, Side
from exchange.scenario import ScenarioError, report, run_text

SERIES = "series X 2027-01-15 C 50\nseries Y 2027-01-15 C 55\n"
MARKET = SERIES + "bulk MM 10@2.00 10@2.10 on=X | 10@1.00 10@1.10 on=Y\n"


def orders(text):
    events = [event for step in run_text(text).steps for event in step.events]
    return {event.order_id: event.order for event in events if isinstance(event, Accepted)}


def differences(text):
    return [(failure.expected, failure.actual) for failure in run_text(text).failures]


@pytest.mark.parametrize("verb", ["pim", "FACILITATE", "solicit", "qcc", "cross"])
def test_the_first_order_is_a_customers_and_each_has_its_own_member(verb):
    first, contra = orders(f"{verb} A Sell 1000@1.10 Contra = B").values()
    assert (first.capacity, first.member, first.side) == (Capacity.PRIORITY_CUSTOMER, "A", Side.SELL)
    assert (contra.member, contra.side, contra.size) == ("B", Side.BUY, 1000)
    assert contra.capacity is (Capacity.PRIORITY_CUSTOMER if verb == "cross" else Capacity.FIRM)


def test_words_describe_the_first_order_but_a_member_sends_both():
    first, contra = orders("pim A buy 5@1 member=M professional ISO contra=B contra-capacity=mm").values()
    assert (first.member, first.capacity, first.iso) == ("M", Capacity.PROFESSIONAL, True)
    assert (contra.member, contra.capacity) == ("M", Capacity.MARKET_MAKER)
    assert orders("pim A buy 5@1 contra=B member=M contra-member=N")["B"].member == "N"


def test_a_response_needs_no_series_and_faces_its_auction():
    found = orders(MARKET + "pim A sell 5@-1.00 +1:Y -1:X contra=I\nrespond R A 5@-0.99 on=X")
    assert (found["R"].series, found["R"].side) == (found["A"].series, Side.BUY)


def test_legs_may_stand_anywhere_after_the_id():
    found = orders(SERIES + "complex A buy 1@1 +1:X -1:Y\ncomplex B buy 1:X 1@1 GTC -1:Y on=X")
    assert found["A"].series == found["B"].series


def test_a_used_id_refuses_the_whole_line_once():
    assert (
        differences("buy B 1@1 IOC\n> cancelled B 1\npim A buy 5@1 contra=B\n> rejected A duplicate-id") == []
    )


def test_a_spread_must_be_listed_as_the_older_order_wrote_it():
    text = MARKET + "complex A buy 5@-1.00 -1:X +1:Y\ncomplex B buy 5@1.00 +1:X -1:Y\n"
    assert differences(text + "> spread 5@1.00 B A") == [(["spread 5@1.00 B A"], ["spread 5@-1.00 A B"])]
    assert differences(text + "> no trade") == [([], ["spread 5@-1.00 A B"])]
    assert differences(text + "> spread 2@-1.00 A B\n> spread 3@-1.00 A B on=X") == []


def test_unused_size_is_no_cancel():
    text = "pim A buy 5@1 contra=I\nrespond R A 9@0.99\nwait 1s\n> trade 5@0.99 A R\n"
    assert differences(text) == []
    assert differences(text + "> cancelled R 4") == [(["cancelled R 4"], [])]


@pytest.mark.parametrize(
    ("text", "actual"),
    [
        (
            "block A buy 50@1 hide-price on=X\n> auction A price=1",
            "auction A block side=buy price=hidden size=50 on=X",
        ),
        ("complex A buy 1@1 +1:X -1:Y\n> complex-bbo - - -1:X +1:Y", "complex-bbo - 1@-1.00 -1:X +1:Y"),
        ("open\n> complex-bbo - - +2:X -2:Y", "no such strategy"),
        ("complex A buy 1@0 +1:X -1:Y\n> booked A -", "booked A 1@0.00 displayed=0.00 shown=1"),
    ],
)
def test_an_unmet_expectation_shows_what_was_so(text, actual):
    assert [found for _, found in differences(SERIES + text)] == [[actual]]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("pim A buy 5@1 on=X", "contra=ID is missing"),
        ("pim A 5@1 contra=B on=X", "'5@1' is not buy or sell"),
        ("pim A buy 5@1 contra=B", "on=NAME"),
        ("pim A buy 5@1 contra=B automatch=soon on=X", "not a price"),
        ("respond R 5@1", "the auctioned order's id is missing"),
        ("respond R A 5@1 buy sell", "not both"),
        ("complex A buy 5@1", "the legs"),
        ("complex A buy 5@1 +1:X -1:Z", "no series is named 'Z'"),
        ("broker A maybe", "executed, failed or silent"),
        ("set auction_period=99ms", "100 ms to 1 s"),
    ],
)
def test_mistakes_are_explained(line, cause):
    with pytest.raises(ScenarioError) as caught:
        run_text(SERIES + line)
    assert caught.value.line == 3
    assert cause in caught.value.cause


def test_the_timeline_and_json_tell_of_a_strategy():
    outcome = run_text(MARKET + "complex A buy 5@-1.10 -1:X +1:Y\ncomplex B buy 5@MKT +1:X -1:Y")
    timeline = "\n".join(report.timeline(outcome))
    assert "-1:X +1:Y: A is accepted: buy 5 at -1.10" in timeline
    assert "+1:X -1:Y: B buys 5 at 1.10 from A; the legs are +5 at 2.10, -5 at 1.00" in timeline
    (spread,) = [each for each in map(json.loads, report.json_lines(outcome)) if "legs" in each]
    assert [leg["price"] for leg in spread["legs"]] == ["2.10", "1.00"]


def test_json_gives_the_legs_of_a_trade_that_waits_for_stock_in_dollars():
    orders = "complex A buy 5@47.95 +1:stock -1:X\ncomplex B sell 5@47.95 +1:stock -1:X"
    outcome = run_text(f"{MARKET}stock 50.00 50.00\n{orders}")
    (sent,) = [each for each in map(json.loads, report.json_lines(outcome)) if each["event"] == "stock_sent"]
    assert sent["trades"][0]["legs"] == ["2.05", "50.00"]

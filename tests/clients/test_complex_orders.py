"""Complex Orders, the helpers that build their legs, and the Spread Feed."""

from datetime import timedelta
from decimal import Decimal

import pytest

from exchange_client import ComplexTop, Leg, LegFill, Lot, StockQuote, butterfly, calendar, straddle, vertical
from tests.clients.feeds import take

C45, C50, C55 = (f"XYZ350119C000{strike}000" for strike in (45, 50, 55))
P50, LATER = "XYZ350119P00050000", "XYZ350216C00050000"


def written(legs):
    return [(leg.ratio if leg.side == "BUY" else -leg.ratio, leg.series) for leg in legs]


def test_the_helpers():
    assert written(vertical(buy="xyz   350119c00055000", sell=C50)) == [(1, C55), (-1, C50)]
    assert written(calendar(buy=LATER, sell=C50)) == [(1, LATER), (-1, C50)]
    assert written(straddle(P50)) == written(straddle(C50)) == [(1, C50), (1, P50)]
    assert written(butterfly(C45, C50, C55)) == [(1, C45), (-2, C50), (1, C55)]
    assert written([Leg.stock("XYZ", side="sell", shares=300)]) == [(-3, "XYZ")]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: vertical(buy=C45, sell=P50), "differ in strike, and in nothing else"),
        (lambda: vertical(buy=C45, sell=C45), "differ in strike"),
        (lambda: calendar(buy=LATER, sell=C45), "differ in expiry"),
        (lambda: butterfly(C45, C55, C50), "half-way"),
        (lambda: straddle("XYZ"), "not an OSI symbol"),
        (lambda: Leg.stock("XYZ", side="buy", shares=150), "whole lots"),
        (lambda: Leg(series=C50, side="long"), "choose from BUY, SELL$"),
    ],
)
def test_the_helpers_refuse_another_shape(build, words):
    with pytest.raises(ValueError, match=words):
        build()


def test_a_net_price_of_zero_is_a_price(buyer, seller, calls):
    legs = vertical(buy=calls[0], sell=calls[1])
    resting = buyer.buy(legs=legs, size=5, price="0")
    assert (resting.order.terms.price, resting.order.booked_price, resting.order.displayed_price) == (0, 0, 0)
    assert [report.price for report in resting.reports] == [None, 0]
    assert buyer.replace(order_id=resting.order_id, price="0.01").order.booked_price == Decimal("0.01")
    assert [report.price for report in buyer.replace(order_id=resting.order_id, price="0").reports] == [0, 0]
    sold = seller.sell(legs=legs, size=5, order_type="MARKET")
    assert (sold.order.terms.price, sold.fills[0].price, sold.order.average_price) == (None, 0, 0)
    assert buyer.order(order_id=resting.order_id).booked_price is None


def test_a_held_order_has_a_price_unless_it_is_a_market_order(shared, buyer, root, calls):
    shared.ops.halt(root)
    legs = butterfly(*calls)
    held = [buyer.buy(legs=legs, size=1, **pricing) for pricing in ({"price": "0"}, {"order_type": "MARKET"})]
    assert [(each.reports[-1].kind, each.reports[-1].price) for each in held] == [("HELD", 0), ("HELD", None)]
    assert [each.order.booked_price for each in held] == [None, None]


def test_a_credit_is_told_as_written_and_shown_in_canonical_form(buyer, seller, calls):
    low, high, _ = calls
    with seller.stream_spread_feed(series=high) as feed:
        legs = vertical(buy=high, sell=low)
        credit = buyer.buy(legs=legs, size=5, price="-0.05", do_not_trade_through=True).order
        assert (credit.terms.legs, credit.booked_price) == (legs, Decimal("-0.05"))
        added = take(feed, "added")
        assert added.legs == vertical(buy=low, sell=high)
        assert take(feed, "top") == ComplexTop(bid=None, offer=Lot(size=5, price=Decimal("0.05")))
        [shown] = [item for item in seller.spreads(series=low) if item.displayed]
        assert (shown.series, shown.displayed.side, shown.removed) == (credit.terms.series, "SELL", False)
        [fill] = seller.buy(legs=added.legs, size=5, price="0.05").fills
        assert take(feed, "trade").legs == fill.execution.legs
        assert take(feed, "removed") is True
    with seller.stream_spread_feed(series=high, after=0) as again:
        assert take(again, "added") == added


def test_legging_in_gives_each_legs_fill(buyer, calls):
    [fill] = buyer.buy(legs=vertical(buy=calls[0], sell=calls[1]), size=3, price="0.20").fills
    assert fill.execution.legs == (
        LegFill(series=calls[0], side="BUY", size=3, price=Decimal("1.20")),
        LegFill(series=calls[1], side="SELL", size=3, price=Decimal("1.00")),
    )


@pytest.mark.parametrize("mechanism", ["PIM", "EXPOSURE"])
def test_an_auction_at_zero_is_answered_from_the_spread_feed(shared, buyer, seller, root, calls, mechanism):
    terms = {"side": "buy", "legs": butterfly(*calls), "size": 50, "price": "0"}
    with seller.stream_spread_feed(underlyings=root) as feed:
        auction = (
            buyer.submit_auction("PIM", **terms) if mechanism == "PIM" else buyer.submit(expose=True, **terms)
        )
        legs, notice = take(feed, "added").legs, take(feed, "auction")
        assert (notice.mechanism, notice.price) == (mechanism, 0)
        assert seller.sell(legs=legs, size=50, price=notice.price, auction_id=notice.auction_id).accepted
        shared.advance("100ms")
        assert take(feed, "auction_end").auction_id == auction.order_id
    assert buyer.order(order_id=auction.order_id).filled == 50


def test_a_stock_leg_is_priced_within_the_stock_quote(shared, buyer, seller, root, calls):
    quotes = [StockQuote(underlying=name, bid="49.99", offer="50.01") for name in (root, "UNLISTED")]
    assert [refusal.request for refusal in shared.client().publish_stock_quotes(quotes)] == ["STOCK_QUOTE"]
    buy_write = [Leg.stock(root, side="buy"), Leg(series=calls[1], side="sell")]
    seller.sell(legs=buy_write, size=2, price="48.90")
    with buyer.stream_reports() as reports:
        assert buyer.buy(legs=buy_write, size=2, price="48.90").order.away == 2
        shared.advance("5ms")
        stock, call = take(reports, "execution").legs
    assert (stock.size, call.size, stock.price - call.price) == (200, 2, Decimal("48.90"))


def test_an_order_needs_a_series_or_legs(buyer, calls):
    with pytest.raises(TypeError, match="'series' or, for a Complex Order, 'legs'"):
        buyer.buy(legs=[], size=1, price="1")
    refusal = buyer.buy(legs=[Leg(series=calls[0], side="buy")] * 2, size=1, price="1").rejection
    assert refusal.reason == "INVALID_STRATEGY"


def test_the_class_settings(shared, root):
    given = {
        "auction_period": timedelta(milliseconds=250),
        "legging_orders": False,
        "max_legging_legs": 2,
        "leg_trade_through": Decimal("0.03"),
        "complex_protection_amount": Decimal("1.50"),
        "complex_protection_percent": 7,
        "strategy_margin": Decimal("0.25"),
    }
    assert shared.ops.define_class(root, **given).accepted
    [settings] = [each.settings for each in shared.ops.status().classes if each.root == root]
    assert {name: getattr(settings, name) for name in given} == given

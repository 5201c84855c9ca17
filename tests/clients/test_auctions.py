"""Auctions, crosses and stock legs."""

import asyncio
from decimal import Decimal

import pytest

from exchange_client import Batch, Contra, Ending, Mechanism, StockLeg
from tests.clients.feeds import take

CUSTOMER = "PRIORITY_CUSTOMER"
STOCK = StockLeg(side="sell", shares=50_000, price="50.00")


def filled(client, outcome):
    return client.order(order_id=outcome.order_id).filled


def test_a_pim_is_broadcast_answered_and_improved(shared, buyer, seller, series):
    with seller.stream_order_feed(series=series) as feed, buyer.stream_reports() as reports:
        pim = buyer.submit_auction("pim", side="buy", series=series, size=100, price="1.06")
        notice = take(feed, "auction")
        assert (notice.auction_id, notice.mechanism) == (pim.order_id, Mechanism.PIM)
        assert (notice.side, notice.size, notice.price) == ("BUY", 100, Decimal("1.06"))
        assert notice.due == pim.reports[-1].due
        kept, dropped = (
            seller.sell(series=series, size=30, price="1.05", auction_id=pim.order_id) for _ in "ab"
        )
        assert seller.replace(order_id=kept.order_id, price="1.03").accepted
        assert seller.cancel(order_id=dropped.order_id).accepted
        assert buyer.replace(order_id=pim.contras[0].order_id, price="1.04").accepted
        shared.advance("100ms")
        assert take(feed, "auction_end").ending is take(reports, "ending") is Ending.TIMER
        execution = take(reports, "execution")
    assert (execution.mechanism, execution.liquidity) == ("PIM", "AGENCY")
    assert buyer.order(order_id=pim.order_id).average_price == Decimal("1.037")
    assert seller.top(series).last_trade.mechanism is Mechanism.PIM


@pytest.mark.parametrize("mechanism", ["PIM", "FACILITATION"])
@pytest.mark.parametrize(
    ("options", "price", "response_gets"),
    [
        ({}, "1.06", 60),
        ({"share": 0}, "1.06", 100),
        ({"auto_match": True}, "1.04", 60),
        ({"auto_match": True, "auto_match_limit": "1.05"}, "1.04", 100),
    ],
)
def test_the_contra_orders_options(shared, buyer, seller, series, mechanism, options, price, response_gets):
    auction = buyer.submit_auction(mechanism, side="buy", series=series, size=100, price="1.06", **options)
    response = seller.sell(series=series, size=100, price=price, auction_id=auction.order_id)
    shared.advance("100ms")
    assert (filled(buyer, auction), filled(seller, response)) == (100, response_gets)


def test_a_block_order_hides_its_terms(shared, buyer, seller, series):
    hidden = {"hide_side": True, "hide_price": True, "hide_size": True}
    block = buyer.submit_auction("block", side="buy", series=series, size=50, price="1", **hidden)
    with seller.stream_order_feed(series=series) as feed:
        notice = take(feed, "auction")
    assert (notice.side, notice.size, notice.price, block.contras) == (None, None, None, ())
    seller.sell(series=series, size=50, price="1", auction_id=notice.auction_id)
    shared.advance("100ms")
    assert filled(buyer, block) == 50


def test_a_customer_cross_has_only_its_own_fill(buyer, series):
    contra = Contra(capacity=CUSTOMER, account="A2", position_effect="close", client_order_id="other")
    cross = buyer.submit_auction(
        "customer-cross", side="sell", series=series, size=5, price="1", capacity=CUSTOMER, contras=contra
    )
    assert [(fill.side, fill.size) for fill in cross.fills] == [("SELL", 5)]
    [other] = cross.contras
    assert other == buyer.order(client_order_id="other")
    assert (other.filled, other.terms.account, other.terms.position_effect) == (5, "A2", "CLOSE")


def test_a_repeated_qcc_trades_once(buyer, series):
    terms = {"side": "buy", "series": series, "size": 1000, "price": "1", "client_order_id": "q"}
    first, again = (
        buyer.submit_auction("qcc", contras=[Contra(size=600), Contra(size=400)], **terms) for _ in "ab"
    )
    assert (again.repeated, again.contras) == (True, first.contras)
    assert [order.filled for order in buyer.orders(include_finished=True)] == [1000, 600, 400]


def test_a_refusal(buyer, series):
    refusal = buyer.submit_auction("solicitation", side="buy", series=series, size=5, price="1").rejection
    assert (refusal.request, refusal.reason) == ("AUCTION", "BELOW_MINIMUM_SIZE")
    assert buyer.buy(series=series, size=1, price="1", auction_id="0").rejection.reason == "UNKNOWN_AUCTION"


def test_a_solicitation_in_a_batch_with_asyncio(shared, series):
    batch = Batch()
    own_id = batch.submit_auction("solicitation", side="buy", series=series, size=500, price="1")

    async def trade():
        async with shared.async_client("SOLICITOR") as client, await client.session() as session:
            [first], [again] = await session.send(batch), await session.send(batch)
            await client.ops.advance("100ms")
            order = await client.wait(client_order_id=own_id, timeout=20)
            return first.repeated, again.repeated, order.filled

    assert asyncio.run(trade()) == (False, True, 500)


def test_stuck_stock_orders_are_listed_and_resolved(start_exchange):
    exchange = start_exchange(settings="[broker]\noptions = { silence = 1.0 }\n")
    client, ops = exchange.client("A"), exchange.ops
    terms = {"side": "buy", "series": exchange.series, "size": 1000, "price": "1", "stock": STOCK}
    crosses = [client.submit_auction("qcc", **terms) for _ in "ab"]
    assert (ops.stock_orders().total, ops.stock_orders(stuck_only=True).total) == (2, 0)
    exchange.advance("6s")
    first, second = ops.stock_orders(stuck_only=True).stock_orders
    assert (first.side, first.shares, first.price) == ("SELL", 50_000, 50)
    assert first.order_ids == (crosses[0].order_id, crosses[0].contras[0].order_id)
    assert ops.resolve_stock_order(first.stock_id, executed=True).accepted
    with client.stream_reports() as reports:
        assert ops.resolve_stock_order(second.broker_stock_id, executed=False, note="no borrow").accepted
        assert "no borrow" in take(reports, "text")
        assert take(reports, "cancel_reason") == "NULLIFIED"
    assert [filled(client, cross) for cross in crosses] == [1000, 0]
    assert ops.resolve_stock_order(first.stock_id, executed=True).rejection.reason == "UNKNOWN_STOCK_ORDER"


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"automatch": True}, TypeError, "unknown argument 'automatch'.*auto_match"),
        ({"contras": [{"size": 1}]}, TypeError, "expected Contra"),
        ({"auto_match_limit": 1.05}, TypeError, "str or Decimal"),
        ({"stock": StockLeg(side="short", shares=1, price="1")}, ValueError, "choose from BUY, SELL"),
    ],
)
def test_a_bad_option(change, error, words):
    with pytest.raises(error, match=words):
        Batch().submit_auction("pim", side="buy", series="X", size=1, price="1", **change)

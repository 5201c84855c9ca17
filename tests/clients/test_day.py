"""Class settings, the opening, halts and the close, as the operations drive them and the feeds show them."""

import asyncio
import dataclasses
from datetime import timedelta
from decimal import Decimal

import pytest

from exchange_client import ClassSettings, DepthBook, Lot, Quote, SeriesStatus, TimedOut
from tests.clients.feeds import take


def quote(series):
    return Quote(series=series, bid="1.00", bid_size=10, offer="1.10", offer_size=10)


def class_status(shared, root):
    return next(each for each in shared.ops.status().classes if each.root == root)


def test_every_class_setting_is_kept(shared, root):
    by_type = {timedelta: timedelta(milliseconds=150), Decimal: Decimal("0.35"), bool: False, int: 2}
    given = {field.name: by_type.get(field.type) for field in dataclasses.fields(ClassSettings)}
    given |= {
        "underlying": "ABC",
        "increments": "nickel",
        "pmm": "MM1",
        "pro_rata": "RECOMPUTED",
        "max_size": 20_000,
    }
    assert shared.ops.define_class(root, **given).rejection is None
    assert shared.ops.define_class(root, posting_period="0.15s", seed=None).accepted
    assert class_status(shared, root).settings == ClassSettings(**given)


def test_orders_are_held_for_the_opening_and_expire_at_the_close(shared, buyer, seller, root, option):
    assert shared.ops.set_session("preopen", root=root).accepted
    day = buyer.buy(series=option, size=1, price="0.50").order
    assert (day.held, day.awaits_election) == (True, False)
    buyer.buy(series=option, size=2, price="1.10", time_in_force="OPG")
    seller.quote(quote(option))
    assert seller.sell(series=option, size=1, price="1.10", order_type="OPENING_SWEEP").order.held
    assert (class_status(shared, root).session, class_status(shared, root).open_series) == ("PREOPEN", 0)
    with buyer.stream_trades(series=option) as trades, buyer.stream_reports() as reports:
        shared.ops.set_session("open", root=root)
        shared.advance("1s")
        sale = take(trades, "trade")
        assert (sale.opening, sale.price) == (True, Decimal("1.10"))
        assert take(reports, "execution").liquidity == "OPENING"
        shared.ops.set_session("closed", root=root)
        assert take(reports, "cancel_reason") == "END_OF_DAY"


def test_price_discovery_is_shown_on_every_feed_that_has_imbalances(shared, buyer, seller, option):
    assert shared.ops.halt(series=option, cause="news").accepted
    buyer.buy(series=option, size=30, price="1.50")
    seller.quote(quote(option))
    with buyer.stream_order_feed(series=option) as orders, buyer.stream_depth(series=option) as depth:
        assert take(orders, "status").state == take(depth, "status").state == "HALTED"
        shared.ops.resume(series=option)
        imbalance = take(orders, "imbalance")
        assert take(depth, "imbalance") == buyer.top(option).imbalance == imbalance
        assert (imbalance.side, imbalance.matched, imbalance.size) == ("BUY", 10, 20)
        book = DepthBook(buyer.depth(series=option))
        assert book.imbalance(option) == imbalance
        shared.advance("1s")
        while book.status(option).state != "OPEN":
            book.apply(depth.next(timeout=20))
        assert book.imbalance(option) is buyer.top(option).imbalance is None


def test_a_halt_ends_without_a_quote_only_when_the_operator_says_so(shared, buyer, root, option):
    shared.ops.halt(root)
    shared.ops.resume(root)
    assert buyer.top(option).status.state == "PREOPEN"
    assert shared.ops.resume(root, without_quote=True).accepted
    assert buyer.top(option).status.state == "OPEN"


def test_limit_states_fast_markets_and_closing_only(shared, buyer, root, option):
    assert shared.ops.set_limit_state(root, "straddle").accepted
    assert shared.ops.set_fast_market(root, on=True).accepted
    assert shared.ops.set_closing_only(option, on=True).accepted
    status = SeriesStatus(state="OPEN", closing_only=True, limit_state="STRADDLE", fast=True)
    assert buyer.directory(series=option)[0].status == buyer.top(option).status == status
    terms = {"series": option, "size": 1}
    assert buyer.buy(**terms, price="1").rejection.reason == "CLOSING_ONLY"
    assert buyer.buy(**terms, order_type="MARKET", position_effect="close").rejection.reason == "LIMIT_STATE"
    assert shared.ops.set_fast_market(root, on=True, rotate=True).accepted
    assert buyer.top(option).status.state == "PREOPEN"


def test_a_corporate_action_cancels_lasting_orders(shared, buyer, root, option):
    for lasting in ("GTC", "DAY"):
        buyer.buy(series=option, size=1, price="1", time_in_force=lasting)
    assert shared.ops.apply_corporate_action(root).accepted
    assert [order.terms.time_in_force for order in buyer.orders()] == ["DAY"]


def test_the_top_and_the_order_feed_say_whose_size_it_is(buyer, series):
    buyer.buy(series=series, size=2, price="1", capacity="PRIORITY_CUSTOMER", account="HIDDEN")
    buyer.buy(series=series, size=3, price="1", capacity="PROFESSIONAL", account="A1", attributable=True)
    assert buyer.top(series).bid == Lot(size=5, price=Decimal(1), customer_size=2, professional_size=3)
    assert [item.displayed.account for item in buyer.displayed_orders(series=series)] == ["", "A1"]


def test_a_depth_book_follows_the_market(shared, buyer, seller, series):
    seller.quote(quote(series))
    gone = buyer.buy(series=series, size=7, price="1.05").order_id

    async def follow():
        book = DepthBook()
        async with shared.async_client() as client, await client.stream_depth(series=series) as depth:
            await client.buy(series=series, size=9, price="1.00", display_size=2)
            await client.buy(series=series, size=1, price="0.95")
            await client.sell(series=series, size=1, price="1.20")
            buyer.cancel(order_id=gone)
            await client.buy(series=series, size=4, price="1.10")
            while book.levels(series, "sell")[:1] != [Lot(size=6, price=Decimal("1.10"))]:
                book.apply(await depth.next(timeout=20))
            with pytest.raises(TimedOut):
                await depth.next(timeout=0.02)
        return book

    book = asyncio.run(follow())
    assert book.levels(series, "buy") == [buyer.top(series).bid, Lot(size=1, price=Decimal("0.95"))]
    assert [(entry.size, entry.is_quote) for entry in book.entries(series, "BUY")] == [
        (10, True),
        (2, False),
        (1, False),
    ]
    assert book.entries(series, "SELL") == DepthBook(buyer.depth(series=series)).entries(series, "SELL")

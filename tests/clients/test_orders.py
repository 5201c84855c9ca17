from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError
from datetime import date, timedelta
from decimal import Decimal

import pytest

from exchange_client import (
    AccountShare,
    Batch,
    CancelReason,
    Capacity,
    ExchangeError,
    LimitExceeded,
    Liquidity,
    Lot,
    NotFound,
    OrderStatus,
    Quote,
    RejectReason,
    ReportKind,
    Routing,
    TimedOut,
)


def test_two_members_trade(buyer, seller, series):
    seller.sell(series=series, size=10, price="1.15")
    outcome = buyer.buy(series=series.lower(), size=4, price=Decimal("1.20"))
    [fill] = outcome.fills
    assert (fill.size, fill.price, fill.execution.liquidity) == (4, Decimal("1.15"), Liquidity.TAKER)
    assert outcome.order.status is OrderStatus.FILLED
    assert outcome.order.average_price == Decimal("1.15")
    with pytest.raises(FrozenInstanceError):
        outcome.order.filled = 0


def test_every_term_reaches_the_server(buyer, series):
    resting = {"time_in_force": "GTC", "routing": "SRCH", "display_size": 2, "attributable": True}
    sweep = {"time_in_force": "IOC", "iso": True, "client_order_id": "sweep"}
    whole = {"time_in_force": "IOC", "all_or_none": True, "preferred": "MM1", "capacity": "PROFESSIONAL"}
    dated = {"time_in_force": "GTD", "expire_date": date(2034, 1, 5), "stop_price": Decimal(2)}
    reserve = {"display_size": 3, "refresh": "ANY_EXECUTION", "refresh_range": 1}
    passive = {"add_liquidity": "REPRICE", "position_effect": "CLOSE"}
    cleared = {"time_in_force": "FOK", "account": "A1", "give_up": "G1", "cmta": "C1"}
    for given in (resting, sweep, whole, dated, reserve, passive, cleared):
        outcome = buyer.submit(side="buy", series=series, size=5, price="1", **given)
        terms = outcome.order.terms
        assert outcome.accepted
        assert {name: getattr(terms, name) for name in given} == given


def test_enums_take_loose_strings(buyer, series):
    outcome = buyer.buy(series=series, size=1, price="1", capacity="priority-customer", routing="Find")
    assert outcome.order.terms.capacity is Capacity.PRIORITY_CUSTOMER
    assert outcome.order.terms.routing is Routing.FIND


def test_a_market_order_has_no_price(buyer, series):
    outcome = buyer.buy(series=series, size=1, order_type="market")
    assert outcome.order.terms.price is None
    assert outcome.reports[-1].cancel_reason is CancelReason.NO_OFFER


def test_a_stop_is_held_replaced_and_elected(buyer, seller, series):
    seller.sell(series=series, size=9, price="1.10")
    held = buyer.buy(series=series, size=2, order_type="MARKET", stop_price="1.50")
    assert (held.reports[-1].kind, held.order.held, held.order.awaits_election) == (
        ReportKind.HELD,
        True,
        True,
    )
    assert buyer.replace(order_id=held.order_id, stop_price="1.10").order.terms.stop_price == Decimal("1.10")
    trigger = buyer.buy(series=series, size=1, price="1.10")
    assert ReportKind.ELECTED in [report.kind for report in trigger.reports]
    assert buyer.order(order_id=held.order_id).filled == 2


def test_a_post_only_quote_never_takes(buyer, seller, series):
    seller.sell(series=series, size=9, price="1.10")
    [report] = buyer.quote(Quote(series=series, bid="1.10", bid_size=1, post_only="cancel")).reports
    assert report.cancel_reason is CancelReason.WOULD_TAKE_LIQUIDITY
    buyer.quote(Quote(series=series, bid="1.10", bid_size=1, post_only="reprice"))
    assert buyer.top(series).bid.price == Decimal("1.09")


def test_an_execution_is_allocated(buyer, seller, series):
    seller.sell(series=series, size=5, price="1")
    execution_id = buyer.buy(series=series, size=5, price="1").fills[0].execution.execution_id
    shares = (
        AccountShare(size=3, account="A"),
        AccountShare(size=2, account="B", give_up="G", cmta="C", position_effect="CLOSE"),
    )
    [report] = buyer.allocate(execution_id=execution_id, shares=shares).reports
    assert (report.kind, report.execution.shares) == (ReportKind.ALLOCATED, shares)
    short = buyer.allocate(execution_id=execution_id, shares=shares[:1])
    assert short.rejection.reason is RejectReason.INVALID_ALLOCATION


def test_a_rejection_is_a_value(buyer, series):
    outcome = buyer.buy(series=series, size=1, price="1.005")
    assert not outcome.accepted
    assert outcome.rejection.reason is RejectReason.OFF_INCREMENT


def test_a_repeated_id_creates_nothing(buyer, series):
    first, again = (buyer.buy(series=series, size=1, price="1", client_order_id="a") for _ in range(2))
    assert (first.repeated, again.repeated, again.order_id) == (False, True, first.order_id)
    assert len(buyer.orders()) == 1


def test_replace_look_up_and_cancel(buyer, series):
    order_id = buyer.buy(series=series, size=5, price="1", display_size=2, client_order_id="a").order_id
    buyer.replace(client_order_id="a", size=7, price="1.01", display_size=0)
    order = buyer.order(order_id=order_id)
    assert (order.open, order.shown, order.displayed_price) == (7, 7, Decimal("1.01"))
    assert buyer.cancel(order_id=order_id).order.cancelled == 7
    assert buyer.orders() == []
    assert [order.status for order in buyer.orders(include_finished=True)] == [OrderStatus.CANCELLED]
    with pytest.raises(NotFound):
        buyer.order(client_order_id="b")


def test_quotes_rest_until_withdrawn(seller, series):
    assert seller.quote(Quote(series=series, bid="1.00", bid_size=7, offer="1.10", offer_size=8)).accepted
    assert seller.top(series).offer == Lot(size=8, price=Decimal("1.10"))
    crossed = Quote(series=series, bid="2", bid_size=1, offer="1", offer_size=1)
    assert seller.quote([crossed]).rejection.reason is RejectReason.CROSSED_QUOTE
    seller.withdraw_quotes(root="XYZ")
    assert seller.top(series).offer is None


def test_waiting_for_a_routed_order(shared, buyer, series):
    shared.set_away_quote("CBOE", series=series, offer="1.10")
    order_id = buyer.buy(series=series, size=5, price="1.10", routing="FIND").order_id
    with pytest.raises(TimedOut, match="did not finish"):
        buyer.wait(order_id=order_id, timeout=0.05)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(buyer.wait, order_id=order_id, timeout=20)
        shared.advance(timedelta(seconds=1.5))
        assert waiting.result().filled_value == Decimal("5.50")
    assert buyer.wait(order_id=order_id, timeout=0).finished


def test_a_batch_has_an_outcome_for_each_request(buyer, series):
    batch = Batch()
    own_id = batch.buy(series=series, size=5, price="1.00")
    batch.replace(client_order_id=own_id, size=6)
    batch.cancel(client_order_id=own_id)
    batch.sell(series=series, size=0, price="1.00")
    with buyer.session() as session:
        outcomes = session.send(batch)
        assert [outcome.repeated for outcome in session.send(batch)[:3]] == [True] * 3
    last = [outcome.reports[-1].kind for outcome in outcomes]
    assert last[2:] == [ReportKind.CANCELLED, ReportKind.REJECTED]
    assert outcomes[1].order.open == 6
    with pytest.raises(ExchangeError, match="closed"):
        session.send(batch)


def test_cancel_on_disconnect(buyer, series):
    batch = Batch()
    own_id = batch.buy(series=series, size=5, price="1.00")
    batch.quote(Quote(series=series, offer="2.00", offer_size=1))
    with buyer.session(cancel_on_disconnect=True) as session:
        assert all(outcome.accepted for outcome in session.send(batch))
    assert buyer.wait(client_order_id=own_id, timeout=20).cancelled == 5
    assert buyer.top(series).offer is None


def test_listing_crosses_pages_and_a_batch_has_a_limit(buyer, series):
    def batch_of(count):
        batch = Batch()
        for _ in range(count):
            batch.buy(series=series, size=1, price="0.05")
        return batch

    with buyer.session() as session:
        with pytest.raises(LimitExceeded):
            session.send(batch_of(1001))
        session.send(batch_of(1000))
        session.send(batch_of(1))
    assert len({order.order_id for order in buyer.orders()}) == 1001


def test_threads_share_a_client(buyer, series):
    with ThreadPoolExecutor(8) as pool:
        outcomes = list(pool.map(lambda _: buyer.buy(series=series, size=1, price="1"), range(40)))
    assert len({outcome.order_id for outcome in outcomes}) == 40

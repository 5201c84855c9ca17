import threading
from datetime import date
from decimal import Decimal

import pytest

from exchange_client import AwayQuote, Lot, NotFound, RejectReason, Right, TimedOut, TradingState
from tests.clients.feeds import take


def test_the_directory(shared, buyer):
    [entry] = buyer.directory(series=shared.series)
    assert (entry.expiry, entry.right, entry.strike) == (date(2035, 1, 19), Right.CALL, Decimal(50))
    assert entry in buyer.directory(underlyings=["xyz"])


def test_an_unlisted_name_is_not_found(buyer):
    with pytest.raises(NotFound):
        buyer.stream_tops(underlyings="NONE")
    with pytest.raises(NotFound):
        buyer.top("")


def test_top_of_book_joins_our_prices_and_the_venues(shared, buyer, series):
    shared.set_away_quote("MIAX", series=series, bid="0.90", offer="1.10", offer_size=3)
    buyer.buy(series=series, size=2, price="1.00")
    top = buyer.top(series)
    assert (top.status.state, top.offer) == (TradingState.OPEN, None)
    assert top.national_bid == Lot(size=2, price=Decimal("1.00"))
    assert top.national_offer == Lot(size=3, price=Decimal("1.10"))


def test_a_stream_survives_a_time_out(buyer, series):
    with buyer.stream_tops(series=series) as tops:
        assert next(tops).snapshot
        with pytest.raises(TimedOut):
            tops.next(timeout=0.02)
        buyer.buy(series=series, size=2, price="1.00")
        change = next(tops)
    assert (change.snapshot, change.bid.size) == (False, 2)
    assert list(tops) == []


@pytest.mark.parametrize("closed", ["stream", "client"])
def test_closing_from_another_thread_ends_a_loop(buyer, closed):
    reports = buyer.stream_reports()
    threading.Timer(0.05, (reports if closed == "stream" else buyer).close).start()
    assert list(reports) == []


def test_trades_resume_from_a_saved_position(buyer, seller, series):
    seller.sell(series=series, size=10, price="1")
    buyer.buy(series=series, size=1, price="1")
    with buyer.stream_trades(series=series) as trades:
        assert trades.sequence is None
        assert take(trades, "trade").size == 1
        buyer.buy(series=series, size=2, price="1")
        assert take(trades, "trade").size == 2
    buyer.buy(series=series, size=3, price="1")
    with buyer.stream_trades(series=series, after=trades.sequence, journal_id=trades.journal_id) as rest:
        assert rest.next(timeout=20).trade.size == 3


def test_the_order_feed_shows_only_displayed_size(buyer, series):
    order_id = buyer.buy(series=series, size=10, price="1", display_size=2).order_id
    [item] = buyer.displayed_orders(series=series)
    assert (item.displayed.size, item.displayed.member, item.exposed) == (2, "", None)
    with buyer.stream_order_feed(series=series) as feed:
        buyer.cancel(order_id=order_id)
        assert [take(feed, "displayed").size for _ in range(2)] == [2, 0]


def test_reports_start_now_or_from_the_beginning(buyer, series):
    first = buyer.buy(series=series, size=1, price="1")
    with buyer.stream_reports() as new, buyer.stream_reports(after=0) as everything:
        second = buyer.cancel(order_id=first.order_id)
        assert new.next(timeout=20) == second.reports[0]
        for report in (*first.reports, *second.reports):
            assert everything.next(timeout=20) == report
            assert everything.sequence == report.sequence


def test_away_quotes_are_published_and_watched(shared, buyer, series):
    quotes = [
        AwayQuote(series=series, bid="1.00", bid_size=4, firm=False),
        AwayQuote(series="ABC350119C00050000", bid="1.00", bid_size=4),
    ]
    with buyer.stream_away_markets(series=series) as markets:
        [refusal] = shared.client("BOX").publish_away_quotes(quotes)
        market = markets.next(timeout=20)
    assert refusal.reason is RejectReason.UNKNOWN_SERIES
    assert (market.venue, market.bid.size, market.offer, market.firm) == ("BOX", 4, None, False)

from contextlib import closing
from dataclasses import replace
from datetime import date

import pytest

from exchange import MILLISECOND, SECOND, price
from exchange.journal.store import Store
from exchange.replay import report
from exchange.replay.customers import customers
from exchange.replay.quotes import SPREAD_NOTE, by_venue
from exchange.replay.study import study
from tests.replay.days import CALL, lean_day
from venues.recorded import RecordedDay, RecordedOrder, Tick, read_day

OPEN = 34_200 * SECOND
SILENT, QUICK = 1, 0  # seeds with which the Market Maker ignores the first order, or responds within 1 s


def replayed(day, orders, timers=(200,), seed=0):
    with closing(Store(None)) as store:
        return study(day, orders, [each * MILLISECOND for each in timers], seed, store, lambda *_: None)


def day_of(*ticks):
    return RecordedDay(date=date(2026, 1, 5), ticks=list(ticks), increments={"XYZ": "penny"})


def offer(second, venue, size, at):
    """With no bid, the Market Maker does not quote."""
    return Tick(OPEN + second * SECOND, CALL, venue, 0, 0, price(at), size)


def buy(size, at, series=CALL):
    return RecordedOrder(time=OPEN + SECOND, series=series, is_buy=True, size=size, price=price(at))


def measured(result):
    return [[getattr(each, measure.field) for measure in report.MEASURES] for each in result.figures]


def test_a_routed_order_takes_both_venues_offers():
    """6 at 1.10 and 4 at 1.12 cost 0.8 cents a contract over the NBBO, after the timer and 2 ms."""
    day = day_of(offer(0, "CBOE", 6, "1.10"), offer(0, "MIAX", 9, "1.12"))
    assert measured(replayed(day, [buy(10, "1.12")], seed=SILENT)) == [
        [0, None, None, None, None],
        [1, 0, 1, -0.8, 202],
        [1, 0, 1, -0.8, 202],
    ]


def test_only_srch_routes_again_when_the_away_market_comes_back():
    """Both get the first 4. A minute later SRCH gets the other 6, 60,202 ms less a second after it came."""
    day = day_of(offer(0, "CBOE", 4, "1.10"), offer(60, "CBOE", 20, "1.10"))
    assert measured(replayed(day, [buy(10, "1.10")], seed=SILENT))[1:] == [
        [0.4, 0, 1, 0, None],
        [1, 0, 1, 0, 59_202],
    ]


def test_a_longer_timer_gives_the_market_maker_time_to_respond():
    result = replayed(day_of(offer(0, "CBOE", 10, "1.10")), [buy(10, "1.10")], (1, 1000), QUICK)
    assert [
        (each.route_timer_ms, each.routing, each.filled_during_timer, each.filled_away)
        for each in result.figures
    ] == [
        (1, "DNR", 0, 0),
        (1, "FIND", 0, 1),
        (1, "SRCH", 0, 1),
        (1000, "DNR", 1, 0),
        (1000, "FIND", 1, 0),
        (1000, "SRCH", 1, 0),
    ]


def test_a_fill_during_a_later_timer_counts_too():
    """The order rests for a minute before an away offer locks it. Only SRCH then has a timer."""
    day = day_of(offer(0, "CBOE", 10, "1.15"), offer(60, "CBOE", 10, "1.10"))
    assert replayed(day, [buy(10, "1.10")], (1000,), QUICK).figures[2].filled_during_timer == 1


def test_what_is_rejected_is_told_and_left_out():
    expired = "XYZ251219C00050000"
    day = day_of(offer(0, "CBOE", 10, "1.10"), offer(0, "CBOE", 10, "1.10")._replace(series=expired))
    result = replayed(day, [buy(10, "1.10"), buy(5, "1.101"), buy(5, "1.10", expired)], seed=SILENT)
    assert (result.figures[1].orders, result.figures[1].fill_rate) == (1, 1)
    assert [note.partition(".")[0] for note in result.notes] == ["Rejected and left out: 1 order"] * 2
    assert "1.101 is not a multiple" in result.notes[0]
    assert expired in result.notes[1]


@pytest.fixture
def lean(tmp_path):
    return read_day(lean_day(tmp_path / "day.zip"))


def test_the_seed_decides_the_result(lean):
    first, again, other = (replayed(lean, customers(lean, 60, seed), seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.state_hash != other.state_hash
    assert first.figures != other.figures
    assert first.notes == [SPREAD_NOTE]


def test_a_timers_figures_do_not_depend_on_the_others(lean):
    orders = customers(lean, 60, 0)
    assert replayed(lean, orders, (50, 200)).figures[3:] == replayed(lean, orders, (200,)).figures


def test_spreading_a_quote_keeps_its_prices_and_sizes(lean):
    for seed, tick in enumerate(lean.ticks):
        venues = by_venue(replace(lean, ticks=[tick]), seed)
        assert (max(each.bid for each in venues), min(each.offer for each in venues)) == (
            tick.bid,
            tick.offer,
        )
        assert sum(each.bid_size for each in venues if each.bid == tick.bid) == tick.bid_size
        assert sum(each.offer_size for each in venues if each.offer == tick.offer) == tick.offer_size


def test_users_text_stays_text_in_the_page():
    result = replayed(day_of(offer(0, "CBOE", 10, "1.10")), [buy(10, "1.10")])
    page = report.page(replace(result, notes=["<script>$notes</script>"]), "</title><img src=x>$table")
    assert "<script" not in page
    assert "<img" not in page
    assert "&lt;script&gt;$notes&lt;/script&gt;" in page
    assert "&lt;/title&gt;&lt;img src=x&gt;$table" in page
    assert page.count("<rect") == 3 * len(report.MEASURES)

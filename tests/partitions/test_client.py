"""The Python client and the commands, given one address of three partitions."""

import asyncio
import json
import threading
from decimal import Decimal
from itertools import count

import pytest

from exchange_client import (
    AccountShare,
    AsyncClient,
    AwayQuote,
    Batch,
    ExchangeError,
    FirmLimits,
    InvalidRequest,
    NotFound,
    Quote,
    QuoteLimits,
    StockQuote,
    TimedOut,
    straddle,
)
from tests.journal.process import PATIENCE, run_command
from tests.partitions.rig import ROOTS, SERIES, WEEKLY, Cluster, misplaced_class

BID = {"size": 1, "price": "0.10"}
_numbers = count(1)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster"), venues={"CBOE": {}}) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    return cluster.client(f"M{next(_numbers)}")


@pytest.fixture
def series(client):
    """A new one in each partition."""
    symbols = [f"{root}360118C{next(_numbers):05}000" for root in ROOTS]
    assert client.ops.add_series(symbols).added == 3
    return symbols


def partition(order_id):
    return int(order_id) // 10**12


def take(stream, how_many):
    return [stream.next(timeout=PATIENCE) for _ in range(how_many)]


def test_each_order_goes_to_its_partition(client):
    ids = [client.buy(series=each.lower(), **BID).order_id for each in (*SERIES, WEEKLY)]
    assert list(map(partition, ids)) == [0, 1, 2, 1]
    assert [order.order_id for order in client.orders()] == sorted(ids, key=int)
    assert client.replace(order_id=ids[1], size=2).order.open == 2
    assert all(client.cancel(order_id=each).accepted for each in ids)
    assert client.wait(order_id=ids[2], timeout=PATIENCE).finished
    assert partition(client.buy(legs=straddle(SERIES[2]), **BID).order_id) == 2
    assert (
        partition(client.submit_auction("BLOCK", side="buy", series=WEEKLY, size=50, price="0.10").order_id)
        == 1
    )
    assert client.buy(series="nonsense", **BID).rejection.reason == "UNKNOWN_SERIES"
    with pytest.raises(NotFound):
        client.order(order_id="9" * 17)


def test_a_client_order_id_is_found_by_a_client_that_did_not_send_it(cluster):
    sender, other = cluster.client("SHARED"), cluster.client("SHARED")
    order_id = sender.buy(series=SERIES[2], client_order_id="x", **BID).order_id
    assert other.order(client_order_id="x").order_id == order_id
    twin = sender.buy(series=SERIES[1], client_order_id="x", **BID).order_id
    with pytest.raises(InvalidRequest, match=f"{twin} and {order_id} have the id 'x'"):
        other.cancel(client_order_id="x")
    assert sender.cancel(client_order_id="x").order_id == twin
    assert other.cancel(client_order_id="x").order_id == order_id
    assert other.cancel(client_order_id="never").rejection.reason == "UNKNOWN_ORDER"


def test_a_class_that_was_added_after_the_client_connected_is_found(cluster, client):
    callers = [cluster.client(f"LATE{at}") for at in range(4)]
    guarded, batch = callers[3].session(cancel_on_disconnect=True), Batch()
    for at, caller in enumerate(callers):
        batch.buy(series=SERIES[at % 3], **BID)
        caller.connect()
    guarded.send(batch)
    symbol, owner = misplaced_class(client, "NEW")
    batch = Batch()
    batch.cancel(client_order_id=batch.buy(series=symbol, **BID))
    assert partition(callers[0].buy(series=symbol, **BID).order_id) == owner
    assert [each.series for each in callers[1].tops(series=[symbol, WEEKLY])] == [WEEKLY, symbol]
    assert [each.accepted for each in callers[2].session().send(batch)] == [True, True]
    assert [each.accepted for each in guarded.send(batch)] == [True, True]
    assert len(callers[3].orders()) == 4


def test_quotes_and_batches_are_split(client, series):
    quotes = [Quote(series=each, bid="1.00", bid_size=5, offer="1.10", offer_size=5) for each in series]
    outcome = client.quote([*quotes, Quote(series="CCC990101C00001000")])
    assert outcome.rejection.reason == "UNKNOWN_SERIES"
    assert [top.bid.size for top in client.tops(series=series)] == [5, 5, 5]
    batch = Batch()
    batch.withdraw_quotes()
    ids = [batch.buy(series=each, **BID) for each in (*reversed(series), series[2])]
    batch.cancel(client_order_id=ids[0])
    batch.quote(quotes[1:])
    with client.session(cancel_on_disconnect=True) as session:
        outcomes = session.send(batch)
        assert [each.order.terms.client_order_id for each in outcomes[1:6]] == [*ids, ids[0]]
        assert all(each.accepted for each in outcomes)
        assert [top.offer and top.offer.size for top in client.tops(series=series)] == [None, 5, 5]
        assert session.send(Batch()) == []
    assert client.orders() == []
    assert [top.offer for top in client.tops(series=series)] == [None] * 3


def test_listings_are_merged(client, series):
    listed = [each.series for each in client.directory()]
    assert listed == sorted(listed)
    assert {*SERIES, WEEKLY, *series} <= set(listed)
    assert {each.root for each in client.directory(underlyings=["bbbw", "CCC"])} >= {"BBBW", "CCC"}
    with pytest.raises(NotFound, match="'QQQ' is not listed"):
        client.tops(underlyings=["AAA", "QQQ"])
    status = client.ops.status()
    assert [each.root for each in status.classes][:4] == ["AAA", "BBB", "BBBW", "CCC"]
    assert ([each.venue for each in status.venues], status.failure) == (["CBOE"], "")
    assert len({*status.journal_id.split(","), *client.ops.snapshot().state_hash.split(",")}) == 6


def test_limits_are_set_everywhere_and_counted_in_each_partition(cluster):
    client = cluster.client("LIMITED")
    assert client.ops.set_firm_limits(FirmLimits(firm="LIMITED", max_daily_size=1)).accepted
    assert [client.buy(series=each, **BID).accepted for each in SERIES * 3] == [True] * 6 + [False] * 3
    client.set_quote_limits(QuoteLimits(volume=5))
    assert [each.kind for each in client.kill_switch().reports].count("CANCELLED") == 6
    risk, limits = client.risk(), client.ops.limits()
    assert (len(risk.restrictions), [each.volume for each in risk.quote_limits]) == (1, [5])
    assert [each.size_today for each in limits.firms] == [6]
    assert [(each.name, len(each.restrictions)) for each in limits.restricted] == [("LIMITED", 1)]
    assert client.ops.reenable_member("LIMITED").accepted
    assert client.risk().restrictions == ()


def test_routes_executions_and_venues_find_their_partition(cluster, client, series):
    venue = cluster.client("CBOE")
    assert (
        venue.publish_away_quotes([AwayQuote(series=each, offer="1.10", offer_size=5) for each in series])
        == []
    )
    assert venue.publish_away_quotes() == []
    assert (
        venue.publish_stock_quotes([StockQuote(underlying=each, bid="9", offer="10") for each in ROOTS]) == []
    )
    routed = client.buy(series=series[2], size=1, price="1.10", routing="FIND")
    cluster.client("SELLER").sell(series=series[1], size=1, price="1.05")
    with client.stream_reports(partition=2) as reports:
        client.ops.advance("1s")
        away = next(each for each in reports if each.kind == "FILL")
    assert (away.order.order_id, away.price) == (routed.order_id, Decimal("1.10"))
    for fill in (away, *client.buy(series=series[1], size=1, price="1.05").fills):
        shares = [AccountShare(size=1, account="A")]
        assert client.allocate(execution_id=fill.execution.execution_id, shares=shares).accepted


def test_a_merged_stream_resumes_from_its_position_at_any_point(client, series):
    with client.stream_reports() as reports:
        sent = [report for each in series * 2 for report in client.buy(series=each, **BID).reports]
        position = reports.position
        with pytest.raises(InvalidRequest, match="use its `position`"):
            _ = reports.sequence
    seen = []
    for _ in sent:
        with client.stream_reports(after=position) as reports:
            seen += take(reports, 1)
            position = reports.position
    assert sorted(seen, key=lambda report: partition(report.order.order_id)) == sorted(
        sent, key=lambda report: partition(report.order.order_id)
    )
    with client.stream_reports(after=position) as reports, pytest.raises(TimedOut):
        reports.next(timeout=0.2)
    with client.stream_reports(after=0) as reports:
        assert set(take(reports, len(sent))) == set(sent)


def test_a_position_is_checked(client):
    position = client.stream_reports(partition=1).position
    for after, error, text in [
        (7, InvalidRequest, "each partition has its own sequence"),
        ("7", ValueError, "neither a sequence number nor"),
        (position, InvalidRequest, "says nothing of partition 0"),
        (",".join(f"{at}{position[1:]}" for at in range(3)), ExchangeError, "its history is another"),
    ]:
        with pytest.raises(error, match=text):
            client.stream_reports(after=after)


def test_a_merged_feed_has_a_position_once_every_snapshot_is_taken(client, series):
    with client.stream_depth(series=series) as depth:
        assert all(item.snapshot for item in take(depth, 2))
        assert depth.position is None
        take(depth, 1)
    for each in series:
        client.buy(series=each, **BID)
    with client.stream_depth(series=series, after=depth.position) as depth:
        assert {(item.series, item.snapshot) for item in take(depth, 3)} == {(each, False) for each in series}
        threading.Timer(0.1, depth.close).start()
        assert list(depth) == []


def test_the_asyncio_client(cluster, series):
    async def trade():
        async with AsyncClient(cluster.address(2), member="ASYNC", timeout=PATIENCE) as client:
            reports, batch = await client.stream_reports(), Batch()
            outcomes = await asyncio.gather(*(client.buy(series=each, **BID) for each in series))
            for each in series:
                batch.buy(series=each, **BID)
            async with await client.session() as session:
                outcomes += await session.send(batch)
            sent = [report for each in (*outcomes, await client.kill_switch()) for report in each.reports]
            seen = [await reports.next(timeout=PATIENCE) for _ in sent]
            with pytest.raises(TimedOut):
                await reports.next(timeout=0.1)
            assert await client.orders() == []
        assert [each async for each in reports] == []
        return sent, seen

    sent, seen = asyncio.run(trade())
    assert (len(seen), set(seen)) == (21, set(sent))


def test_the_commands(cluster, series):
    def run(*words):
        done = run_command(
            *words, "--server", cluster.address(0), "--member", "TYPIST", "--timeout", PATIENCE
        )
        assert done.returncode == 0, done.stderr
        return done

    assert "Order 2000000" in run("order", "buy", 1, series[2], "0.10", "--id", "mine").stdout
    watched = run("watch", "reports", "--after", 0, "--count", 1)
    position = watched.stderr.split("--after ")[1].strip()
    assert (
        json.loads(run("watch", "reports", "--after", position, "--count", 1, "--json").stdout)["sequence"]
        == 2
    )
    assert "cancelled" in run("cancel", "mine").stdout
    assert "BBBW" in run("ops", "status").stdout

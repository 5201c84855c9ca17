"""The client when a leader dies or freezes, and its journal is served at the next address."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from exchange_client import AsyncClient, Batch, ExchangeError, Unavailable
from tests.journal.process import PATIENCE
from tests.partitions.rig import SERIES, Cluster

BID = {"size": 1, "price": "0.10"}


@pytest.mark.parametrize(("count", "frozen"), [(1, True), (2, False), (2, True)])
def test_orders_batches_and_streams_move_to_the_new_leader(tmp_path, count, frozen):
    with Cluster(tmp_path, count, standbys=1) as cluster, ThreadPoolExecutor() as pool:
        client, last, batch = cluster.client(), SERIES[count - 1], Batch()
        reports, session = client.stream_reports(), client.session()
        batch.buy(series=last, **BID)
        outcomes = [client.buy(series=SERIES[0], **BID), *session.send(batch)]
        starting = pool.submit(cluster.depose(count - 1, frozen))
        outcomes.append(client.buy(series=last, **BID))
        starting.result()
        assert session.send(batch)[0].repeated
        sent = [report for outcome in outcomes for report in outcome.reports]
        assert {reports.next(timeout=PATIENCE) for _ in sent} == set(sent)
        assert len(client.orders()) == 3
        both = ",".join(cluster.address(count - 1, at) for at in (0, 1))
        assert len(cluster.client(address=both).kill_switch().reports) == count + 3


def test_the_asyncio_client_moves_from_a_frozen_leader(tmp_path):
    async def across(cluster):
        async with AsyncClient(cluster.address(), timeout=PATIENCE) as client:
            reports = await client.stream_reports()
            outcomes = [await client.buy(series=SERIES[1], **BID)]
            start = cluster.depose(1, frozen=True)
            orders = [client.buy(series=SERIES[at % 2], **BID) for at in range(10)]
            outcomes += (await asyncio.gather(asyncio.to_thread(start), *orders))[1:]
            sent = [report for outcome in outcomes for report in outcome.reports]
            assert {await reports.next(timeout=PATIENCE) for _ in sent} == set(sent)
            assert len(await client.orders()) == 11

    with Cluster(tmp_path, 2, standbys=1) as cluster:
        asyncio.run(across(cluster))


def test_a_partition_that_is_down_holds_up_nothing_else(tmp_path):
    with Cluster(tmp_path, 2) as cluster:
        client, batch = cluster.client(timeout=6), Batch()
        client.buy(series=SERIES[1], client_order_id="mine", **BID)
        guarded, reports = client.session(cancel_on_disconnect=True), client.stream_reports()
        for each in SERIES[:2]:
            batch.buy(series=each, **BID)
        tied = guarded.send(batch)[1]
        cluster.kill(0)
        with pytest.raises(Unavailable):
            guarded.send(batch)
        with pytest.raises(ExchangeError, match="open another"):
            guarded.send(batch)
        assert client.wait(order_id=tied.order_id, timeout=PATIENCE).cancelled == 1
        assert next(each for each in reports if each.kind == "CANCELLED").order.order_id == tied.order_id
        late = cluster.client(address=f"{cluster.address(0)},{cluster.address(1)}")
        assert late.replace(client_order_id="mine", size=2).accepted
        status = late.ops.status()
        assert (status.failure[:12], status.open_orders) == ("partition 0:", 1)
        with pytest.raises(Unavailable, match="partition 0 did not confirm this, and the others have"):
            client.kill_switch()
        assert client.order(client_order_id="mine").finished


def test_addresses_at_which_nobody_serves(tmp_path):
    cluster = Cluster(tmp_path, 2)
    with pytest.raises(Unavailable, match=f"none of {cluster.address(0)}, {cluster.address(1)} is serving"):
        cluster.client(address=f"{cluster.address(0)}, {cluster.address(1)}").orders()

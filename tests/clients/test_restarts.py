import asyncio
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from exchange_client import Batch, ExchangeError, JournalChanged, TimedOut, Unavailable
from tests.clients.feeds import take

FIRM = '[members.A]\nroles = ["member", "market_data", "drop_copy"]\nfirm = "F"\n'


@pytest.mark.parametrize("kill", [False, True])
def test_streams_and_orders_carry_on_across_a_restart(start_exchange, tmp_path, kill):
    exchange = start_exchange(data=tmp_path, settings=FIRM)
    client, terms = exchange.client("A"), {"series": exchange.series, "price": "1"}
    reports, copies = client.stream_reports(), client.stream_drop_copy()
    trades, orders = client.stream_trades(), client.stream_order_feed()
    depth = client.stream_depth()
    exchange.client("B").sell(size=10, **terms)
    before = client.buy(size=1, **terms)
    assert (reports.next(timeout=20), take(orders, "displayed").size) == (before.reports[0], 10)
    exchange.stop(kill=kill)
    with ThreadPoolExecutor() as pool:
        restart = pool.submit(exchange.start)
        after = client.buy(size=2, **terms)
        restart.result()
    everything = [*before.reports, *after.reports]
    assert [reports.next(timeout=20) for _ in everything[1:]] == everything[1:]
    assert [copies.next(timeout=20).kind for _ in everything] == [report.kind for report in everything]
    assert [take(trades, "trade").size for _ in range(2)] == [1, 2]
    assert [orders.next(timeout=20).displayed.size for _ in range(2)] == [9, 7]
    assert [take(depth, "entry").size for _ in range(3)] == [10, 9, 7]
    for stream in (reports, copies, trades, orders, depth):
        with pytest.raises(TimedOut):
            stream.next(timeout=0.05)


def test_the_asyncio_client_resumes_too(start_exchange, tmp_path):
    exchange = start_exchange(data=tmp_path)
    terms = {"series": exchange.series, "size": 1, "price": "1"}

    async def across():
        async with exchange.async_client() as client, await client.stream_reports() as reports:
            before = await client.buy(**terms)
            await asyncio.to_thread(exchange.stop)
            after, _ = await asyncio.gather(client.buy(**terms), asyncio.to_thread(exchange.start))
            expected = [*before.reports, *after.reports]
            return [await reports.next(timeout=20) for _ in expected], expected

    seen, expected = asyncio.run(across())
    assert seen == expected


def test_only_a_plain_session_reconnects(start_exchange, tmp_path):
    exchange = start_exchange(data=tmp_path)
    plain, guarded = (exchange.client().session(cancel_on_disconnect=flag) for flag in (False, True))
    batch = Batch()
    batch.buy(series=exchange.series, size=1, price="1")
    assert plain.send(batch)[0].accepted
    assert guarded.send(Batch()) == []
    exchange.stop()
    exchange.start()
    assert plain.send(batch)[0].repeated
    with pytest.raises(Unavailable):
        guarded.send(batch)
    with pytest.raises(ExchangeError, match="open another"):
        guarded.send(batch)


def test_a_restart_without_data_is_noticed(exchange):
    client, terms = exchange.client(), {"series": exchange.series, "size": 1, "price": "1"}
    client.buy(**terms)
    streams = [client.stream_reports(), client.stream_trades()]
    assert streams[1].next(timeout=20).status.state == "OPEN"
    exchange.stop()
    with ThreadPoolExecutor() as pool:
        restart = pool.submit(exchange.start)
        with pytest.raises(JournalChanged):
            client.buy(**terms)
        restart.result()
    for stream in streams:
        with pytest.raises(JournalChanged):
            stream.next(timeout=20)
    assert client.orders() == []
    assert client.buy(**terms).accepted


def test_a_batch_is_not_resent_to_another_journal(exchange):
    batch = Batch()
    batch.buy(series=exchange.series, size=1, price="1")

    async def across():
        async with exchange.async_client() as client, await client.session() as session:
            await session.send(batch)
            await asyncio.to_thread(exchange.stop)
            await asyncio.to_thread(exchange.start)
            with pytest.raises(JournalChanged):
                await session.send(batch)
            return await client.orders(), (await session.send(batch))[0].repeated

    assert asyncio.run(across()) == ([], False)


def test_a_slow_reader_misses_nothing(start_exchange):
    exchange = start_exchange(settings="[limits]\nreader_queue = 10\n")
    client, total = exchange.client(), 0
    reports, orders = client.stream_reports(), client.stream_order_feed(after=0)
    with client.session() as session:
        for _ in range(25):  # enough to fill what gRPC buffers, so that the server cuts the reader off
            batch = Batch()
            for _ in range(1000):
                batch.buy(series=exchange.series, size=1, price="1")
            total += sum(len(outcome.reports) for outcome in session.send(batch))
    assert [reports.next(timeout=20).sequence for _ in range(total)] == list(range(1, total + 1))
    assert [orders.next(timeout=20).sequence for _ in range(25_000)] == list(range(1, 25_001))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets the port be held")
def test_a_stopped_exchange_keeps_its_port(exchange):
    address = exchange.address
    exchange.stop()
    with socket.socket() as other, pytest.raises(OSError, match="in use"):
        other.bind(("127.0.0.1", int(address.rpartition(":")[2])))
    exchange.start()
    assert exchange.address == address

import asyncio
import inspect

import pytest

import exchange_client
from exchange_client import (
    AccessDenied,
    AsyncClient,
    AsyncSession,
    AsyncStream,
    Batch,
    Client,
    NotFound,
    Session,
    Stream,
)
from exchange_client._client import Operations
from exchange_client._operations import AsyncOperations


def surface(kind):
    public = {name: getattr(kind, name) for name in dir(kind) if not name.startswith("_")}
    return {name: callable(value) and inspect.signature(value).parameters for name, value in public.items()}


@pytest.mark.parametrize(
    ("blocking", "awaited"),
    [(Client, AsyncClient), (Operations, AsyncOperations), (Stream, AsyncStream), (Session, AsyncSession)],
)
def test_both_clients_have_one_surface(blocking, awaited):
    assert surface(blocking) == surface(awaited)


def test_both_clients_are_made_alike():
    assert inspect.signature(Client) == inspect.signature(AsyncClient)


def test_every_public_name_exists():
    assert [
        getattr(exchange_client, name).__name__ for name in exchange_client.__all__
    ] == exchange_client.__all__


def test_an_order_routes(shared, series):
    async def trade():
        async with shared.async_client("ASYNC1") as client:
            order = (await client.buy(series=series, size=5, price="1.10", routing="FIND")).order
            waiting = asyncio.create_task(client.wait(order_id=order.order_id, timeout=20))
            await client.ops.advance("1500ms")
            with pytest.raises(NotFound):
                await client.order(client_order_id="none")
            return await waiting

    shared.set_away_quote("CBOE", series=series, offer="1.10")
    assert asyncio.run(trade()).filled == 5


def test_a_cancelled_read_loses_nothing_and_closing_ends_a_loop(shared, series):
    async def read():
        async with shared.async_client("ASYNC2") as client, await client.stream_reports() as reports:
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(anext(reports), 0.02)
            outcome = await client.buy(series=series, size=1, price="1")
            seen = []
            async for report in reports:
                seen.append(report)
                if len(seen) == len(outcome.reports):
                    closing = asyncio.create_task(client.close())
            await closing
            return tuple(seen), outcome.reports

    seen, expected = asyncio.run(read())
    assert seen == expected


def test_tasks_share_a_session(shared, series):
    async def send(session, size):
        batch = Batch()
        batch.buy(series=series, size=size, price="1")
        return (await session.send(batch))[0].order.open

    async def send_all():
        async with shared.async_client("ASYNC3") as client, await client.session() as session:
            return await asyncio.gather(*(send(session, size) for size in range(1, 9)))

    assert asyncio.run(send_all()) == list(range(1, 9))


def test_many_first_orders_at_once_stay_within_the_stream_limit(shared, series):
    async def flood():
        async with shared.async_client("ASYNC4") as client, await client.stream_reports():
            return await asyncio.gather(*(client.buy(series=series, size=1, price="1") for _ in range(100)))

    assert all(outcome.accepted for outcome in asyncio.run(flood()))


def test_the_blocking_client_works_inside_an_event_loop(buyer, series):
    async def as_in_a_notebook():
        return buyer.top(series)

    assert asyncio.run(as_in_a_notebook()).series == series


def test_a_refused_session_always_gives_the_reason(shared, series):
    """grpc.aio loses the status of a call that ends during a write."""
    assert shared.ops.put_member("READER", roles="market_data").accepted
    batch = Batch()
    for _ in range(200):
        batch.buy(series=series, size=1, price="1")

    async def refused():
        async with shared.async_client("READER") as client:
            for _ in range(200):
                async with await client.session(cancel_on_disconnect=True) as session:
                    with pytest.raises(AccessDenied, match="role"):
                        await session.send(batch)

    asyncio.run(refused())

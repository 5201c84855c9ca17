"""The stream's guarantees, with no server around them."""

import asyncio
from contextlib import ExitStack
from dataclasses import replace

import pytest

pytest.importorskip("nats", reason="it needs nats-py")

from exchange.journal.errors import JournalError
from exchange.journal.replicated.access import Access
from exchange.journal.replicated.lead import Lead
from exchange.journal.replicated.records import read_commit, write_commit, write_record
from exchange.journal.replicated.replica import replica_in
from exchange.journal.store import Commit, ExecutionRow, FinishedRow, PageRow, RequestRow
from exchange.v1.replication_pb2 import StreamRecord
from tests.journal.process import PATIENCE

COMMIT = Commit(
    position=1,
    batch=bytes(range(256)) * 40,
    pages=[PageRow("trades", 1, 2, b"page")],
    requests=[RequestRow("A", 1, "é", "2026-01-05", b"digest", "7", 1, 2)],
    finished=[FinishedRow("A", 255 * 10**12 + 1, "2026-01-05", b"order")],
    executions=[ExecutionRow("A", "ABC-1-B", 2)],
    memos={"note": b"\xff"},
)


@pytest.fixture
def access(node, stream):
    return Access(servers=node.urls, stream=stream, replicas=1)


@pytest.fixture
def replica(access):
    with ExitStack() as stack:

        async def replica(access=access):
            new = stack.enter_context(replica_in(None, access))
            await new.catch_up(await new.open(create=True))
            return new

        yield replica


async def leading(replica, takeover_after=1.0):
    lead = Lead(replica, takeover_after)
    assert await lead.claim()
    return lead


def append(replica, body, after):
    return replica.courier.run(replica.stream.append(body, after))


@pytest.mark.parametrize("room", [1, 100, 1 << 20])
def test_a_commit_comes_back_whole_from_its_parts(room):
    kinds = list(write_commit(COMMIT, room))
    assert [name for kind in kinds for name in kind] == ["part"] * (len(kinds) - 1) + ["commit"]
    assert read_commit([piece for kind in kinds for piece in kind.values()], "") == COMMIT


def test_of_two_who_claim_one_leads_and_a_deposed_leader_commits_nothing(replica):
    async def run():
        first, second = await replica(), await replica()
        lead = await leading(first)
        assert not await Lead(second, 1).claim()
        await second.catch_up(1)
        await leading(second)
        with pytest.raises(JournalError, match="another process has taken the lead"):
            first.index.commit(replace(COMMIT, batch=b"stale"))
        assert (lead.holds(), first.index.last_position()) == (False, 0)
        second.index.commit(COMMIT)
        assert (await replica()).index.batch(1) == COMMIT.batch

    asyncio.run(run())


def test_a_commit_whose_acknowledgement_is_lost_is_there_once(replica, access, node):
    lost = []

    async def relay(reader, writer):
        from_nats, to_nats = await asyncio.open_connection("127.0.0.1", node.ports[0])
        await asyncio.gather(pipe(reader, to_nats), pipe(from_nats, writer))

    async def pipe(reader, writer):
        while data := await reader.read(1 << 16):
            if b'"seq":2}' in data and not lost:
                lost.append(data)
                break
            writer.write(data)
        writer.close()

    async def run():
        reader = await replica()
        proxy = await reader.courier.run(asyncio.start_server(relay, "127.0.0.1", 0))
        writer = await replica(
            replace(access, servers=[f"nats://127.0.0.1:{proxy.sockets[0].getsockname()[1]}"])
        )
        await leading(writer)
        writer.index.commit(replace(COMMIT, batch=b"once"))
        fresh = await replica()
        assert (len(lost), fresh.sequence, fresh.index.batch(1)) == (1, 2, b"once")

    asyncio.run(run())


def test_the_parts_of_a_commit_that_was_never_ended_are_void(replica):
    async def run():
        first = await replica()
        assert await append(first, write_record(first.index.journal_id, "dead", part=b"half"), 0)
        second = await replica()
        await leading(second)
        second.index.commit(COMMIT)
        assert (await replica()).index.batch(1) == COMMIT.batch

    asyncio.run(run())


def test_an_idle_leader_keeps_the_lead_and_stores_nothing_but_a_hung_one_loses_it(replica):
    async def run():
        first = await replica()
        lead = await leading(first, 2)
        watch, second = asyncio.create_task(lead.watch()), await replica()
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(second.follow(2, lambda: None), 3)
        assert second.sequence == 1

        async def take_over():
            await second.follow(2, lambda: None)
            await leading(second)

        second.courier.start(take_over()).result(PATIENCE)  # this loop hangs meanwhile
        await asyncio.wait_for(watch, PATIENCE)
        assert lead.lost == "another process has taken the lead"

    asyncio.run(run())


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"hello", "message 1 of the stream T.* is not a record of this exchange"),
        (StreamRecord(format=2, journal_id="1", claim="").SerializeToString(), "written by a later release"),
        (write_record("1", "w", commit=b"\x08\x02"), "holds batch 2, and batch 1 is due"),
    ],
)
def test_what_cannot_be_read_is_refused(replica, body, message):
    async def run():
        await append(await replica(), body, 0)
        with pytest.raises(JournalError, match=message):
            await replica()

    asyncio.run(run())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"max_age": 10**12}, "has max_age 1000000000000, and a journal needs 0"),
        ({"discard": "old"}, 'has discard "old", and a journal needs "new"'),
        ({"allow_direct": False}, "has allow_direct false"),
    ],
)
def test_a_stream_that_could_drop_records_is_refused(replica, node, stream, change, message):
    async def run():
        await replica()
        config = (await node.ask(f"STREAM.INFO.{stream}"))["config"]
        assert "error" not in await node.ask(f"STREAM.UPDATE.{stream}", config | change)
        with pytest.raises(JournalError, match=message):
            await replica()

    asyncio.run(run())


def test_a_full_stream_ends_the_lead_and_loses_nothing(replica, node, stream, monkeypatch):
    async def run():
        first = await replica()
        await leading(first)
        first.index.commit(COMMIT)
        info = await node.ask(f"STREAM.INFO.{stream}")
        await node.ask(f"STREAM.UPDATE.{stream}", info["config"] | {"max_bytes": info["state"]["bytes"] + 10})
        with monkeypatch.context() as patch, pytest.raises(JournalError, match="maximum bytes exceeded"):  # noqa: PT012
            patch.setattr("exchange.journal.replicated.connection.PATIENCE", 3)
            first.index.commit(Commit(position=2, batch=b"more"))
        assert first.index.last_position() == (await replica()).index.last_position() == 1

    asyncio.run(run())


def test_a_node_that_answers_but_cannot_reach_the_stream_is_left_for_another(
    replica, access, nats_nodes, tmp_path, monkeypatch
):
    monkeypatch.setattr("random.sample", lambda servers, _: list(servers))

    async def run(useless):
        first = await replica(replace(access, servers=[*useless.urls, *access.servers]))
        await leading(first)
        assert (await replica()).sequence == 1

    with nats_nodes(tmp_path / "nats", 1, jetstream=False) as useless:
        asyncio.run(run(useless))

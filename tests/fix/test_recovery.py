"""Nothing is lost or repeated across absences, restarts and kills."""

import json
import random
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path
from zlib import crc32

import pytest

from tests.fix.member import Engine, FixProcess, Member, order, tags_of, told, trading
from tests.journal.requests import XYZ
from tests.service.harness import in_loop, running, terms

FIXTURE = Path(__file__).parent / "fixtures" / "format-1.json"


def copy_committed(folder, to):
    """What a kill at this moment would leave."""
    to.mkdir()
    name = "journal.sqlite"
    with closing(sqlite3.connect(folder / name)) as source, closing(sqlite3.connect(to / name)) as copy:
        source.backup(copy)


async def killed_before_its_answers(live, left):
    """The journal has a replace and a refused order, whose answers have no numbers yet."""
    async with trading(live, server={"business_date": "2026-01-05"}) as (floor, port):
        demo = await Member().log_on(port)
        await demo.ask("D", order("a"))
        listeners = floor.server.exchange.sequencer.on_commit
        listeners.append(lambda draft: left.exists() or copy_committed(live, left))
        demo.wire.transport.write(
            demo.written("G", order("b", "41=a|38=7")) + demo.written("D", order("c", "38=1.5"))
        )
        await demo.news()
        await demo.leave()


async def check_recovery(folder):
    async with trading(folder) as (_, port):
        demo = Member()
        demo.next_out = 6
        await demo.log_on(port)
        assert told([demo.logon, *await demo.news()], 34, 11, 41, 150) == [
            "A 4 - - -",
            "8 5 b a 5",
            "8 6 c - 8",
        ]
        assert told(await demo.ask("2", "7=2|16=2"), 34, 43, 11) == ["8 2 Y a"]
        assert told(await demo.ask("F", "11=d|41=b|60=<TIME>"), 11, 41, 38) == ["8 d b 7"]
        await demo.leave()
    async with trading(folder) as (_, port):
        assert await (await demo.log_on(port)).news() == []
        await demo.leave()


@in_loop
async def test_a_kill_between_a_turn_and_its_answers(tmp_path):
    await killed_before_its_answers(tmp_path / "live", tmp_path / "left")
    async with running(data=tmp_path / "left") as floor:  # a life without FIX in between does no harm
        await floor.named("OTHER").submit("buy", 1, "0.50")
    await check_recovery(tmp_path / "left")


@in_loop
async def test_format_1_is_still_read(tmp_path):
    """The fixture is the session's memos that such a kill left. It is never remade."""
    left = tmp_path / "left"
    await killed_before_its_answers(tmp_path / "live", left)
    memos = {key: bytes.fromhex(body) for key, body in json.loads(FIXTURE.read_text()).items()}
    with closing(sqlite3.connect(left / "journal.sqlite", isolation_level=None)) as journal:
        assert journal.execute("DELETE FROM memos WHERE key LIKE '%FIX%'").rowcount
        rows = [(key, crc32(body), body) for key, body in memos.items()]
        journal.executemany("INSERT INTO memos VALUES (?, ?, ?)", rows)
    await check_recovery(left)


@pytest.mark.parametrize("logon", ["", "141=Y"])
@in_loop
async def test_reports_made_while_the_member_was_away_arrive_once(logon, tmp_path):
    async with trading(tmp_path) as (floor, port):
        demo = await Member().log_on(port)
        await demo.ask("D", order("a", "38=600"))
        await demo.leave()
        batches = floor.named("OTHER").start("StreamBatches")
        await batches.write({"requests": [{"submit": {"terms": terms("sell", 1)}}] * 600})
        await batches.read()
        batches.cancel()
    async with trading(tmp_path) as (_, port):
        demo.next_out = 1 if logon else demo.next_out
        await demo.log_on(port, logon)
        assert [int((await demo.read())[14]) for _ in range(600)] == list(range(1, 601))
        assert told(await demo.leave()) == ["5"]


@in_loop
async def test_a_full_journal_closes_the_session_with_no_number_lost(tmp_path):
    async with trading(tmp_path, journal={"max_megabytes": 1}) as (_, port):
        demo, last = await Member().log_on(port), 0
        while not demo.wire.closed:
            for _ in range(50):  # each Reject is stored
                demo.send("?" * 64, "|".join(f"{tag}={'x' * 64}" for tag in (50, 115, 116, 142, 144)))
            last = max([last, *(int(each[34]) for each in await demo.news())])
        assert (await Member("OTHER").log_on(port)).logon is None
    async with trading(tmp_path) as (_, port):
        assert int((await demo.log_on(port)).logon[34]) > last > 500


@in_loop
async def test_a_reset_forgets_what_was_sent():
    async with trading() as (_, port):
        demo = await Member().log_on(port)
        await demo.ask("D", order("a"))
        await demo.leave()
        demo = await Member().log_on(port, "141=Y")
        await demo.news()
        assert told(await demo.ask("2", "7=1|16=0"), 34, 36) == ["4 1 3"]


@in_loop
async def test_the_limit_on_sessions_spares_those_that_there_are(tmp_path, monkeypatch):
    monkeypatch.setattr("exchange.fix.store.MAX_SESSIONS", 1)
    async with trading(tmp_path) as (_, port):
        demo = await Member().log_on(port)
        await demo.leave()
    async with trading(tmp_path) as (_, port):
        assert "sessions, which is the limit" in (await Member("OTHER").log_on(port)).logon[58]
        assert told([(await demo.log_on(port)).logon], 34) == ["A 3"]


@in_loop
async def test_every_message_takes_effect_once_though_the_server_is_killed_with_some_in_hand(tmp_path):
    chance, engine, expected = random.Random(7), Engine(), []
    series = tags_of(XYZ)
    for life in range(5):
        with FixProcess(tmp_path / "data") as server:
            await engine.resume(server.port())
            for name in (f"{life}-{number}" for number in range(60)):
                engine.enter("D", order(name, "", series))
                engine.enter("G", order(f"{name}r", f"41={name}|38=4", series))
                engine.enter("D", order(f"{name}x", "38=0.5", series))
                engine.enter("F", f"11={name}c|41={name}r|60=<TIME>")
                expected += [f"8 {name} 0 0", f"8 {name}r 0 5", f"8 {name}x 0 8", f"8 {name}c 0 4"]
            await engine.listen(len(expected) - (chance.randrange(100, 240) if life < 4 else 0))
    assert told(engine.reports, 11, 20, 150) == expected
    assert max(Counter(report[17] for report in engine.reports).values()) == 1

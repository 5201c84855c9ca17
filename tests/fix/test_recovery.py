"""Nothing is lost or repeated across absences, restarts and kills."""

import random
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path
from zlib import crc32

import pytest

from exchange.journal.errors import JournalError
from tests.fix.member import FixProcess, Member, order, told, trading
from tests.journal.requests import XYZ
from tests.service.harness import in_loop, running, terms

FIXTURE = Path(__file__).parent / "fixtures" / "format-1"


def copy_committed(folder, name, to):
    """What a kill at this moment would leave of one file."""
    to.mkdir(exist_ok=True)
    with closing(sqlite3.connect(folder / name)) as source, closing(sqlite3.connect(to / name)) as copy:
        source.backup(copy)


async def killed_between_the_two_commits(live, left):
    """The journal has a replace and a refused order, of which the FIX store knows nothing yet."""
    async with trading(live, server={"business_date": "2026-01-05"}) as (_, port):
        demo = await Member().log_on(port)
        await demo.ask("D", order("a"))
        copy_committed(live, "fix.sqlite", left)
        demo.send("G", order("b", "41=a|38=7"))
        demo.send("D", order("c", "38=1.5"))
        await demo.news()
        copy_committed(live, "journal.sqlite", left)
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
async def test_a_kill_between_the_journals_commit_and_the_stores(tmp_path):
    await killed_between_the_two_commits(tmp_path / "live", tmp_path / "left")
    async with running(data=tmp_path / "left") as floor:  # a life without FIX in between does no harm
        await floor.named("OTHER").submit("buy", 1, "0.50")
    await check_recovery(tmp_path / "left")


@in_loop
async def test_format_1_is_still_read(tmp_path):
    """The fixture is the FIX store, and the journal's memo, that a kill left. It is never remade."""
    left = tmp_path / "left"
    await killed_between_the_two_commits(tmp_path / "live", left)
    shutil.copy(FIXTURE / "fix.sqlite", left)
    memo = (FIXTURE / "memo.json").read_bytes()
    with closing(sqlite3.connect(left / "journal.sqlite", isolation_level=None)) as journal:
        update = "UPDATE memos SET checksum = ?, body = ? WHERE key = 'FIX session DEMO'"
        assert journal.execute(update, (crc32(memo), memo)).rowcount == 1
        journal.execute("UPDATE meta SET value = '0f1f0f1f' WHERE key = 'journal_id'")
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


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        ("PRAGMA user_version = 2", "has format 2, from a later release"),
        ("PRAGMA application_id = 7", "does not hold this exchange's FIX sessions"),
        ("UPDATE meta SET journal_id = 'other'", "belongs to another journal"),
        (None, "cannot be read"),
    ],
)
@in_loop
async def test_a_store_that_cannot_be_used_stops_the_start(damage, words, tmp_path):
    path = shutil.copytree(FIXTURE, tmp_path / "data") / "fix.sqlite"
    if damage is None:
        path.write_bytes(b"not a database" * 100)
    else:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.execute(damage)
    with pytest.raises(JournalError, match=words):
        async with trading(path.parent):
            pass


@in_loop
async def test_a_full_store_drops_fix_until_a_restart_and_the_market_goes_on(tmp_path):
    async with trading(tmp_path, journal={"max_megabytes": 1}) as (floor, port):
        demo, last = await Member().log_on(port), 0
        while not demo.wire.closed:
            for _ in range(50):  # each Reject is stored, and none reaches the journal
                demo.send("?" * 64, "|".join(f"{tag}={'x' * 64}" for tag in (50, 115, 116, 142, 144)))
            last = max([last, *(int(each[34]) for each in await demo.news())])
        assert (await Member("OTHER").log_on(port)).logon is None
        assert (await floor.named("OTHER").submit()).order.open == 5
    async with trading(tmp_path) as (_, port):
        assert int((await demo.log_on(port)).logon[34]) > last > 1000


class Engine(Member):
    """Keeps its sequence, asks for gaps, and fills the exchange's, as any FIX engine does."""

    def __init__(self):
        super().__init__()
        self.next_in, self.sent, self.reports = 1, {}, []

    def enter(self, kind, body):
        self.sent[self.next_out] = kind, body
        self.send(kind, body)

    async def resume(self, port):
        self.has_asked = False
        await self.log_on(port)
        self.take(self.logon)

    async def listen(self, count):
        while len(self.reports) < count:
            self.take(await self.read())

    def take(self, message):
        number = int(message[34])
        assert message[35] not in ("3", "5"), message
        assert number >= self.next_in or message[43] == "Y"
        if message[35] == "2":
            for each in range(int(message[7]), self.next_out):
                kind, body = self.sent.get(each, ("4", f"123=Y|36={each + 1}"))
                self.send(kind, f"43=Y|122=<TIME>|{body}", each)
        if number > self.next_in and not self.has_asked:
            self.has_asked = True
            self.send("2", f"7={self.next_in}|16=0")
        elif number == self.next_in:
            self.next_in = int(message[36] or number + 1)
            self.reports += [message] if message[35] in "89" else []


@in_loop
async def test_every_message_takes_effect_once_though_the_server_is_killed_with_some_in_hand(tmp_path):
    chance, engine, expected = random.Random(7), Engine(), []
    series = f"55=XYZ|541=20{XYZ[3:9]}|201={int(XYZ[9] == 'C')}|202={int(XYZ[10:]) / 1000}"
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

"""Whatever a member's messages hold, the market goes on, and so does its session."""

import random

import pytest

from exchange.fix import allowance
from tests.fix.member import Member, order, told, trading
from tests.fix.test_partitions import FAR, FIRST, HOME, NEAR, STRADDLE, cancel, cluster
from tests.service.harness import in_loop

SPREAD = "38=2|40=2|44=0.5|204=1|60=<TIME>"
OPTION, STOCK = "600={}|608=OC|611=20350119|612=50|623=1|624=1", "600={}|608=ES|623=100|624=2"
ODD_VALUES = (
    *("0", "-1", "1", "2", "2147483647", "2147483648", "9223372036854775807", "0.00001", "99999999.99"),
    *("AAA", "BBB", "CCC", "ES", "OP", "NONE", "Y", "a b", "é", "\x00", "\x7f", "x" * 65, "9" * 40, FIRST),
    *("00000000", "99991231", "+1AAA-1BBB"),
)


@pytest.mark.parametrize(
    "legs",
    [
        f"555=2|{STOCK.format('AAA')}|{STOCK.format('BBB')}",
        f"555=1|{STOCK.format('BBB')}",
        f"555=2|{OPTION.format('AAA')}|{OPTION.format('BBB')}",
    ],
)
@in_loop
async def test_a_strategy_that_no_partition_has_is_rejected(legs):
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        bodies = ("D", order("a", "", HOME)), ("AB", f"11=m|{legs}|{SPREAD}"), ("D", order("b", "", HOME))
        demo.wire.transport.write(b"".join(demo.written(*each) for each in bodies))
        answers = await demo.news()
        assert floors[0].server.exchange.sequencer.failure == ""
        assert told(answers, 11, 150) == ["8 a 0", "8 m 8", "8 b 0"]


def sound_message(chance, name, earlier):
    series, sides = (
        chance.choice((HOME, NEAR, FAR)),
        f"552=2|54=1|11={name}|38=5|204=0|54=2|11={name}c|38=5|204=0",
    )
    return chance.choice(
        [
            ("D", order(name, "1=account|111=2", series)),
            ("G", order(name, f"41={earlier}|37=NONE", series)),
            ("F", f"{cancel(name, earlier)}|37=NONE|55=BBB"),
            ("AB", f"11={name}|{STRADDLE}|{SPREAD}"),
            ("AB", f"11={name}|555=2|{OPTION.format('BBB')}|{STOCK.format('BBB')}|{SPREAD}"),
            ("AC", f"11={name}|41={earlier}|{STRADDLE}|{SPREAD}"),
            ("s", f"548=cross|{series}|9373=C|{sides}|40=2|44=1.05|60=<TIME>"),
            ("As", f"{STRADDLE}|9373=P|{sides}|40=2|44=1.05|60=<TIME>"),
        ]
    )


@pytest.mark.parametrize("seed", range(2))
@in_loop
async def test_seeded_odd_values_stop_nothing(seed, caplog):
    chance = random.Random(seed)
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        for number in range(600):
            kind, body = sound_message(chance, number, number - chance.randint(1, 4))
            fields = body.split("|")
            for at in chance.sample(range(len(fields)), chance.randint(0, 2)):
                fields[at] = f"{fields[at].partition('=')[0]}={chance.choice(ODD_VALUES)}"
            demo.send(kind, "|".join(fields))
        for name, series in zip("hnf", (HOME, NEAR, FAR), strict=True):
            demo.send("D", order(f"last {name}", "", series))
        last = set()
        while len(last) < 3 and (message := await demo.read()) is not None:
            assert message[35] != "5", message[58]
            last |= {message[11]} if message[11].startswith("last") else set()
        assert [floors[at].server.exchange.sequencer.failure for at in range(3)] == [""] * 3
        assert (len(last), [each for each in caplog.records if each.levelname == "ERROR"]) == (3, [])


@pytest.mark.parametrize(
    ("kind", "body"),
    [("0", ""), ("1", "112=there"), ("D", "11=incomplete"), ("j", "372=8|380=0"), ("D", order("too fast"))],
)
@in_loop
async def test_a_flood_of_what_no_rate_covers_ends_the_session(kind, body, monkeypatch):
    monkeypatch.setattr(allowance, "AT_ONCE", 200)
    monkeypatch.setattr(allowance, "PER_SECOND", 1)
    async with trading(limits={"requests_per_second": 1}) as (floor, port):
        demo = await Member().log_on(port)
        demo.wire.transport.write(b"".join(demo.written(kind, body) for _ in range(500)))
        answers = await demo.rest()
        assert (answers[-1][35], answers[-1][58]) == ("5", allowance.SPENT)
        assert len(answers) < 400
        position = floor.server.exchange.sequencer.committed
        assert told([(await demo.log_on(port)).logon], 34, 58) == [f"5 1 {allowance.SPENT}"]
        assert floor.server.exchange.sequencer.committed == position
        assert told(await (await Member("OTHER").log_on(port)).ask("D", order("a")), 150) == ["8 0"]

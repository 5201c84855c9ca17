"""A FIX session goes on at the standby, which has only the stream."""

import random
import signal
from collections import Counter

from tests.fix.member import Engine, fix_port_in, order, tags_of, told
from tests.journal.requests import XYZ
from tests.service.harness import in_loop

SERIES = tags_of(XYZ)


def fix_port(member):
    return fix_port_in("\n".join(member.lines))


@in_loop
async def test_a_session_keeps_its_numbers_and_its_reports_through_takeovers(cluster):
    cluster.settings += "[fix]\nport = 0\n"
    chance, engine, expected = random.Random(5), Engine(), []
    for life, ending in enumerate((signal.SIGKILL, signal.SIGTERM, signal.SIGKILL, None)):
        leader, _ = await cluster.pair()
        await engine.resume(fix_port(leader))
        for name in (f"{life}-{number}" for number in range(60)):
            engine.enter("D", order(name, "", SERIES))
            engine.enter("G", order(f"{name}r", f"41={name}|38=4", SERIES))
            engine.enter("D", order(f"{name}x", "38=0.5", SERIES))
            engine.enter("F", f"11={name}c|41={name}r|60=<TIME>")
            expected += [f"8 {name} 0 0", f"8 {name}r 0 5", f"8 {name}x 0 8", f"8 {name}c 0 4"]
        await engine.listen(len(expected) - (chance.randrange(100, 240) if ending == signal.SIGKILL else 0))
        if ending is not None:
            leader.process.send_signal(ending)
            await cluster.until(lambda leader=leader: leader.process.poll() is not None)
    assert told(engine.reports, 11, 20, 150) == expected
    assert max(Counter(report[17] for report in engine.reports).values()) == 1
    again = [each for each in await engine.ask("2", "7=1|16=0") if each[35] == "8"]
    assert told(again, 34, 11, 17) == told(engine.reports, 34, 11, 17)

"""SIGKILL under load. EXCHANGE_KILLS sets how many, and EXCHANGE_KILL_SEED the moments and the requests."""

import asyncio
import os
import signal

import pytest

from tests.journal.history import check_history
from tests.journal.process import run_command
from tests.journal.world import World

KILLS = int(os.environ.get("EXCHANGE_KILLS", "20"))
SEED = int(os.environ.get("EXCHANGE_KILL_SEED", "1"))


async def kill_again_and_again(world):
    loop, start_took = asyncio.get_running_loop(), 0.0
    for _ in range(KILLS):
        if world.random.random() < 0.1:
            with world.serve():  # a further kill, at about the time of recovery
                await asyncio.sleep(start_took * world.random.uniform(0.7, 1))
        began = loop.time()
        with world.serve() as server:
            server.address()
            start_took = loop.time() - began
            assert "Recovery:" not in server.banner
            await world.load_until_killed(server)
    with world.serve() as server:
        found = await world.settle(server)
        assert server.stop(signal.SIGTERM) == 0
    return found


@pytest.mark.skipif(os.name != "posix", reason="it needs SIGKILL")
def test_all_that_was_acknowledged_is_there_exactly_once(folder):
    world = World(folder, SEED)
    reports, orders = asyncio.run(kill_again_and_again(world))
    counts = check_history(world.traders, [world.market], world.books, reports, orders)
    verified = run_command("verify", "--data", folder)
    assert verified.returncode == 0, verified.stdout
    assert "differently" not in verified.stdout
    assert all(counts[kind] for kind in ("FILL", "AWAY_FILL", "CANCELLED", "REPLACED"))
    day = ("HELD", "ELECTED", "OPENING_FILL", "RESTRICTED", "REENTERED")
    crosses = ("AUCTION_ENDED", "COMPLEX_FILL", "STOCK_SETTLED", "stock asked about")
    assert not [kind for kind in day + crosses if not counts[kind]] or KILLS < 20
    assert world.market.reconciled or KILLS < 5, "no kill found a route in flight"
    print(
        f"{KILLS} kills, seed {SEED}: {sum(len(t.outcomes) for t in world.traders):,} requests,"
        f" {sum(t.recovered for t in world.traders):,} of them committed with the answer lost;"
        f" {world.market.reconciled:,} reconciliations, {len(world.market.never_arrived):,} routes that never"
        f" arrived; {counts.total():,} reports: {dict(counts)}; {verified.stdout}"
    )

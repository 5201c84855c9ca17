"""Faults under load. EXCHANGE_FAULT_ROUNDS sets how many of each, and EXCHANGE_KILL_SEED the requests."""

import asyncio
import json
import os
import signal

from tests.journal.history import check_history
from tests.journal.process import run_command

ROUNDS = int(os.environ.get("EXCHANGE_FAULT_ROUNDS", "1"))
SEED = int(os.environ.get("EXCHANGE_KILL_SEED", "1"))


async def suffer(folder):
    from tests.failover.drill import drill_in

    async with drill_in(folder, SEED) as drill:
        faults = [drill.kill_leader, drill.freeze_leader, drill.stop_leader]
        faults += [drill.kill_nats_follower, drill.kill_nats_leader, drill.freeze_nats_leader]
        async with drill.loaded():
            for fault in faults * ROUNDS:
                print(f"{fault.__name__}: {await fault():.2f} s")
        leader, standby = await drill.cluster.pair()
        found = await drill.world.settle(leader)
        assert leader.stop(signal.SIGTERM) == 0
        await drill.cluster.leader(but=leader)
        assert standby.stop(signal.SIGTERM) == 0
        assert not [line for line in leader.lines + standby.lines if line.startswith("Recovery:")]
        sources = [("--data", leader.folder), ("--data", standby.folder), ("--config", leader.config)]
        return drill.world, found, [run_command("verify", *each, "--json") for each in sources]


def test_all_that_was_acknowledged_is_there_exactly_once(nats_nodes, tmp_path):
    world, (reports, orders), verified = asyncio.run(suffer(tmp_path))
    counts = check_history(world.traders, [world.market], world.books, reports, orders)
    assert all(counts[kind] for kind in ("FILL", "ROUTED", "CANCELLED", "REPLACED"))
    first, last, stream = (json.loads(each.stdout) for each in verified)
    assert first["faults"] == first["notices"] == last["faults"] == last["notices"] == []
    assert last == stream
    traders, market = world.traders, world.market
    print(
        f"{sum(len(t.outcomes) for t in traders):,} requests, {sum(t.recovered for t in traders)} of them"
        f" committed with the answer lost; {market.reconciled} reconciliations, {len(market.never_arrived)}"
        f" routes that never arrived; {counts.total():,} reports: {dict(counts)}"
    )

"""For how long trading stops when the leader is killed or frozen, or a NATS node is killed."""

import asyncio
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from tests.failover.drill import drill_in


def failover(rounds=5):
    """Medians of the longest time without an answer. NATS elects anew only if the node led the stream."""
    with tempfile.TemporaryDirectory() as folder:
        pauses = asyncio.run(_pauses(Path(folder), rounds))
    return {key: round(median(seconds), 2) for key, seconds in pauses.items()}


async def _pauses(folder, rounds):
    pauses = defaultdict(list)
    async with drill_in(folder, seed=1) as drill, drill.loaded():
        faults = {
            "leader_killed_seconds": drill.kill_leader,
            "leader_frozen_seconds": drill.freeze_leader,
            "nats_follower_killed_seconds": drill.kill_nats_follower,
            "nats_leader_killed_seconds": drill.kill_nats_leader,
        }
        for key, fault in list(faults.items()) * rounds:
            pauses[key].append(await fault())
    return pauses

"""A peer that is itself partitioned."""

from tests.partitions.rig import CLASSES, ROOTS, SERIES, partitioned
from tests.service.harness import eventually, in_loop, running

LISTED = {root: CLASSES[root] for root in ROOTS[:2]}


async def buy_away(broker, series):
    async def is_offered():
        return (await broker.top(series)).away_offer.size

    async def is_filled():
        return (await broker.order(outcome)).filled == 5

    await eventually(is_offered)
    outcome = await broker.submit("buy", 5, "1.10", series, routing="ROUTING_FIND")
    await broker.advance(200)
    await eventually(is_filled)


@in_loop
async def test_each_partition_of_a_peer_is_a_venue_of_its_own():
    async with partitioned(2, classes=LISTED) as far:
        venues = {}
        for number in range(2):
            await far[number].named("SELLER").submit("sell", 5, "1.10", SERIES[number])
            options = {"address": far.address(number), "member": "NEAR"}
            venues[f"FAR-{number}"] = {"adapter": "peer", "options": options}
        async with running(classes=LISTED, venues=venues) as near:
            broker = near.named("BROKER")
            for series in SERIES[:2]:
                await buy_away(broker, series)
            fills = [
                (each.series, each.venue) for each in await broker.reports() if each.execution.execution_id
            ]
    assert fills == [(SERIES[0], "FAR-0"), (SERIES[1], "FAR-1")]

"""Processes die and freeze under a session, with its messages in hand."""

import asyncio
import random
import signal
from collections import Counter

import pytest

from tests.fix.member import Engine, fix_port_in, order, tags_of, told
from tests.partitions.rig import SERIES, Cluster
from tests.service.harness import Caller, connect, in_loop

HOME, NEAR = map(tags_of, SERIES[:2])
needs_signals = pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="it needs POSIX signals")


def two_partitions(folder):
    return Cluster(folder, 2, standbys=1, fix={"port": 0})


async def all_orders(cluster):
    orders = []
    for node in cluster.nodes.values():
        async with connect(node.address()) as channel:
            orders += (await Caller(channel, {}).ListOrders(include_finished=True)).orders
    return orders


async def is_reached(engine, probe):
    """Asks until partition 1 answers for itself that it has no such order."""
    while True:
        engine.enter("F", f"11=probe|41={probe}|55=BBB|60=<TIME>")
        await engine.listen(len(engine.reports) + 1)
        if engine.reports.pop()[35] == "9":
            return
        await asyncio.sleep(0.1)


@in_loop
async def test_every_message_takes_effect_once_whichever_partition_is_killed(tmp_path):
    chance, engine, names = random.Random(3), Engine(), []
    with two_partitions(tmp_path) as cluster:
        await engine.resume(fix_port_in(cluster.nodes[0].banner))
        for life, victim in enumerate((1, 0, 1, 0)):
            await is_reached(engine, f"none-{life}")
            for name in (f"{life}-{number}" for number in range(100)):
                engine.enter("D", order(name, "", chance.choice((HOME, NEAR, NEAR))))
                engine.enter("F", f"11={name}c|41={name}|60=<TIME>")
                names += [name, f"{name}c"]
            await engine.listen(len(names) - chance.randrange(100, 200))
            cluster.kill(victim)
            await asyncio.to_thread(cluster.start, victim, at=(life // 2 + 1) % 2)
            if victim == 0:
                await engine.resume(fix_port_in(cluster.nodes[0].banner))
            await engine.listen(len(names))
        assert Counter(each[11] or each[379] for each in engine.reports) == Counter(names)
        stood = {each[11]: each[150] for each in engine.reports if each[35] == "8"}
        assert len(stood) > 400
        orders = await all_orders(cluster)
        assert sorted(each.terms.client_order_id for each in orders) == sorted(
            n for n in stood if stood[n] == "0"
        )
        for each in orders:
            assert (each.open == 0) == (stood.get(f"{each.terms.client_order_id}c") == "4")


async def in_doubt(cluster):
    """A session whose order `a` went to partition 1 after that had frozen."""
    demo = Engine()
    await demo.resume(fix_port_in(cluster.nodes[0].banner))
    await is_reached(demo, "none")
    cluster.nodes[1].process.send_signal(signal.SIGSTOP)
    assert await demo.ask("D", order("a", "", NEAR)) == []
    return demo


@needs_signals
@pytest.mark.parametrize("ending", ["thaws", "is killed"])
@in_loop
async def test_nothing_is_said_of_an_order_until_its_frozen_partition_answers(ending, tmp_path):
    with two_partitions(tmp_path) as cluster:
        demo = await in_doubt(cluster)
        assert told(await demo.ask("D", order("h", "", HOME)), 11, 150) == ["8 h 0"]
        assert told(await demo.ask("D", "97=Y|" + order("a", "", NEAR)), 11, 20, 39) == ["8 a 3 A"]
        assert told(await demo.ask("F", "11=c|41=whose|60=<TIME>"), 380) == ["j 4"]
        if ending == "thaws":
            cluster.nodes[1].process.send_signal(signal.SIGCONT)
        else:
            cluster.kill(1)
            await asyncio.to_thread(cluster.start, 1, at=1)
        assert told(await demo.next(1), 11, 150) == ["8 a 0"]
        assert told(await demo.exchange(1, "F", "11=c|41=a|60=<TIME>"), 11, 150) == ["8 c 4"]
        assert sorted(each.terms.client_order_id for each in await all_orders(cluster)) == ["a", "h"]


@needs_signals
@pytest.mark.parametrize("meanwhile", ["the Kill Switch", "a new day"])
@in_loop
async def test_an_order_in_doubt_is_not_sent_again_after(meanwhile, tmp_path):
    with two_partitions(tmp_path) as cluster:
        demo = await in_doubt(cluster)
        cluster.kill(1)
        if meanwhile == "the Kill Switch":
            assert told(await demo.ask("UDA", "1770=k"), 1882) == ["UDC -", "UDB 3"]
        else:
            async with connect(cluster.address(0)) as channel:
                await Caller(channel, {"exchange-partition": "0"}).SetBusinessDate(date="2026-01-06")
        await asyncio.to_thread(cluster.start, 1)
        while (answer := await demo.read())[35] == "UDC":
            pass
        assert told([answer], 379, 380) == ["j a 4"]
        assert ("Kill Switch" if meanwhile == "the Kill Switch" else "never answered") in answer[58]
        assert not await all_orders(cluster)


@needs_signals
@pytest.mark.parametrize("is_away", [False, True])
@in_loop
async def test_an_order_that_waited_does_not_outlive_an_operators_kill_switch(is_away, tmp_path):
    with two_partitions(tmp_path) as cluster:
        demo = await in_doubt(cluster)
        cluster.kill(1)
        if is_away:
            await demo.leave()
            await asyncio.to_thread(cluster.start, 1)
        async with connect(cluster.address(0)) as channel:
            operator = Caller(channel, {} if is_away else {"exchange-partition": "0"})
            await operator.KillMember(name="DEMO")
            await operator.ReenableMember(name="DEMO")
        await (
            demo.log_on(fix_port_in(cluster.nodes[0].banner))
            if is_away
            else asyncio.to_thread(cluster.start, 1)
        )
        while (answer := await demo.read())[35] == "UDC":
            pass
        assert told([answer], 379, 380) == ["j a 4"]
        assert not await all_orders(cluster)

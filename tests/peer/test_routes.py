import asyncio
import shutil
from dataclasses import replace

import pytest

from exchange.v1 import types_pb2
from tests.peer.rig import Relay, buy, rigged
from tests.service.harness import eventually, in_loop, reason, terms
from venues.peer import orders

FILLED = [(4, 11_000)]


async def lose_answer(rig, route):
    """The route, once the peer has executed it and the answer is lost."""
    before, rig.relay.drops_answers = len(await rig.us.reports()), True
    sending = rig.send(route)

    async def has_arrived():
        return len(await rig.us.reports()) > before

    await eventually(has_arrived)
    return sending


async def delay(rig, route):
    rig.relay.holds_requests = True
    sending = rig.send(route)
    await rig.relay.holding(route)
    return sending


async def crash(rig, sending):
    sending.cancel()
    rig.relay.cut()
    await rig.start_adapter()


async def replace_peer(rig, **tables):
    await rig.stop_peer()
    rig.relay.cut()
    await rig.start_peer(**tables)
    await rig.connected()


@in_loop
async def test_a_route_is_an_iso_ioc_order_under_its_own_id():
    async with rigged() as rig:
        await rig.maker.submit("sell", 2, "1.08")
        route = buy(1, size=15)
        assert await rig.send(route) == [(2, 10_800), (10, 11_000)]
        (order,) = (await rig.us.ListOrders(include_finished=True)).orders
        assert (order.terms.client_order_id, order.terms.iso) == (route.id, True)
        assert (order.terms.time_in_force, order.cancelled) == (types_pb2.TIME_IN_FORCE_IOC, 3)


@in_loop
async def test_a_route_continues_its_trace_at_the_peer():
    async with rigged() as rig:
        commands, traceparent = [], f"00-{'ab' * 16}-{'cd' * 8}-01"
        on_commit = rig.floor.server.exchange.sequencer.on_commit
        on_commit.append(lambda draft: commands.extend(command for command, _ in draft.steps))
        await rig.send(buy(1, traceparent=traceparent))
        assert any("ab" * 16 in getattr(command, "traceparent", "") for command in commands)


@in_loop
async def test_a_rejected_route_returns_with_the_peers_reason():
    async with rigged() as rig:
        await rig.us.KillSwitch()
        assert await rig.send(buy(1)) == []
        assert "Kill Switch" in rig.link.answers[buy(1).id].reason


@in_loop
async def test_a_route_while_disconnected_returns_and_never_executes(tmp_path):
    async with rigged(data=tmp_path) as rig:
        await rig.stop_peer()
        assert await rig.send(buy(1)) == []
        await replace_peer(rig, data=tmp_path)
        assert await rig.send(buy(1)) == []
        assert await rig.offered() == 10


@in_loop
async def test_a_lost_answer_is_found_after_the_peer_restarts(tmp_path):
    async with rigged(data=tmp_path) as rig:
        await rig.maker.submit("sell", 1, "1.08")
        sending = await lose_answer(rig, buy(1))
        await replace_peer(rig, data=tmp_path)
        assert await sending == [(1, 10_800), (3, 11_000)]
        assert await rig.offered() == 7


@pytest.mark.parametrize("restarts", [False, True])
@in_loop
async def test_an_original_that_comes_after_its_bar_is_refused(restarts):
    async with rigged() as rig:
        assert await rig.send(buy(1)) == FILLED
        sending = await delay(rig, buy(2))
        if restarts:
            await crash(rig, sending)
            sending = rig.reconcile(buy(2))
        else:
            rig.relay.cut()
        assert await sending == []
        rig.relay.release()

        async def is_refused():
            return reason((await rig.us.reports())[-1].rejection) == "DUPLICATE_ID"

        await eventually(is_refused)
        assert await rig.offered() == 6


@in_loop
async def test_routing_and_reconciling_at_once_agree_with_the_peer():
    async with rigged() as rig:
        routes = [buy(order, size=1) for order in range(1, 11)]
        answers = await asyncio.gather(
            *(call(route) for route in routes for call in (rig.send, rig.reconcile))
        )
        assert answers[::2] == answers[1::2]
        assert await rig.offered() == 10 - sum(map(len, answers[::2]))


@in_loop
async def test_reconciling_days_later_finds_the_fills_and_executes_nothing():
    async with rigged() as rig:
        await rig.maker.submit("sell", 1, "1.08")
        await crash(rig, await lose_answer(rig, buy(1)))
        later = [{"submit": {"terms": terms("buy", 1, "0.50", time_in_force="TIME_IN_FORCE_IOC")}}] * 900
        await rig.us.attempt("StreamBatches", {"requests": later})
        await rig.maker.SetBusinessDate(date="2034-01-03")
        await rig.maker.submit("sell", 10, "1.05")
        assert await rig.reconcile(buy(1)) == [(1, 10_800), (3, 11_000)]
        assert await rig.offered() == 10


@in_loop
async def test_a_route_to_a_journal_that_is_gone_has_no_answer_until_that_is_back(tmp_path, caplog):
    async with rigged(data=tmp_path) as rig:
        sending = await lose_answer(rig, buy(1))
        await replace_peer(rig)
        await rig.maker.submit("sell", 10, "1.10")
        assert await sending is None
        assert "route needs an operator" in caplog.messages
        assert await rig.offered() == 10

        # The new journal having routes of ours must not make a later run trust it about this one.
        assert await rig.send(buy(2)) == FILLED
        await rig.start_adapter()
        assert await rig.reconcile(buy(1)) is None

        await replace_peer(rig, data=tmp_path)
        assert await rig.reconcile(buy(1)) == FILLED


@in_loop
async def test_a_restart_on_both_sides_that_loses_the_peers_journal_gives_no_answer():
    async with rigged() as rig:
        sending = await lose_answer(rig, buy(1))
        await rig.stop_peer()
        await crash(rig, sending)
        await replace_peer(rig)
        await rig.maker.submit("sell", 10, "1.10")
        assert await rig.send(buy(2)) == FILLED
        assert await rig.reconcile(buy(1)) is None


@in_loop
async def test_a_doubt_is_on_record_before_a_new_route_makes_the_journal_look_familiar():
    async with rigged() as rig:
        assert await asyncio.gather(rig.reconcile(buy(1)), rig.send(buy(2))) == [None, FILLED]
        entered = (await rig.us.ListOrders(include_finished=True)).orders
        assert [order.terms.account for order in entered] == [orders.IN_DOUBT, ""]


@in_loop
async def test_an_exchange_does_not_route_to_itself():
    async with rigged() as rig:
        journal_id = (await rig.maker.GetStatus()).journal_id
        assert await rig.send(replace(buy(1), id=f"{journal_id}-1.1")) == []
        assert await rig.offered() == 10


@in_loop
async def test_a_peer_that_goes_back_to_a_backup_gives_no_answer(tmp_path):
    async with rigged(data=tmp_path / "data") as rig:
        await rig.stop_peer()
        shutil.copytree(tmp_path / "data", tmp_path / "backup")
        await replace_peer(rig, data=tmp_path / "data")
        await rig.maker.submit("sell", 1, "1.20")
        await rig.send(buy(1))
        sending = await lose_answer(rig, buy(2))
        await replace_peer(rig, data=tmp_path / "backup")
        assert await sending is None


@in_loop
async def test_somebody_elses_fills_under_the_id_are_not_taken():
    async with rigged() as rig:
        await rig.us.submit("buy", 1, "1.10", client_order_id=buy(1).id)
        assert await rig.send(buy(1)) is None
        assert await rig.offered() == 9


@in_loop
async def test_more_trades_than_an_answer_holds_are_given_by_price():
    async with rigged() as rig:
        offers = [{"submit": {"terms": terms("sell", 1, "1.09")}}] * orders.MAX_FILLS
        await rig.maker.attempt("StreamBatches", {"requests": offers})
        assert await rig.send(buy(1, size=1_003)) == [(1_000, 10_900), (3, 11_000)]


@in_loop
async def test_a_lost_answer_is_found_at_whichever_of_the_peers_addresses_takes_over(tmp_path):
    async with rigged(data=tmp_path) as rig, Relay() as standby:
        await rig.start_adapter(address=f"{standby.address}, {rig.relay.address}")
        await rig.connected()
        sending = await lose_answer(rig, buy(1))
        await rig.stop_peer()
        rig.relay.cut()
        rig.relay = standby
        await rig.start_peer(data=tmp_path)
        assert await sending == FILLED
        assert await rig.send(buy(2)) == FILLED
        assert await rig.offered() == 2

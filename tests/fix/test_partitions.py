"""One session, at partition 0, reaches the series of all three."""

import ssl
from contextlib import asynccontextmanager

import grpc
import pytest
import trustme

from exchange import price
from exchange.fix.gateway import open_gateway
from exchange.journal.errors import JournalError
from exchange.v1 import types_pb2
from tests.fix.member import Member, order, tags_of, told
from tests.partitions.rig import SERIES, WEEKLY, partitioned
from tests.service.harness import Caller, in_loop, kinds, refused, token_of, with_tokens

HOME, NEAR, FAR = map(tags_of, SERIES)
FIRST = str(10**12 + 1)
STATE = (11, 41, 150, 39, 14, 151)
LEG = "600=BBB|608=O{}|611=20350119|612=50|623=1|624=1"
STRADDLE = f"555=2|{LEG.format('C')}|{LEG.format('P')}"


def cancel(name, original):
    return f"11={name}|41={original}|60=<TIME>"


async def fix_port(floor):
    return int((await open_gateway(floor.server)).rpartition(":")[2])


@asynccontextmanager
async def cluster(count=3, **options):
    async with partitioned(count, fix={"port": 0}, **options) as floors:
        yield floors, await fix_port(floors[0])


@in_loop
async def test_an_order_elsewhere_is_filled_replaced_and_cancelled_under_its_chain_of_ids():
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        assert told(await demo.exchange(1, "D", order("a", "", NEAR)), *STATE, 37) == [
            f"8 a - 0 0 0 5 {FIRST}"
        ]
        assert told(await demo.exchange(1, "G", order("b", "41=a|38=9", NEAR)), *STATE) == ["8 b a 5 5 0 9"]
        await floors[1].named("OTHER").submit("sell", 2, series=SERIES[1])
        assert told(await demo.next(1), *STATE, 32) == ["8 b - 1 1 2 7 2"]
        assert told(await demo.exchange(1, "G", order("x", "41=b|54=2", NEAR)), 11, 39, 102) == ["9 x 1 2"]
        assert told(await demo.exchange(1, "G", order("y", "41=b|44=0", NEAR)), 11, 41, 39) == ["9 y b 1"]
        assert told(await demo.exchange(1, "F", cancel("c", "b")), *STATE) == ["8 c b 4 4 2 0"]
        assert told(await demo.exchange(1, "F", cancel("d", "b")), 37, 39, 102) == [f"9 {FIRST} 4 0"]
        assert told(await demo.exchange(1, "F", cancel("e", "nothing")), 37, 102) == ["9 NONE 1"]
        assert await demo.news() == []


@in_loop
async def test_messages_sent_together_keep_their_order_in_each_partition_and_one_sequence():
    async with cluster() as (_, port):
        demo = await Member().log_on(port)
        for name, series in zip("hnfw", (HOME, NEAR, FAR, tags_of(WEEKLY)), strict=True):
            demo.send("D", order(name, "40=4|99=1.01", series))
            demo.send("G", order(f"{name}2", f"41={name}|40=4|99=1.02", series))
            demo.send("G", order(f"{name}3", f"41={name}2|40=4|99=1.01", series))
            demo.send("F", cancel(f"{name}4", f"{name}3"))
            demo.send("F", cancel(f"{name}5", f"{name}3"))
        answers = await demo.next(20)
        assert [int(each[34]) for each in answers] == list(range(2, 22))
        assert len({each[17] for each in answers if each[35] == "8"}) == 16
        for name in "hnfw":
            own = told([each for each in answers if each[11][0] == name], 150, 99, 39, 102)
            assert own == ["8 0 1.01 0 -", "8 5 1.02 5 -", "8 5 1.01 5 -", "8 4 1.01 4 -", "9 - - 4 0"]


@in_loop
async def test_a_spread_and_a_cross_elsewhere():
    async with cluster() as (_, port):
        demo, spread = await Member().log_on(port), f"{STRADDLE}|38=2|40=2|204=1|60=<TIME>"
        demo.send("AB", f"11=m|{spread}|44=0.5")
        demo.send("AC", f"11=n|41=m|{spread}|44=0.6")
        assert told(await demo.next(2), 11, 150, 167, 44) == ["8 m 0 MLEG 0.50", "8 n 5 MLEG 0.60"]
        cross = f"{FAR}|9373=C|552=2|54=1|11=p|38=5|204=0|54=2|11=q|38=5|204=0|40=2|44=1.05|60=<TIME>"
        assert sorted(told(await demo.exchange(4, "s", cross), 11, 150)) == [
            "8 p 0",
            "8 p 2",
            "8 q 0",
            "8 q 2",
        ]
        assert told(await demo.exchange(2, "s", f"97=Y|{cross}"), 11, 20, 39) == ["8 p 3 2", "8 q 3 2"]


@in_loop
async def test_a_clordid_is_used_once_in_the_whole_exchange():
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        demo.wire.transport.write(
            b"".join(demo.written("D", each + order("n", "", NEAR)) for each in ("", "97=Y|"))
        )
        assert told(await demo.next(2), 37, 20, 39) == ["8 NONE 3 A", f"8 {FIRST} 0 0"]
        await demo.exchange(1, "D", order("h", "", HOME))
        for name, series, first in (("n", HOME, FIRST), ("n", FAR, FIRST), ("h", NEAR, "1")):
            assert told(await demo.exchange(1, "D", order(name, "", series)), 37, 150, 39, 103) == [
                f"8 {first} 8 0 6"
            ]
        assert told(await demo.exchange(1, "D", "97=Y|" + order("n", "", NEAR)), 20, 39) == ["8 3 0"]
        assert [len((await floors[n].named("DEMO").ListOrders()).orders) for n in range(3)] == [1, 1, 0]


@in_loop
async def test_a_clordid_is_free_the_next_day_unless_its_order_is_open():
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        await demo.exchange(1, "D", order("kept", "59=1", NEAR))
        await demo.exchange(2, "D", order("gone", "59=3", NEAR))
        await floors[0].named("OPS").SetBusinessDate(date="2026-01-06")
        assert told(await demo.exchange(1, "D", order("kept", "", FAR)), 150, 103) == ["8 8 6"]
        assert told(await demo.exchange(1, "D", order("gone", "", FAR)), 150) == ["8 0"]
        assert told(await demo.exchange(1, "F", cancel("c", "gone")), 55, 150) == ["8 CCC 4"]


@in_loop
async def test_yesterdays_clordid_is_free_before_the_session_has_heard_that_its_order_is_finished():
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        await demo.exchange(1, "D", order("1", "", NEAR))
        await demo.leave()
        await floors[1].named("DEMO").CancelOrder(order={"order_id": FIRST})
        await floors[0].named("OPS").SetBusinessDate(date="2026-01-06")
        await demo.connect(port)
        demo.wire.transport.write(demo.written("A", "98=0|108=300") + demo.written("D", order("1", "", NEAR)))
        assert told(await demo.next(3), 37, 150) == ["A - -", f"8 {FIRST} 4", f"8 {10**12 + 2} 0"]
        assert told(await demo.exchange(1, "F", cancel("2", "1")), 37, 150) == [f"8 {10**12 + 2} 4"]


@in_loop
async def test_looking_up_an_old_order_leaves_its_clordid_with_the_new_one():
    async with cluster() as (floors, port):
        await (
            floors[1]
            .named("DEMO")
            .submit(series=SERIES[1], client_order_id="a", time_in_force="TIME_IN_FORCE_IOC")
        )
        await floors[0].named("OPS").SetBusinessDate(date="2026-01-06")
        demo = await Member().log_on(port)
        await demo.exchange(1, "D", order("a", "", NEAR))
        assert told(await demo.exchange(1, "F", f"{cancel('b', 'a')}|37={FIRST}"), 37, 102) == [
            f"9 {FIRST} 0"
        ]
        assert told(await demo.exchange(1, "F", cancel("c", "a")), 37, 150) == [f"8 {10**12 + 2} 4"]


@in_loop
async def test_a_burst_beyond_the_other_partitions_rate_is_paced_and_not_lost():
    async with cluster(2, limits={"requests_per_second": 40}) as (floors, port):
        demo, there = await Member().log_on(port), floors[1].named("DEMO").start("StreamBatches")
        await there.write({"requests": [{"cancel": {"order": {"client_order_id": "none"}}}] * 30})
        await there.read()
        for number in range(30):
            demo.send("D", order(number, "", NEAR))
        assert told(await demo.next(30), 11, 150) == [f"8 {number} 0" for number in range(30)]
        there.cancel()


@in_loop
async def test_a_request_that_the_partition_will_never_take_does_not_hold_up_the_rest():
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        alone = Caller(floors[0].channel, {"exchange-partition": "0"})  # so that the partitions disagree
        await alone.DefineClass(root="ODD", settings={"underlying": "BBB"})
        await Caller(floors[1].channel, {"exchange-partition": "1"}).DefineClass(
            root="ODD", settings={"underlying": "CCC"}
        )
        bodies = order("a", "", NEAR), order("odd", "55=ODD", NEAR), order("b", "", NEAR)
        demo.wire.transport.write(b"".join(demo.written("D", body) for body in bodies))
        assert sorted(told(await demo.next(3), 11, 379)) == ["8 a -", "8 b -", "j - odd"]


@in_loop
async def test_what_was_entered_through_another_partitions_gateway_is_found_and_not_repeated():
    async with cluster() as (floors, port):
        there = await Member().log_on(await fix_port(floors[2]))
        for name in "abc":
            await there.exchange(1, "D", order(name, "", NEAR))
        await there.exchange(1, "G", order("r", "41=a|38=4", NEAR))
        demo = await Member().log_on(port)
        assert told(await demo.exchange(1, "D", "97=Y|" + order("a", "", NEAR)), 37, 20, 38) == [
            f"8 {FIRST} 3 4"
        ]
        assert told(await demo.exchange(1, "G", order("r", "41=a|38=3", NEAR)), 11, 102) == ["9 r 2"]
        assert told(await demo.exchange(1, "D", order("b", "38=1", NEAR)), 150, 103) == ["8 8 6"]
        assert told(await demo.exchange(1, "G", order("b2", "41=b|38=2", NEAR)), 41, 150) == ["8 b 5"]
        assert told(await demo.exchange(1, "F", f"{cancel('c2', '?')}|37={10**12 + 3}"), 11, 150) == [
            "8 c2 4"
        ]
        assert [each.terms.size for each in (await floors[1].named("DEMO").ListOrders()).orders] == [4, 2]


@in_loop
async def test_the_drop_copy_has_every_partition_wherever_the_firm_logs_on():
    members = {"A": {"roles": ["member"], "firm": "F"}, "BACK": {"roles": ["drop_copy"], "firm": "F"}}
    async with cluster(members=members) as (floors, port):
        copy = await Member("BACK", "ISE-DROP").log_on(port)
        a = await Member("A").log_on(await fix_port(floors[2]))
        for name, series in zip("hnf", (HOME, NEAR, FAR), strict=True):
            a.send("D", order(name, "", series))
            a.send("G", order(f"{name}2", f"41={name}|38=4", series))
            a.send("F", cancel(f"{name}3", f"{name}2"))
            seen = told(await copy.next(3), 109, 11, 41, 150)
            assert seen == [f"8 A {name} - 0", f"8 A {name}2 {name} 5", f"8 A {name}3 {name}2 4"]


@in_loop
async def test_a_change_over_grpc_is_unsolicited():
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        for number, series in enumerate((HOME, NEAR)):
            await demo.exchange(1, "D", order(number, "", series))
            ref, same = {"client_order_id": str(number)}, floors[number].named("DEMO")
            await same.ReplaceOrder(order=ref, request_id="bad", price=0)
            await same.ReplaceOrder(order=ref, request_id="r", price=price("1.00"))
            await same.CancelOrder(order=ref, request_id="c")
            assert told(await demo.next(2), 11, 41, 150) == [f"8 {number} - 5", f"8 {number} - 4"]


@in_loop
async def test_the_kill_switch_covers_every_partition_and_names_one_that_it_missed(tmp_path):
    async with cluster(data=tmp_path) as (floors, port):
        demo = await Member().log_on(port)
        for name, series in zip("hnf", (HOME, NEAR, FAR), strict=True):
            await demo.exchange(1, "D", order(name, "", series))
        await floors.stop(2)
        killed = await demo.exchange(5, "UDA", "1770=k")
        assert sorted(told(killed, 11, 1882)) == ["8 h -", "8 n -", "UDB - 3", "UDC - -", "UDC - -"]
        assert "partition 2 did not confirm" in next(each[58] for each in killed if each[35] == "UDB")
        await floors.start(2)
        late = await demo.next(2)
        assert told(late, 11, 150) == ["UDC - -", "8 f 4"]
        assert late[0][58].startswith("KILL_SWITCH in partition 2")


@in_loop
async def test_a_partition_that_is_down_refuses_only_its_own_and_its_reports_arrive_once(tmp_path):
    async with cluster(data=tmp_path) as (floors, port):
        demo = await Member().log_on(port)
        await demo.exchange(1, "D", order("a", "", NEAR))
        await demo.leave()
        await floors[1].named("OTHER").submit("sell", 1, series=SERIES[1])
        await floors.stop(1)
        await demo.log_on(port)
        for kind, body in (("D", order("b", "", NEAR)), ("F", cancel("c", "a")), ("F", cancel("d", "whose"))):
            (answer,) = await demo.exchange(1, kind, body)
            assert told([answer], 372, 380) == [f"j {kind} 4"]
            assert "not taken, because partition 1 is unavailable" in answer[58]
        assert told(await demo.exchange(1, "D", order("f", "", FAR)), 150) == ["8 0"]
        assert told(await demo.exchange(1, "D", order("h", "", HOME)), 150) == ["8 0"]
        await floors.start(1)
        assert told(await demo.next(1), 11, 14) == ["8 a 1"]
        assert told(await demo.exchange(1, "D", order("b", "", NEAR)), 11, 150) == ["8 b 0"]


@in_loop
async def test_a_session_has_what_follows_its_first_logon_though_a_partition_was_down_then(tmp_path):
    async with cluster(data=tmp_path) as (floors, port):
        for number in (1, 2):
            await floors[number].named("DEMO").submit(series=SERIES[number], client_order_id="old")
        await floors[0].named("OPS").advance(1000)
        await floors.stop(1)
        demo = await Member().log_on(port)
        await demo.leave()
        await floors.start(1)
        await floors[1].named("DEMO").submit(series=SERIES[1], client_order_id="new")
        await demo.log_on(port)
        assert told(await demo.next(1), 11) == ["8 new"]
        assert told(await demo.exchange(1, "D", order("f", "", FAR)), 11) == ["8 f"]


@in_loop
async def test_a_partition_that_starts_afresh_is_followed_from_its_start():
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        await demo.exchange(1, "D", order("a", "", NEAR))
        await demo.exchange(1, "G", order("b", "41=a|38=4", NEAR))
        await floors.stop(1)
        await floors.start(1)
        await floors[1].named("DEMO").submit(series=SERIES[1], client_order_id="new")
        await floors[1].named("OTHER").submit("sell", series=SERIES[1])
        assert told(await demo.next(2), 11, 37, 150) == [f"8 new {FIRST} 0", f"8 new {FIRST} 2"]


@in_loop
async def test_orders_sent_just_before_a_logout_are_carried_out():
    async with cluster() as (floors, port):
        demo = await Member().log_on(port)
        for number in range(150):
            demo.send("D", order(number, "", NEAR))
        before = [each for each in await demo.leave() if each[35] == "8"]
        await demo.log_on(port)
        after = await demo.next(150 - len(before))
        assert [int(each[11]) for each in before + after] == list(range(150))
        assert len((await floors[1].named("DEMO").ListOrders()).orders) == 150


@pytest.mark.parametrize(("takes_fix", "port_there"), [(True, "PORT_FIX"), (False, "PORT_OTTO")])
@in_loop
async def test_the_members_own_token_goes_over_tls_and_fix_is_its_port_where_fix_is_on(
    takes_fix, port_there, tmp_path
):
    authority, trusting = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trusting)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "both.pem")
    server = dict.fromkeys(("tls_certificate", "tls_key"), str(tmp_path / "both.pem"))
    async with cluster(
        2,
        server=server | {"tls_ca": str(tmp_path / "ca.pem")},
        members=with_tokens(A={"port": "otto"}),
        credentials=grpc.ssl_channel_credentials(authority.cert_pem.bytes()),
    ) as (floors, port):
        if takes_fix:
            await fix_port(floors[1])
        a = await Member("A").log_on(port, f"554={token_of('A')}", ssl=trusting)
        assert told(await a.exchange(1, "D", order("a", "", NEAR)), 150) == ["8 0"]
        (entered,) = (await floors[1].member("A").ListOrders()).orders
        assert types_pb2.Port.Name(entered.port) == port_there


@in_loop
async def test_a_request_whose_commit_fails_goes_to_no_other_partition(monkeypatch):
    def fail(commit):
        raise JournalError("the lead is lost")

    async with cluster(2) as (floors, port):
        demo = await Member().log_on(port)
        monkeypatch.setattr(floors[0].server.exchange.sequencer.store, "commit", fail)
        demo.send("D", order("a", "", NEAR))
        assert await demo.rest() == []
        await floors.stop(0)
        assert not (await floors[1].named("DEMO").ListOrders()).orders


@pytest.mark.parametrize(
    ("count", "asked", "port"),
    [(2, "fix", "FIX"), (2, "otto", "PRECISE"), (2, "sqf", "PRECISE"), (1, "fix", "PRECISE")],
)
@in_loop
async def test_a_caller_can_ask_only_for_the_port_that_a_session_elsewhere_would_give_it(count, asked, port):
    async with cluster(count, members={"DEMO": {"port": "precise"}}) as (floors, _):
        outcome = await Caller(floors[0].channel, {"exchange-port": asked}).submit(series=SERIES[0])
        assert types_pb2.Port.Name(outcome.order.port) == f"PORT_{port}"


@in_loop
async def test_a_member_that_has_spent_its_rate_everywhere_can_still_use_the_kill_switch():
    async with cluster(2) as (floors, port):
        demo = await Member().log_on(port)
        for at in range(2):
            account = floors[at].server.gate.account("DEMO")
            account.spend = lambda requests: False
        await refused(floors[0].named("DEMO").ListOrders(), "RESOURCE_EXHAUSTED")
        answers = await demo.ask("UDA", "1770=k")
        assert told([each for each in answers if each[35] != "UDC"], 1882) == ["UDB 0"]
        outcome = (await floors[1].named("DEMO").KillSwitch()).outcome
        assert kinds(outcome.reports) == ["RESTRICTED"] * 2

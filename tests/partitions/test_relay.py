"""What a plain stub sends to one partition, and must reach them all."""

import asyncio

import grpc
import pytest
import trustme

from exchange.service.refusal import Refusal
from exchange.service.tokens import token_hash
from tests.partitions.rig import SERIES, partitioned
from tests.service.harness import (
    Caller,
    eventually,
    in_loop,
    kinds,
    quote,
    reason,
    refused,
    token_of,
    with_tokens,
)

EACH = range(3)
MEMBERS = with_tokens(ALFA={"roles": ["member"]}, BRAVO={"roles": ["member"]}, OPS={"roles": ["operator"]})


async def rest_everywhere(floors, name="ALFA"):
    for at in EACH:
        assert kinds((await floors[at].member(name).submit(series=SERIES[at])).reports)[0] == "ACCEPTED"


async def open_orders(floors, name="ALFA", numbers=EACH):
    return [len((await floors[at].member(name).ListOrders()).orders) for at in numbers]


async def refusals(floors, name="ALFA"):
    return [reason((await floors[at].member(name).submit(series=SERIES[at])).rejection) for at in EACH]


@pytest.mark.parametrize("by_operator", [False, True])
@in_loop
async def test_a_kill_switch_and_re_entry_cover_every_partition(by_operator):
    async with partitioned(members=MEMBERS) as floors:
        await rest_everywhere(floors)
        await rest_everywhere(floors, "BRAVO")
        if by_operator:
            assert not (await floors[1].member("OPS").KillMember(name="alfa")).HasField("rejection")
        else:
            outcome = (await floors[1].member("ALFA").KillSwitch()).outcome
            assert kinds(outcome.reports) == ["RESTRICTED", "CANCELLED"] * 3
        assert (await open_orders(floors), await open_orders(floors, "BRAVO")) == ([0] * 3, [1] * 3)
        assert await refusals(floors) == ["KILL_SWITCH"] * 3
        assert not (await floors[2].member("OPS").ReenableMember(name="ALFA")).HasField("rejection")
        await rest_everywhere(floors)
        assert "no restriction" in (await floors[2].member("OPS").ReenableMember(name="ALFA")).rejection.text


@pytest.mark.parametrize("reenabled", [False, True])
@in_loop
async def test_a_partition_that_missed_a_kill_switch_is_named_and_gets_it_when_it_returns(
    reenabled, tmp_path
):
    async with partitioned(members=MEMBERS, data=tmp_path) as floors:
        await rest_everywhere(floors)
        await floors.stop(2)
        with pytest.raises(grpc.aio.AioRpcError) as caught:
            await floors[0].member("ALFA").KillSwitch()
        assert caught.value.code().name == "UNAVAILABLE"
        assert f"partition 2 ({floors.address(2)})" in caught.value.details()
        assert caught.value.trailing_metadata()["exchange-partitions-missed"] == "2"
        assert await open_orders(floors, numbers=[0, 1]) == [0, 0]
        operator = floors[0].member("OPS")
        assert (await operator.GetStatus()).notices == ["partition 2 has yet to get the Kill Switch of ALFA"]
        if reenabled:
            await refused(floors[1].member("OPS").ReenableMember(name="ALFA"), "UNAVAILABLE")
        await floors.start(2)

        async def is_delivered():
            return not (await operator.GetStatus()).notices

        await eventually(is_delivered)
        assert await open_orders(floors) == [0] * 3
        assert await refusals(floors) == ["UNSPECIFIED" if reenabled else "KILL_SWITCH"] * 3


@in_loop
async def test_a_re_entry_that_waits_for_a_partition_does_not_undo_a_later_kill_switch(tmp_path):
    async with partitioned(members=MEMBERS, data=tmp_path) as floors:
        await floors[0].member("ALFA").KillSwitch()
        await floors.stop(2)
        reentry = asyncio.ensure_future(floors[0].member("OPS").ReenableMember(name="ALFA"))

        async def has_reentered():
            return not (await floors[1].member("ALFA").GetRisk()).restrictions

        await eventually(has_reentered)
        # Partition 2 has its Kill Switch already, as if this one had overtaken the re-entry there.
        for at in (0, 1):
            alone = {"authorization": f"Bearer {token_of('ALFA')}", "exchange-partition": str(at)}
            await Caller(floors[at].channel, alone).KillSwitch()
        await floors.start(2)
        assert "partition 2 did not confirm" in await refused(reentry, "UNAVAILABLE")
        assert await refusals(floors) == ["KILL_SWITCH"] * 3


@in_loop
async def test_a_gateway_can_use_the_kill_switch_in_the_other_partitions():
    async with partitioned(members=MEMBERS) as floors:
        await rest_everywhere(floors)
        relay = floors[0].server.gate.relay
        with pytest.raises(Refusal, match=r"partition 1,2 did not confirm.*not one that this server knows"):
            await relay.kill_elsewhere("ALFA", {"authorization": "Bearer wrong"})
        assert await open_orders(floors) == [1, 1, 1]
        await relay.kill_elsewhere("ALFA", {"authorization": f"Bearer {token_of('ALFA')}"})
        assert await open_orders(floors) == [1, 0, 0]


@pytest.mark.parametrize("trusted_by", ["tls_ca", "chain"])
@in_loop
async def test_partitions_call_each_other_over_tls(trusted_by, tmp_path):
    authority, files = trustme.CA(), {key: str(tmp_path / key) for key in ("tls_certificate", "tls_key")}
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(files["tls_certificate"])
    issued.private_key_pem.write_to_path(files["tls_key"])
    if trusted_by == "tls_ca":
        files["tls_ca"] = str(tmp_path / "ca")
    authority.cert_pem.write_to_path(files.get("tls_ca", files["tls_certificate"]), append=True)
    credentials = grpc.ssl_channel_credentials(authority.cert_pem.bytes())
    async with partitioned(members=MEMBERS, server=files, credentials=credentials) as floors:
        await rest_everywhere(floors)
        await floors[0].member("ALFA").KillSwitch()
        assert await open_orders(floors) == [0] * 3


@in_loop
async def test_a_member_has_one_token_in_every_partition():
    async with partitioned() as floors:
        first = await floors[1].named("X").PutMember(member={"name": "OPS", "roles": [4]}, new_token=True)
        operator, member = floors[2].holding(first.token), {"name": "NEW", "roles": ["ROLE_MEMBER"]}
        token = (await operator.PutMember(member=member, new_token=True)).token
        for at in EACH:
            assert (await floors[at].holding(token).submit(series=SERIES[at])).order.open == 5
        taken = await operator.PutMember(member=member, token_sha256=token_hash(first.token))
        assert taken.rejection.text == "another member has that token"
        assert not (await operator.RemoveMember(name="NEW")).HasField("rejection")
        for at in EACH:
            await refused(floors[at].holding(token).ListOrders(), "UNAUTHENTICATED")
            assert (await floors[at].holding(first.token).GetStatus()).open_orders == 0
        await floors.stop(0)
        text = await refused(operator.PutMember(member=member, new_token=True), "UNAVAILABLE")
        assert "nothing was changed: partition 0" in text
        assert [each.member.name for each in (await operator.ListMembers()).members] == ["OPS"]


@in_loop
async def test_a_change_that_names_no_class_is_made_everywhere():
    async with partitioned() as floors:
        makers, operator = [floors[at].named("MM") for at in EACH], floors[0].named("OPS")
        for at in EACH:
            await makers[at].SubmitQuotes(quotes=[quote(series=SERIES[at])])
        await makers[0].WithdrawQuotes(root="AAA")
        assert [(await makers[at].top(SERIES[at])).bid.size for at in EACH] == [0, 10, 10]
        await makers[0].WithdrawQuotes()
        assert [(await makers[at].top(SERIES[at])).bid.size for at in EACH] == [0, 0, 0]
        await operator.SetRouting(on=False)
        time = (await operator.AdvanceClock(duration=10**9)).time
        statuses = await asyncio.gather(*(each.GetStatus() for each in makers))
        assert {(each.routing_on, each.time) for each in statuses} == {(False, time)}
        assert "0 to 366 days" in await refused(operator.AdvanceClock(duration=-1), "INVALID_ARGUMENT")


@in_loop
async def test_a_call_can_be_kept_to_one_partition():
    async with partitioned() as floors:
        await Caller(floors[1].channel, {"exchange-partition": "1"}).SetRouting(on=False)
        astray = Caller(floors[0].channel, {"exchange-partition": "1"})
        assert "this is partition 0" in await refused(astray.SetRouting(on=False), "FAILED_PRECONDITION")
        assert [(await floors[at].named("X").GetStatus()).routing_on for at in EACH] == [True, False, True]

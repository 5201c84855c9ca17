"""Who may log on, and the limits that FIX shares with gRPC."""

import socket
import ssl

import pytest
import trustme

from exchange.fix.gateway import open_gateway
from exchange.service.settings import SettingsError
from tests.fix.member import Member, order, told, trading
from tests.service.harness import in_loop, running, token_of, with_tokens

MEMBERS = with_tokens(A={}, B={}, WATCHER={"roles": ["market_data"]}, OPS={"roles": ["operator"]})


@pytest.mark.parametrize(
    ("name", "target", "tags", "words"),
    [
        ("A", "ISE", "", "Password (554)"),
        ("A", "ISE", "554=wrong", "Password (554)"),
        ("A", "ISE", f"554={token_of('B')}", "Password (554)"),
        ("A", "ISE", f"553=B|554={token_of('B')}", "Username (553)"),
        ("DEMO", "ISE", "", "Password (554)"),
        ("WATCHER", "ISE", f"554={token_of('WATCHER')}", "lacks the role member"),
        ("A", "ISE-DROP", f"554={token_of('A')}", "lacks the role drop_copy"),
    ],
)
@in_loop
async def test_a_refused_logon_is_told_why_and_moves_no_numbers(name, target, tags, words):
    async with trading(members=MEMBERS) as (_, port):
        refused = await Member(name, target).log_on(port, tags)
        assert refused.logon[35] == "5"
        assert words in refused.logon[58]
        assert await refused.rest() == []
        member = await Member("A").log_on(port, f"553=A|554={token_of('A')}")
        assert told([member.logon], 34, 554) == ["A 1 -"]


@in_loop
async def test_the_exchange_answers_only_to_its_own_comp_id():
    async with trading(fix={"comp_id": "gemx"}) as (floor, port):
        assert (await Member().log_on(port)).logon is None
        demo = await Member("demo", "GEMX").log_on(port)
        await floor.named("OTHER").submit("sell")
        assert told(await demo.ask("D", order("a")), 56, 109, 30)[-1] == "8 demo DEMO H"


@in_loop
async def test_tls_uses_the_servers_certificate(tmp_path):
    authority, trusting = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trusting)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "both.pem")
    server = dict.fromkeys(("tls_certificate", "tls_key"), str(tmp_path / "both.pem"))
    async with trading(server=server) as (_, port):
        assert (await Member().log_on(port)).logon is None
        demo = await Member().log_on(port, ssl=trusting)
        assert told(await demo.ask("D", order("a")), 150) == ["8 0"]
        assert told(await demo.leave()) == ["5"]


@in_loop
async def test_the_first_token_logs_out_those_who_came_without_one():
    async with trading() as (floor, port):
        demo = await Member().log_on(port, hangs_up=False)
        await floor.named("OPS").PutMember(member={"name": "OPS", "roles": ["ROLE_OPERATOR"]}, new_token=True)
        assert "access" in (await demo.read())[58]
        demo.send("D", order("late"))
        assert await demo.leave() == []
        assert not floor.server.exchange.sequencer.state.market.orders


@in_loop
async def test_a_removed_member_is_logged_out_and_others_stay():
    async with trading(members=MEMBERS) as (floor, port):
        added = await floor.member("OPS").PutMember(
            member={"name": "C", "roles": ["ROLE_MEMBER"]}, new_token=True
        )
        c, a = (
            await Member("C").log_on(port, f"554={added.token}"),
            await Member("A").log_on(port, f"554={token_of('A')}"),
        )
        await floor.member("OPS").RemoveMember(name="C")
        assert told(await c.rest()) == ["5"]
        assert told(await a.ask("D", order("a")), 150) == ["8 0"]


@in_loop
async def test_the_limits_on_rate_open_orders_and_capacity_hold():
    limits = {"requests_per_second": 5, "open_orders": 2}
    async with trading(limits=limits, members={"DEMO": {}}) as (_, port):
        demo = await Member().log_on(port)
        for number in range(40):
            demo.send("D", order(number, "204=5" if number == 0 else ""))
        answers = await demo.news()
        assert told(answers[:4], 150, 103) == ["8 8 99", "8 0 -", "8 0 -", "8 8 3"]
        assert len(answers) == 40
        assert any("5 requests a second" in each[58] and each[35] == "j" for each in answers)


@in_loop
async def test_a_drain_sends_what_is_owed_and_logs_out():
    async with trading() as (floor, port):
        demo = await Member().log_on(port)
        await demo.ask("D", order("a"))
        await floor.named("OTHER").submit("sell")
    assert told(await demo.rest(), 150, 58) == ["8 2 -", "5 - the server is shutting down"]


@in_loop
async def test_a_taken_port_is_a_clear_error():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        async with running(fix={"port": taken.getsockname()[1]}) as floor:
            with pytest.raises(SettingsError, match=r"cannot listen on 127\.0\.0\.1:"):
                await open_gateway(floor.server)

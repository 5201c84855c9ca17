"""Market Operations, the standard services, the simulation and a drained stop."""

import asyncio
from datetime import date

from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from exchange import MILLISECOND
from exchange.service.server import SERVICES
from exchange.v1 import types_pb2
from tests.service.harness import (
    CALL,
    PUT,
    Caller,
    connect,
    converse,
    in_loop,
    kinds,
    quantities,
    quote,
    read_to_end,
    reason,
    refused,
    running,
)

FIND = {"limit": "1.15", "routing": "ROUTING_FIND"}


@in_loop
async def test_classes_and_series():
    async with running() as floor:
        operator, symbol = floor.named("OPS"), "ABC350119C00050000"
        await operator.DefineClass(
            root="abc", settings={"increments": "Nickel", "pmm": "mm", "route_timer": 5 * MILLISECOND}
        )
        await operator.DefineClass(root="ABC", settings={"underlying": "abcd"})
        for bad in ({"route_timer": 0}, {"increments": "dime"}, {"underlying": "a/b"}, {"pmm": "a b"}):
            assert (
                reason((await operator.DefineClass(root="ABC", settings=bad)).rejection) == "INVALID_SETTING"
            )
        assert "'nonsense'" in (await operator.AddSeries(series=[symbol, "nonsense"])).rejection.text
        assert (await operator.AddSeries(series=[symbol, symbol.lower(), CALL])).added == 1
        found = (await operator.GetStatus()).classes[0]
        settings = found.settings
        assert (settings.underlying, settings.increments, settings.pmm) == ("ABCD", "nickel", "MM")
        assert (found.root, settings.route_timer, found.series, found.open_series) == (
            "ABC",
            5 * MILLISECOND,
            1,
            1,
        )
        assert len(settings.ListFields()) == len(settings.DESCRIPTOR.fields)
        assert reason((await operator.submit(series=symbol, limit="1.01")).rejection) == "OFF_INCREMENT"


@in_loop
async def test_a_halt_removes_quotes_and_keeps_orders():
    async with running() as floor:
        caller = floor.named("A")
        await caller.submit()
        await caller.SubmitQuotes(quotes=[quote()])
        tops = caller.StreamTopOfBook(filter={"series": [CALL]})
        await tops.read()
        assert reason((await caller.Halt(root="NONE")).rejection) == "UNKNOWN_CLASS"
        await caller.Halt(root="xyz", cause="news")
        assert (await tops.read()).tops[0].status.state == types_pb2.TRADING_STATE_HALTED
        assert reason((await caller.submit(time_in_force="TIME_IN_FORCE_IOC")).rejection) == "HALTED"
        assert (await caller.GetStatus()).classes[0].halt_cause == "news"
        await caller.Resume(root="XYZ", without_quote=True)
        top = (await tops.read()).tops[0]
        assert (top.status.state, top.bid.size, top.offer.size) == (types_pb2.TRADING_STATE_OPEN, 5, 0)


@in_loop
async def test_routing_off_and_self_help():
    async with running(venues={"CBOE": {}}) as floor:
        caller = floor.named("A")
        await caller.SetRouting(on=False)
        placed = await caller.submit(limit="1.15", routing="ROUTING_SRCH")
        await caller.advance(1_000)
        assert quantities(await caller.order(placed)) == (0, 5, 0, 0)
        await caller.SetRouting(on=True)
        await caller.advance(210)
        assert quantities(await caller.order(placed)) == (5, 0, 0, 0)
        assert "'CBOE'?" in (await caller.SetSelfHelp(venue="CBO", on=True)).rejection.text
        for on in (True, False):
            await caller.SetSelfHelp(venue="cboe", on=on)
            assert ((await caller.venue("CBOE")).self_help, (await caller.top()).away_offer.size == 0) == (
                on,
                on,
            )


@in_loop
async def test_members_their_limits_appointments_and_removal():
    async with running(venues={"CBOE": {}}, members={"FIXED": {}}) as floor:
        operator, member = floor.named("OPS"), floor.named("A")
        table = {"name": "a", "roles": ["ROLE_MARKET_MAKER"], "max_route_size": 4}
        for bad in (
            {"name": "a b"},
            {"roles": []},
            {"roles": [99]},
            {"max_route_size": -1},
            {"name": "FIXED"},
        ):
            assert reason((await operator.PutMember(member={**table, **bad})).rejection) == "INVALID_SETTING"
        await operator.PutMember(member={**table, "classes": ["xyz"]})
        listed = (await operator.ListMembers()).members
        assert [(each.member.name, each.from_settings) for each in listed] == [("A", False), ("FIXED", True)]
        await member.submit(**FIND)
        await operator.advance(200)
        assert (await member.reports())[-1].cancel_reason == types_pb2.CANCEL_REASON_MARKET_ACCESS
        await member.SubmitQuotes(quotes=[quote()])
        resting = await member.submit()
        await operator.PutMember(member=table)
        assert kinds(await member.reports())[-2:] == ["QUOTE_WITHDRAWN"] * 2
        await operator.RemoveMember(name="a")
        assert quantities(await member.order(resting)) == (0, 0, 0, 5)
        assert "no member" in (await operator.RemoveMember(name="A")).rejection.text


@in_loop
async def test_the_business_date_is_fixed_or_follows_the_clock():
    async with running(server={"business_date": date(2030, 1, 2)}) as floor:
        caller = floor.named("A")
        assert "not a date" in (await caller.SetBusinessDate(date="soon")).rejection.text
        await caller.SetBusinessDate(date="2035-01-20")
        await caller.advance(86_400_000)
        assert reason((await caller.submit()).rejection) == "EXPIRED_SERIES"
        await caller.SetBusinessDate()
        assert (await caller.GetStatus()).business_date == "2030-01-03"


@in_loop
async def test_a_snapshots_hash_changes_with_the_state(tmp_path):
    async with running(data=tmp_path, server={"clock": "real"}) as floor:
        caller = floor.named("A")
        first, second = await caller.TakeSnapshot(), await caller.TakeSnapshot()
        await caller.submit()
        third, status = await caller.TakeSnapshot(), await caller.GetStatus()
        assert first.state_hash == second.state_hash != third.state_hash
        assert (status.position, status.durable, status.open_orders) == (third.position, True, 1)
        await refused(caller.advance(1), "FAILED_PRECONDITION")


@in_loop
async def test_health_and_reflection_need_no_token():
    async with running(members={"A": {"token_sha256": "0" * 64}}) as floor:
        for service in ("", *SERVICES):
            answer = await health_pb2_grpc.HealthStub(floor.channel).Check(
                health_pb2.HealthCheckRequest(service=service)
            )
            assert answer.status == answer.SERVING
        ask = reflection_pb2.ServerReflectionRequest
        asked = [ask(list_services=""), *(ask(file_containing_symbol=service) for service in SERVICES)]
        call = reflection_pb2_grpc.ServerReflectionStub(floor.channel).ServerReflectionInfo(iter(asked))
        listed, *files = [each async for each in call]
        assert {each.name for each in listed.list_services_response.service} > set(SERVICES)
        assert [each.HasField("file_descriptor_response") for each in files] == [True] * len(SERVICES)


async def simulated_trades(seed):
    async with running(simulate=True, venues={"CBOE": {}}, server={"seed": seed}) as floor:
        caller = floor.named("A")
        await caller.advance(5_000)
        assert (await caller.top(PUT)).national_offer.size
        return [item for item in (await caller.attempt("StreamTrades")).items if item.HasField("trade")]


@in_loop
async def test_the_simulation_trades_by_its_seed():
    first = await simulated_trades(1)
    assert first
    assert first == await simulated_trades(1) != await simulated_trades(2)


@in_loop
async def test_a_stop_waits_for_a_routes_answer_delivers_its_report_and_then_ends_the_streams(caplog):
    server = running(server={"clock": "real"}, classes={"XYZ": {"series": [CALL], "route_timer": "1ms"}})
    floor = await server.__aenter__()
    async with connect(floor.server.address) as channel:
        member, venue = Caller(channel, {}), Caller(channel, {"exchange-member": "FAR"}).ConnectVenue()
        reports, others = member.StreamReports(), [member.StreamTopOfBook(), member.StreamTrades()]
        health = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest())
        for call in (venue, reports, health, *others):
            await call.read()
        batches = member.StreamBatches()
        await converse(batches, {})
        await converse(venue, {"quotes": [quote(), quote(series="UNLISTED")]})
        await member.submit(**FIND)
        route = (await venue.read()).routes[0]
        stopping = asyncio.create_task(server.__aexit__(None, None, None))
        assert (await health.read()).status == health_pb2.HealthCheckResponse.NOT_SERVING
        health.cancel()
        assert "shutting down" in await refused(member.submit(), "UNAVAILABLE")
        await venue.write(
            {"answers": [{"route_id": route.route_id, "fills": [{"size": 5, "price": 11_000}]}]}
        )
        while "FILL" not in kinds((await reports.read()).reports):
            pass
        for call in (reports, venue, batches, *others):
            assert "shutting down" in await refused(read_to_end(call), "UNAVAILABLE")
        await stopping
    assert not [record for record in caplog.records if record.exc_info]

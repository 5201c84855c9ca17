"""Who may call what, and that nobody acts for another."""

import asyncio

import grpc
import pytest
import trustme

from exchange.service.network import check_exposure
from exchange.service.settings import ServerSettings, SettingsError
from exchange.service.tokens import token_hash
from exchange.v1 import operations_pb2, order_entry_pb2
from tests.service.harness import (
    METHODS,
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
    terms,
    token_of,
    with_tokens,
)

ROLES = {name.removeprefix("ROLE_").lower() for name in operations_pb2.Role.keys()[1:]}
TRADERS = {"member", "market_maker"}
ALLOWED = {
    **dict.fromkeys(["SubmitOrder", "CancelOrder", "ReplaceOrder", "GetOrder", "ListOrders"], TRADERS),
    **dict.fromkeys(
        ["StreamBatches", "StreamReports", "KillSwitch", "GetRisk", "AllocateExecution"], TRADERS
    ),
    **{
        name: {"market_maker"}
        for name in ("SubmitQuotes", "WithdrawQuotes", "SetQuoteLimits", "ReenterQuotes")
    },
    **{
        name: {"market_data"}
        for name in ("StreamTopOfBook", "StreamTrades", "StreamOrderFeed", "StreamDepth", "WatchAwayQuotes")
    },
    **{name: {"venue"} for name in ("PublishAwayQuotes", "ConnectVenue")},
    **{
        name: {"operator"}
        for name in operations_pb2.DESCRIPTOR.services_by_name["OperationsService"].methods_by_name
    },
    "SubmitAuction": TRADERS,
    "StreamSpreadFeed": {"market_data"},
    "PublishStockQuotes": {"venue", "operator"},
    "StreamDropCopy": {"drop_copy"},
    "ListSeries": ROLES,
    "GetPartitions": ROLES,
}
MEMBERS = with_tokens(
    **{role.upper(): {"roles": [role], "firm": "ACME", "classes": ["XYZ"]} for role in ROLES},
    RIVAL={"roles": ["member", "drop_copy"], "firm": "OTHER"},
)


async def code_of(caller, name, admitted=False):
    """Nothing is written to a stream that is to be refused: losing that race, gRPC's client says INTERNAL."""
    try:
        only_read = METHODS[name].client_streaming and not admitted
        await (caller.start(name).read() if only_read else caller.attempt(name))
    except grpc.aio.AioRpcError as error:
        return error.code().name
    return "OK"


def test_every_rpc_has_its_roles_stated():
    assert set(ALLOWED) == set(METHODS)


@in_loop
async def test_every_rpc_refuses_a_caller_who_is_not_who_it_says():
    async with running(members=MEMBERS) as floor:
        before = await floor.member("OPERATOR").GetStatus()
        for name in METHODS:
            allowed = min(ALLOWED[name]).upper()
            strangers = [
                Caller(floor.channel, {}),
                floor.named(allowed),
                floor.holding("wrong"),
                floor.holding(""),
                floor.holding(token_hash(token_of(allowed))),
                Caller(floor.channel, {"authorization": f"Basic {token_of(allowed)}"}),
            ]
            assert {await code_of(each, name) for each in strangers} == {"UNAUTHENTICATED"}, name
            posing = floor.holding(token_of(allowed), **{"exchange-member": "RIVAL"})
            assert await code_of(posing, name) == "PERMISSION_DENIED", name
        assert await floor.member("OPERATOR").GetStatus() == before


@in_loop
async def test_every_rpc_admits_exactly_its_roles():
    async with running(members=MEMBERS) as floor:
        for name in METHODS:
            codes = {role: await code_of(floor.member(role), name, role in ALLOWED[name]) for role in ROLES}
            assert {role for role in ROLES if codes[role] != "PERMISSION_DENIED"} == ALLOWED[name], name
            assert set(codes.values()) <= {"OK", "INVALID_ARGUMENT", "PERMISSION_DENIED"}, name


async def probe(caller):
    """Every way of naming order 1, and what each gives, less the numbering of the caller's own reports."""
    seen = []
    for ref in ({"order_id": "1"}, {"client_order_id": "mine"}):
        batch = {"requests": [{"cancel": {"order": ref}}, {"replace": {"order": ref, "size": 1}}]}
        outcomes = [
            (await caller.CancelOrder(order=ref)).outcome,
            (await caller.ReplaceOrder(order=ref, size=1)).outcome,
            *(await caller.attempt("StreamBatches", batch)).outcomes,
        ]
        for outcome in outcomes:
            assert reason(outcome.rejection) == "UNKNOWN_ORDER"
            outcome.reports[0].ClearField("sequence")
        seen += [*outcomes, await refused(caller.GetOrder(order=ref), "NOT_FOUND")]
    return [*seen, await caller.ListOrders(include_finished=True)]


@in_loop
async def test_anothers_order_looks_like_one_that_does_not_exist():
    async with running(members=MEMBERS) as floor:
        owner, rival = floor.member("MEMBER"), floor.member("RIVAL")
        without = await probe(rival)
        placed = await owner.submit(client_order_id="mine")
        assert placed.order.order_id == "1"
        assert await probe(rival) == without
        assert await owner.order(placed) == placed.order
        assert kinds(await owner.reports()) == ["ACCEPTED", "BOOKED"]
        await owner.CancelOrder(order={"order_id": "1"})
        assert await probe(rival) == without
        same_id = await rival.submit(client_order_id="mine")
        assert (same_id.repeated, same_id.order.member) == (False, "RIVAL")


@in_loop
async def test_a_fill_does_not_name_the_other_side():
    async with running(members=MEMBERS) as floor:
        await floor.member("MEMBER").submit(client_order_id="private")
        await floor.member("RIVAL").submit("sell")
        reports = await floor.member("RIVAL").reports()
        assert "FILL" in kinds(reports)
        assert not any(word in str(reports) for word in ('"MEMBER"', "private"))


@in_loop
async def test_only_an_appointed_market_maker_quotes():
    async with running(members=MEMBERS) as floor:
        maker, member, other = floor.member("MARKET_MAKER"), floor.member("MEMBER"), "ABC350119C00050000"
        await floor.member("OPERATOR").AddSeries(series=[other])
        outcome = (await maker.SubmitQuotes(quotes=[quote(series=other), quote()])).outcome
        assert (reason(outcome.rejection), outcome.rejection.series) == ("NOT_APPOINTED", other)
        reader = floor.member("MARKET_DATA")
        assert [(await reader.top(other)).bid.size, (await reader.top()).bid.size] == [0, 10]
        assert reason((await member.submit(capacity="CAPACITY_MARKET_MAKER")).rejection) == "NOT_APPOINTED"
        for request in ({"quotes": {"quotes": [quote()]}}, {"withdraw_quotes": {}}):
            batch = {"requests": [{"submit": {"terms": terms()}}, request]}
            await refused(member.attempt("StreamBatches", batch), "PERMISSION_DENIED")
        assert not (await member.ListOrders()).orders


@in_loop
async def test_a_drop_copy_has_all_of_its_own_firm_and_nothing_else():
    async with running(members={**MEMBERS, **with_tokens(LONER={"roles": ["drop_copy"]})}) as floor:
        copy = floor.member("DROP_COPY").StreamDropCopy()
        await copy.read()
        for name in ("RIVAL", "MEMBER", "RIVAL", "MARKET_MAKER"):
            await floor.member(name).submit()
        reports = []
        while len(reports) < 4:
            reports += (await copy.read()).reports
        expected = [(1, "MEMBER"), (2, "MEMBER"), (3, "MARKET_MAKER"), (4, "MARKET_MAKER")]
        assert [(each.sequence, each.member) for each in reports] == expected
        await refused(floor.member("LONER").attempt("StreamDropCopy"), "FAILED_PRECONDITION")


@in_loop
async def test_a_venue_speaks_only_for_itself():
    async with running(members={**MEMBERS, **with_tokens(SECOND={"roles": ["venue"]})}) as floor:
        operator, first = floor.member("OPERATOR"), floor.member("VENUE").ConnectVenue()
        await converse(first, {"quotes": [quote()]})
        await floor.member("VENUE").PublishAwayQuotes()
        await floor.member("SECOND").PublishAwayQuotes(quotes=[quote("0.50", "2.00")])
        markets = (await floor.member("MARKET_DATA").attempt("WatchAwayQuotes")).markets
        assert {each.venue: each.quote.offer for each in markets} == {"VENUE": 11000, "SECOND": 20000}
        placed = await floor.member("MEMBER").submit(limit="1.10", routing="ROUTING_FIND")
        await operator.advance(200)
        route = (await first.read()).routes[0]
        second = floor.member("SECOND").ConnectVenue()
        await second.read()
        answer = {"route_id": route.route_id, "fills": [{"size": 5, "price": route.price}]}
        await converse(second, {"answers": [answer], "quotes": [quote(series="UNLISTED")]})
        assert quantities(await floor.member("MEMBER").order(placed)) == (0, 0, 5, 0)


async def add(operator, name, *roles, new_token=True, **more):
    roles = [f"ROLE_{role.upper()}" for role in roles]
    return await operator.PutMember(member={"name": name, "roles": roles, **more}, new_token=new_token)


@in_loop
async def test_tokens_are_stored_only_as_hashes_and_outlast_a_restart(tmp_path, caplog):
    caplog.set_level("DEBUG", "exchange")

    def stored():
        return b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())

    async with running(members=MEMBERS, data=tmp_path) as floor:
        token = (await add(floor.member("OPERATOR"), "new", "member")).token
        await floor.holding(token).submit()
        listed, while_running = str(await floor.member("OPERATOR").ListMembers()), stored()
    assert token_hash(token).encode() in stored()
    logged = str([vars(record) for record in caplog.records])
    for secret in (token, token_of("OPERATOR")):
        assert secret.encode() not in while_running + stored() + (listed + logged).encode()
    assert token_hash(token) not in listed
    async with running(members=MEMBERS, data=tmp_path) as floor:
        assert [order.member for order in (await floor.holding(token).ListOrders()).orders] == ["NEW"]


@pytest.mark.parametrize("change", ["remove", "new token", "other roles"])
@in_loop
async def test_a_change_of_access_ends_the_members_streams_and_no_others(change):
    async with running(members=MEMBERS) as floor:
        operator = floor.member("OPERATOR")
        caller = floor.holding((await add(operator, "NEW", "member", "market_data", "venue")).token)
        calls = [
            caller.StreamReports(),
            caller.StreamTrades(),
            caller.StreamTopOfBook(),
            caller.ConnectVenue(),
        ]
        bystander, batches = floor.member("MEMBER").StreamReports(), caller.StreamBatches()
        for call in (*calls, bystander):
            await call.read()
        await converse(batches, order_entry_pb2.StreamBatchesRequest())
        if change == "remove":
            await operator.RemoveMember(name="new")
        else:
            await add(operator, "NEW", "market_data", new_token=change == "new token")
        for call in (*calls, batches):
            assert "access" in await refused(read_to_end(call), "UNAVAILABLE")
        await refused(caller.submit(), "PERMISSION_DENIED" if change == "other roles" else "UNAUTHENTICATED")
        await floor.member("MEMBER").submit()
        assert kinds((await bystander.read()).reports) == ["ACCEPTED", "BOOKED"]


@in_loop
async def test_a_stream_that_is_ended_as_it_opens_still_gets_its_status():
    streams = [name for name, method in METHODS.items() if method.server_streaming]
    async with running() as floor:
        await add(floor.named("OPS"), "A", *ROLES, new_token=False, firm="ACME")
        for _ in range(40):
            calls = [floor.named("A").start(name, b"") for name in streams]
            endings = asyncio.gather(*(refused(read_to_end(call), "UNAVAILABLE") for call in calls))
            while not endings.done():
                await add(floor.named("OPS"), "A", *ROLES, new_token=False, firm="ACME")
            assert all("access" in text for text in await endings)


@in_loop
async def test_the_first_token_must_be_an_operators_and_closes_the_open_server():
    async with running() as floor:
        anyone = Caller(floor.channel, {})
        assert (await anyone.submit()).order.member == "DEMO"
        await refused(floor.named("no spaces").submit(), "INVALID_ARGUMENT")
        watching = anyone.StreamReports()
        await watching.read()
        assert "no operator" in (await add(anyone, "A", "member")).rejection.text
        operator = floor.holding((await add(anyone, "OPS", "operator")).token)
        await refused(read_to_end(watching), "UNAVAILABLE")
        await refused(anyone.submit(), "UNAUTHENTICATED")
        assert "no operator" in (await operator.RemoveMember(name="OPS")).rejection.text
        assert "no operator" in (await add(operator, "OPS", "member", new_token=False)).rejection.text


@in_loop
async def test_tls_serves_only_those_who_trust_the_certificate(tmp_path):
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
    issued.private_key_pem.write_to_path(tmp_path / "key.pem")
    server = {"tls_certificate": str(tmp_path / "cert.pem"), "tls_key": str(tmp_path / "key.pem")}
    trusting = grpc.ssl_channel_credentials(authority.cert_pem.bytes())
    async with running(server=server, members=MEMBERS, credentials=trusting) as floor:
        assert (await floor.member("MEMBER").submit()).order.open == 5
        for credentials in (None, grpc.ssl_channel_credentials(trustme.CA().cert_pem.bytes())):
            async with connect(floor.server.address, credentials) as channel:
                await refused(Caller(channel, {}).ListSeries(), "UNAVAILABLE")


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "localhost.example", ""])
@pytest.mark.parametrize(
    ("tokens", "tls", "lacking"),
    [(False, "", "tokens and TLS"), (True, "", "TLS"), (False, "c.pem", "tokens")],
)
def test_beyond_loopback_needs_tokens_and_tls_or_the_flag(host, tokens, tls, lacking):
    server = ServerSettings(host=host, tls_certificate=tls)
    with pytest.raises(SettingsError, match=f"needs {lacking} in the settings"):
        check_exposure(server, tokens, insecure=False)
    check_exposure(server, tokens, insecure=True)
    check_exposure(ServerSettings(host=host, tls_certificate="c.pem"), True, insecure=False)
    for loopback in ("127.0.0.1", "::1", "[::1]", "LocalHost"):
        check_exposure(ServerSettings(host=loopback, tls_certificate=tls), tokens, insecure=False)


@in_loop
async def test_the_server_makes_that_check_before_it_binds():
    with pytest.raises(SettingsError, match="not a loopback address"):
        async with running(server={"host": "no socket takes a \0"}):
            pass

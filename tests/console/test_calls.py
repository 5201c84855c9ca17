"""The page's calls have gRPC's roles and limits."""

from exchange.console.calls import _OWN, _SHARED
from tests.console.wire import console
from tests.service.harness import CALL, METHODS, eventually, in_loop, terms, token_of, with_tokens

SHARED = " ".join(_SHARED.values()).split()
MEMBERS = with_tokens(
    ANN={"roles": ["member", "market_data"]},
    BOB={"roles": ["member"]},
    EYE={"roles": ["market_data"]},
    OPS={"roles": ["operator"]},
)


@in_loop
async def test_every_call_needs_a_token_once_there_are_any():
    async with console(members=MEMBERS) as site:
        for page in (await site.named("ANN"), await site.holding("wrong"), await site.holding("\ud800")):
            assert {await page.code(name) for name in [*SHARED, *_OWN]} == {"UNAUTHENTICATED"}


@in_loop
async def test_each_role_is_refused_exactly_what_grpc_refuses_it():
    async with console(members=MEMBERS) as site:
        for member in MEMBERS:
            page, stub = await site.holding(token_of(member)), site.floor.member(member)
            for name in SHARED:
                call = stub.start(name, b"")
                if METHODS[name].server_streaming and await call.initial_metadata() and not call.done():
                    call.cancel()
                is_denied = (await call.code()).name == "PERMISSION_DENIED"
                assert (await page.code(name) == "PERMISSION_DENIED") == is_denied, (member, name)
        assert await page.code("SubmitOrder") == "PERMISSION_DENIED"
        assert await page.code("PutMember") == "UNIMPLEMENTED"


@in_loop
async def test_only_its_member_may_open_a_story():
    async with console(members=MEMBERS) as site:
        ann, bob, ops = [await site.holding(token_of(name)) for name in ("ANN", "BOB", "OPS")]
        order_id = (await ann.call("SubmitOrder", {"terms": terms()}))["outcome"]["order"]["order_id"]
        assert (await ann.call("GetStory", order_id))["abbo"]
        assert await bob.code("GetStory", order_id) == await bob.code("GetStory", "99") == "NOT_FOUND"
        assert await ops.code("GetStory", order_id) == "PERMISSION_DENIED"
        own = await bob.call("GetStory", (await site.floor.member("BOB").submit()).order.order_id)
        assert (own["abbo"], own["notes"]) == ([], ["The ABBO needs the market data role."])


@in_loop
async def test_a_malformed_request_is_refused_and_changes_nothing():
    odd_terms = [
        terms(colour=1),
        terms(size=2**40),
        terms(size=1e999),
        terms(routing=99),
        terms(account="\ud800"),
        3,
    ]
    async with console() as site:
        page = await site.connect()
        for request in [
            *({"terms": each} for each in odd_terms),
            5,
            "text",
            [[]],
            {"terms": {"legs": [None]}},
        ]:
            assert await page.code("SubmitOrder", request) == "INVALID_ARGUMENT", request
        for request in ({}, 5, "1" * 65):
            assert await page.code("GetStory", request) == "INVALID_ARGUMENT"
        assert await site.floor.named("DEMO").reports() == []


@in_loop
async def test_an_order_is_the_same_one_over_grpc_and_not_for_another_journal():
    async with console() as site:
        order = terms(client_order_id="a1")
        elsewhere = await site.connect({"exchange-journal": "another"})
        assert await elsewhere.code("SubmitOrder", {"terms": order}) == "FAILED_PRECONDITION"
        await (await site.named("ANN")).call("SubmitOrder", {"terms": order})
        assert (await site.floor.named("ANN").enter(order)).repeated


@in_loop
async def test_streams_count_against_the_callers_limit_until_cancelled_or_disconnected():
    async with console(limits={"streams": 1}) as site:
        page, other = await site.connect(), await site.connect()
        number = await page.start("StreamTopOfBook", {"filter": {"series": [CALL]}})
        assert (await page.read(number))["message"]["tops"][0]["series"] == CALL
        assert await other.code("StreamReports") == "RESOURCE_EXHAUSTED"
        await page.socket.send_json({"id": number})
        assert await page.code("StreamReports") == "OK"
        await page.socket.close()

        async def is_free():
            return await other.code("StreamReports") == "OK"

        await eventually(is_free)


@in_loop
async def test_a_new_token_ends_the_old_ones_streams():
    async with console(members=MEMBERS) as site:
        ops, member = site.floor.member("OPS"), {"name": "NEW", "roles": ["ROLE_MEMBER"]}
        page = await site.holding((await ops.PutMember(member=member, new_token=True)).token)
        number = await page.start("StreamReports")
        await page.read(number)
        await ops.PutMember(member=member, new_token=True)
        assert (await page.read(number))["code"] == "UNAVAILABLE"
        assert await page.code("StreamReports") == "UNAUTHENTICATED"

"""The trading day's order terms, ports, reports and allocations, each across a restart."""

import pytest

from exchange import price
from exchange.v1 import types_pb2
from tests.service.harness import CALL, in_loop, kinds, quote, reason, refused, running

ABC = "ABC350119C00050000"
IOC = {"time_in_force": "TIME_IN_FORCE_IOC"}
SWEEP = {"order_type": "ORDER_TYPE_OPENING_SWEEP"}
MAKER = {"roles": ["market_maker"], "classes": ["XYZ"]}
PORTS = {"ANY": MAKER, "OTTO": {**MAKER, "port": "otto"}, "SQF": {**MAKER, "port": "SQF"}, "PLAIN": {}}
FEES = {
    "marketing_fee": "0.25",
    "rates": [
        {"per_contract": "-0.10", "liquidity": "maker"},
        {"per_contract": "0.55", "liquidity": "routed"},
        {"per_contract": 0.4, "capacity": "priority-customer", "select": False, "root": "xyz"},
    ],
}


@in_loop
async def test_a_stop_is_held_replaced_and_elected_after_a_restart(tmp_path):
    async with running(data=tmp_path) as floor:
        member = floor.named("A")
        placed = await member.submit(limit="1.20", stop_price=price("1.15"), account="a'1", cmta="123")
        assert kinds(placed.reports) == ["ACCEPTED", "HELD"]
        assert (placed.order.held, placed.order.awaits_election) == (True, True)
        await member.ReplaceOrder(order={"order_id": placed.order.order_id}, stop_price=price("1.10"))
    async with running(data=tmp_path) as floor:
        member = floor.named("A")
        order = await member.order(placed)
        assert (order.terms.stop_price, order.terms.account, order.held) == (price("1.10"), "a'1", True)
        await floor.named("B").submit(limit="1.10")
        assert kinds(await member.reports())[-2:] == ["ELECTED", "BOOKED"]
        order = await member.order(placed)
        assert (order.held, order.awaits_election, order.port) == (False, False, types_pb2.PORT_FIX)


@in_loop
async def test_a_halt_of_one_series_holds_orders_and_says_nothing_of_held_quotes(tmp_path):
    async with running(data=tmp_path) as floor:
        caller = floor.named("A")
        placed = await caller.submit()
        await caller.Halt(series=CALL.lower(), cause="news")
    async with running(data=tmp_path) as floor:
        caller = floor.named("A")
        assert (await caller.state(), (await caller.order(placed)).held) == ("HALTED", True)
        assert (await caller.GetStatus()).classes[0].open_series == 5
        await caller.Resume(series=CALL)
        assert await caller.state() == "PREOPEN"
        await floor.named("MM").SubmitQuotes(quotes=[quote(offer="1.05", bid="0.95")])
        made = await floor.named("MM").reports()
        assert (kinds(made), made[0].execution.liquidity) == (["FILL"], types_pb2.LIQUIDITY_OPENING)


@in_loop
async def test_a_retry_may_spell_out_the_defaults(tmp_path):
    defaults = {"add_liquidity": 1, "refresh": 1, "position_effect": 1, "client_order_id": "x"}
    async with running(data=tmp_path, members=PORTS) as floor:
        await floor.named("PLAIN").submit(client_order_id="x")
        await floor.named("SQF").submit(client_order_id="x", **IOC)
    async with running(data=tmp_path, members=PORTS) as floor:
        plain, sqf = floor.named("PLAIN"), floor.named("SQF")
        assert (await plain.submit(**defaults)).repeated
        assert reason((await plain.submit(**defaults, give_up="1")).rejection) == "DUPLICATE_ID"
        assert (await sqf.submit(**defaults, **IOC, capacity="CAPACITY_MARKET_MAKER")).repeated
        assert (
            reason((await sqf.submit(**defaults, **IOC, capacity="CAPACITY_FIRM")).rejection)
            == "DUPLICATE_ID"
        )


@pytest.mark.parametrize("name", ["expire_date", "account", "give_up", "cmta"])
@in_loop
async def test_texts_are_checked(name):
    async with running() as floor:
        for text in ("x" * 65, "a\nb"):
            assert name in await refused(floor.named("A").submit(**{name: text}), "INVALID_ARGUMENT")


@in_loop
async def test_the_port_is_the_members():
    async with running(members=PORTS, classes={"XYZ": {"series": [CALL]}, "ABC": {"series": [ABC]}}) as floor:
        await floor.named("OPS").SetSession(session="SESSION_PREOPEN")
        for name, more, expected in (
            ("ANY", {"routing": "ROUTING_FIND"}, "UNSPECIFIED"),
            ("ANY", SWEEP, "UNSPECIFIED"),
            ("ANY", {**SWEEP, "series": ABC}, "NOT_APPOINTED"),
            ("PLAIN", SWEEP, "NOT_APPOINTED"),
            ("OTTO", {"routing": "ROUTING_FIND"}, "WRONG_PORT"),
            ("OTTO", {**SWEEP, "capacity": "CAPACITY_MARKET_MAKER"}, "WRONG_PORT"),
            ("SQF", {}, "WRONG_PORT"),
            ("SQF", {**IOC, "series": ABC}, "NOT_APPOINTED"),
        ):
            assert reason((await floor.named(name).submit(**more)).rejection) == expected, (name, more)
        sweep = (await floor.named("ANY").submit(**SWEEP)).order
        assert (sweep.port, sweep.terms.capacity) == (types_pb2.PORT_SQF, types_pb2.CAPACITY_MARKET_MAKER)
        quoted = [
            (await floor.named(name).SubmitQuotes(quotes=[quote()])).outcome for name in ("SQF", "OTTO")
        ]
        assert [reason(each.rejection) for each in quoted] == ["UNSPECIFIED", "WRONG_PORT"]


@in_loop
async def test_a_port_that_an_operator_sets_withdraws_quotes_and_lasts(tmp_path):
    member = {"name": "MM", "roles": ["ROLE_MARKET_MAKER"], "classes": ["*"]}
    async with running(data=tmp_path) as floor:
        operator = floor.named("OPS")
        await floor.named("MM").SubmitQuotes(quotes=[quote()])
        for bad in ({"port": 9}, {"limits": {"max_orders": -1}}, {"limits": {"purges_interval": 1}}):
            assert reason((await operator.PutMember(member=member | bad)).rejection) == "INVALID_SETTING"
        await operator.PutMember(member=member | {"port": "PORT_PRECISE"})
        assert (await operator.top()).bid.size == 0
    async with running(data=tmp_path) as floor:
        assert (await floor.named("MM").submit()).order.port == types_pb2.PORT_PRECISE


@in_loop
async def test_a_post_only_quote_takes_nothing():
    async with running() as floor:
        await floor.named("A").submit("sell", limit="1.00")
        await floor.named("MM").SubmitQuotes(quotes=[quote(post_only="POST_ONLY_REPRICE")])
        top = await floor.named("A").top()
        assert (top.bid.price, top.offer.size) == (price("0.99"), 5)


async def fills(caller):
    return [report for report in await caller.reports() if kinds([report]) == ["FILL"]]


async def allocate(caller, fill, *sizes):
    shares = [{"size": size, "account": f"account {at}"} for at, size in enumerate(sizes)]
    return (await caller.AllocateExecution(execution_id=fill.execution.execution_id, shares=shares)).outcome


@pytest.mark.parametrize("restarts", [False, True])
@in_loop
async def test_executions_carry_fees_and_only_their_owner_allocates_them(restarts, tmp_path):
    settings = {"data": tmp_path if restarts else None, "fees": FEES}
    settings["classes"] = {"XYZ": {"series": [CALL], "increments": "nickel"}}
    async with running(**settings) as floor:
        await floor.named("MM").SubmitQuotes(quotes=[quote()])
        await floor.named("A").submit(limit="1.10", capacity="CAPACITY_PRIORITY_CUSTOMER")
        if not restarts:
            await check_allocations(floor)
            return
    async with running(**settings) as floor:
        await check_allocations(floor)


async def check_allocations(floor):
    member, maker = floor.named("A"), floor.named("MM")
    (took,), (made,) = await fills(member), await fills(maker)
    assert (took.execution.fee, took.execution.marketing_fee) == (price("2.00"), 0)
    assert (made.execution.fee, made.execution.marketing_fee) == (price("-0.50"), price("1.25"))
    for owner, other, fill in ((member, maker, took), (maker, member, made)):
        assert reason((await allocate(other, fill, 5)).rejection) == "UNKNOWN_EXECUTION"
        assert reason((await allocate(owner, fill, 2**31 - 1, 2**31 - 1)).rejection) == "INVALID_ALLOCATION"
        (report,) = (await allocate(owner, fill, 2, 3)).reports
        assert (kinds([report]), report.series, report.size) == (["ALLOCATED"], CALL, 5)
        assert [share.size for share in report.execution.shares] == [2, 3]
    await refused(allocate(member, took, *[1] * 101), "RESOURCE_EXHAUSTED")


@in_loop
async def test_a_fill_at_an_away_market_has_its_fee_and_can_be_allocated(tmp_path):
    async with running(data=tmp_path, venues={"CBOE": {}}, fees=FEES) as floor:
        await floor.named("A").submit(limit="1.15", routing="ROUTING_FIND")
        await floor.named("A").advance(300)
    async with running(data=tmp_path) as floor:
        (fill,) = await fills(floor.named("A"))
        assert (fill.execution.liquidity, fill.execution.fee) == (types_pb2.LIQUIDITY_ROUTED, price("2.75"))
        assert kinds((await allocate(floor.named("A"), fill, 5)).reports) == ["ALLOCATED"]

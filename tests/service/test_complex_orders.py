"""Complex Orders through the server. Each member is told of its own as it wrote it."""

import pytest

from exchange import price
from exchange.v1 import reports_pb2, types_pb2
from tests.service.harness import (
    CALL,
    fills,
    in_loop,
    kinds,
    leg,
    legs_of,
    quantities,
    quote,
    reason,
    refused,
    running,
    spread,
    terms,
)

HIGH = "XYZ350119C00055000"
SYMBOL = f"+1:{CALL},-1:{HIGH}"
VERTICAL, REVERSED = [leg("buy", CALL), leg("sell", HIGH)], [leg("buy", HIGH), leg("sell", CALL)]
CUSTOMER = {"capacity": "CAPACITY_PRIORITY_CUSTOMER"}


async def quoted(floor):
    """The legs make the vertical 0.70 bid, and offered at 0.90."""
    await floor.named("MM").SubmitQuotes(quotes=[quote("1.00", "1.10"), quote("0.20", "0.30", series=HIGH)])
    return floor.named("A"), floor.named("B")


@in_loop
async def test_two_that_are_written_opposite_ways_trade_across_a_restart(tmp_path):
    written = spread("buy", 5, "-0.80", REVERSED, time_in_force="TIME_IN_FORCE_GTC")
    async with running(data=tmp_path) as floor:
        seller, _ = await quoted(floor)
        resting = await seller.enter(written)
    assert (resting.reports[-1].series, resting.reports[-1].price) == (SYMBOL, -price("0.80"))
    assert resting.order.booked_price == resting.order.displayed_price == -price("0.80")
    assert resting.order.terms.legs == reports_pb2.OrderTerms(**written).legs
    async with running(data=tmp_path) as floor:
        seller, buyer = await quoted(floor)
        assert await seller.order(resting) == resting.order
        (bought,) = fills((await buyer.enter(spread("buy", 3, "0.80", VERTICAL))).reports)
        (sold,) = fills(await seller.reports())
    assert (bought.side, bought.size, bought.price) == (types_pb2.SIDE_BUY, 3, price("0.80"))
    assert (sold.side, sold.size, sold.price) == (types_pb2.SIDE_BUY, 3, -price("0.80"))
    assert (sold.order.filled_value, sold.order.open) == (-3 * price("0.80"), 2)
    low, high = (each.price for each in bought.execution.legs)
    assert low - high == price("0.80")
    assert legs_of(bought) == [("buy", 3, CALL, low), ("sell", 3, HIGH, high)]
    assert legs_of(sold) == [("buy", 3, HIGH, high), ("sell", 3, CALL, low)]
    assert sold.execution.trade_id == bought.execution.trade_id
    assert sold.execution.execution_id != bought.execution.execution_id


@in_loop
async def test_legging_in_is_one_fill_which_can_be_allocated():
    async with running(fees={"rates": [{"per_contract": "0.50"}]}) as floor:
        member, _ = await quoted(floor)
        outcome = await member.enter(spread("sell", 4, "-0.90", REVERSED))
        assert kinds(outcome.reports) == ["ACCEPTED", "FILL"]
        fill = outcome.reports[1]
        shares = [{"size": 3, "account": "X"}, {"size": 1, "account": "Y"}]
        allocated = await member.AllocateExecution(execution_id=fill.execution.execution_id, shares=shares)
        assert [each.series for each in fills(await floor.named("MM").reports())] == [CALL, HIGH]
    assert (fill.side, fill.size, fill.price) == (types_pb2.SIDE_SELL, 4, -price("0.90"))
    assert legs_of(fill) == [("sell", 4, HIGH, price("0.20")), ("buy", 4, CALL, price("1.10"))]
    assert fill.execution.fee == 8 * price("0.50")
    assert kinds(allocated.outcome.reports) == ["ALLOCATED"]
    assert allocated.outcome.reports[0].series == SYMBOL


@in_loop
async def test_a_legging_order_is_displayed_and_fills_its_parent():
    async with running() as floor:
        member, rival = await quoted(floor)
        await member.enter(spread("buy", 5, "0.85", VERTICAL))
        assert (await member.top()).bid.price == price("1.05")
        await rival.submit("sell", 2, "1.05")
        (fill,) = fills(await member.reports())
    assert legs_of(fill) == [("buy", 2, CALL, price("1.05")), ("sell", 2, HIGH, price("0.20"))]
    assert quantities(fill.order) == (2, 3, 0, 0)


@in_loop
async def test_legging_orders_are_on_in_every_new_class_unless_set(tmp_path):
    async def settings(operator):
        status = await operator.GetStatus()
        assert not status.notices
        return {each.root: each.settings.legging_orders for each in status.classes}

    async with running(data=tmp_path, classes={"A": {}, "B": {"legging_orders": False}}) as floor:
        operator = floor.named("OPS")
        await operator.AddSeries(series=["C350119C00050000"])
        await operator.DefineClass(root="D")
        await operator.DefineClass(root="E", settings={"legging_orders": False})
        await operator.DefineClass(root="E", settings={"pmm": "MM"})
        assert await settings(operator) == {"A": True, "B": False, "C": True, "D": True, "E": False}
    async with running(data=tmp_path, classes={"A": {"legging_orders": False}}) as floor:
        assert not (await settings(floor.named("OPS")))["A"]


@in_loop
async def test_a_replace_is_in_the_orders_own_terms_and_zero_is_a_price():
    async with running() as floor:
        member = floor.named("A")
        await member.enter(spread("sell", 5, "-0.10", REVERSED, client_order_id="a"))
        for limit in (-price("0.20"), 0):
            replaced = (await member.ReplaceOrder(order={"client_order_id": "a"}, price=limit)).outcome
            assert replaced.reports[0].price == replaced.order.terms.price == limit
            assert (replaced.order.terms.order_type, replaced.order.held) == (
                types_pb2.ORDER_TYPE_LIMIT,
                False,
            )
        assert (await member.CancelOrder(order={"client_order_id": "a"})).outcome.order.cancelled == 5


@in_loop
async def test_an_orders_own_terms_can_be_sent_again_as_a_retry():
    async with running() as floor:
        member = floor.named("A")
        padded = [leg("buy", "xyz   350119c00055000"), REVERSED[1]]
        first = await member.enter(spread("sell", 5, "-0.10", padded, client_order_id="a"))
        assert (await member.enter(first.order.terms)).repeated


@in_loop
async def test_an_exposed_order_takes_a_response():
    async with running() as floor:
        member, rival = await quoted(floor)
        exposed = await member.enter(spread("buy", 5, "0.82", VERTICAL, expose=True))
        await rival.enter(spread("buy", 2, "-0.80", REVERSED, auction_id=exposed.order.order_id))
        await member.advance(100)
        reports = await member.reports()
    assert kinds(reports) == ["ACCEPTED", "AUCTION_STARTED", "AUCTION_ENDED", "FILL", "BOOKED"]
    assert (reports[3].size, reports[3].execution.mechanism) == (2, types_pb2.MECHANISM_EXPOSURE)


@pytest.mark.parametrize("contra", [{}, {"legs": REVERSED}])
@pytest.mark.parametrize(
    ("mechanism", "size"),
    [("PIM", 5), ("FACILITATION", 50), ("SOLICITATION", 500), ("CUSTOMER_CROSS", 5), ("QCC", 1_000)],
)
@in_loop
async def test_each_mechanism_takes_a_strategy(mechanism, size, contra):
    async with running() as floor:
        member, _ = await quoted(floor)
        await member.auction(
            mechanism, spread("buy", size, "0.80", VERTICAL, **CUSTOMER), [contra | CUSTOMER]
        )
        await member.advance(100)
        reports = fills(await member.reports())
    other = (types_pb2.SIDE_BUY, -price("0.80")) if contra else (types_pb2.SIDE_SELL, price("0.80"))
    assert [(each.side, each.price) for each in reports] == [(types_pb2.SIDE_BUY, price("0.80")), other]
    assert [(each.size, len(each.execution.legs)) for each in reports] == [(size, 2)] * 2


@pytest.mark.parametrize(
    ("legs", "expected", "words"),
    [
        (VERTICAL[:1], "INVALID_STRATEGY", "2 to 10 legs"),
        ([leg("buy", CALL), leg("sell", HIGH, 4)], "INVALID_RATIO", f"leg 2: {HIGH}"),
        ([leg("sell", CALL), leg("buy", "XYZ350119C00099000")], "UNKNOWN_SERIES", "leg 2"),
    ],
)
@in_loop
async def test_an_invalid_strategy_is_rejected_with_the_leg_and_the_cause(legs, expected, words):
    async with running() as floor:
        refusal = await floor.named("A").enter(spread("buy", 1, "0.10", legs))
        order = await floor.named("A").order(refusal)
    assert reason(refusal.rejection) == expected
    assert words in refusal.rejection.text
    assert (order.terms.price, list(order.terms.legs)) == (
        price("0.10"),
        [types_pb2.Leg(**each) for each in legs],
    )


@in_loop
async def test_malformed_legs_change_nothing():
    async with running() as floor:
        member = floor.named("A")
        for order, words in [
            (terms(series=SYMBOL), "in `legs`"),
            (terms(legs=VERTICAL), "not both"),
            (spread("buy", 1, "1", [VERTICAL[0], leg("sell", HIGH, 0)]), "leg 2: 0 is no ratio"),
            (spread("buy", 1, "1", [VERTICAL[0], {"series": HIGH, "ratio": 1}]), "leg 2: it needs a side"),
            (spread("buy", 1, "1", [leg("buy", f"{CALL},-1:{HIGH}")]), "leg 1"),
        ]:
            assert words in await refused(member.enter(order), "INVALID_ARGUMENT")
        await refused(member.enter(spread("buy", 1, "1", VERTICAL * 6)), "RESOURCE_EXHAUSTED")
        assert not await member.reports()


@in_loop
async def test_an_sqf_port_needs_an_appointment_in_the_legs_class():
    async with running(
        members={"A": {"roles": ["market_maker"], "port": "sqf", "classes": ["ABC"]}}
    ) as floor:
        refusal = await floor.named("A").enter(spread("buy", 1, "0.80", VERTICAL))
    assert (reason(refusal.rejection), refusal.rejection.series) == ("NOT_APPOINTED", SYMBOL)

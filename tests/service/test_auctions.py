"""Auctions and crosses, through the server."""

import pytest

from exchange import MILLISECOND, price
from exchange.v1 import types_pb2
from tests.service.harness import (
    CALL,
    PUT,
    converse,
    fills,
    in_loop,
    kinds,
    quantities,
    quote,
    reason,
    refused,
    running,
    terms,
    with_tokens,
)

CUSTOMER = {"capacity": "CAPACITY_PRIORITY_CUSTOMER"}


async def quoted(floor):
    await floor.named("MM").SubmitQuotes(quotes=[quote("1.00", "1.10")])
    return floor.named("A"), floor.named("B")


async def respond(member, started, size, limit):
    return await member.submit("sell", size, limit, auction_id=started.order.order_id)


def lots(reports, order):
    return [(each.size, each.price) for each in fills(reports) if each.order.order_id == order.order_id]


@in_loop
async def test_a_pim_from_its_start_to_its_fills():
    async with running() as floor:
        member, rival = await quoted(floor)
        started = await member.auction("PIM", terms(size=100, **CUSTOMER))
        response = await respond(rival, started, 30, "1.04")
        await member.advance(100)
        reports = await member.reports()
        assert quantities(await rival.order(response)) == (30, 0, 0, 0)
        assert not (await member.ListOrders()).orders
    (contra,) = started.contras
    assert (contra.terms.series, contra.terms.side) == (CALL, types_pb2.SIDE_SELL)
    assert (contra.terms.size, contra.terms.price) == (100, price("1.05"))
    assert kinds(reports[:4]) == ["ACCEPTED", "ACCEPTED", "AUCTION_STARTED", "AUCTION_ENDED"]
    assert reports[2].due == reports[2].time + 100 * MILLISECOND
    assert (reports[3].mechanism, reports[3].ending) == (types_pb2.MECHANISM_PIM, types_pb2.ENDING_TIMER)
    assert lots(reports, started.order) == [(30, price("1.04")), (70, price("1.05"))]
    assert {each.execution.mechanism for each in fills(reports)} == {types_pb2.MECHANISM_PIM}


@pytest.mark.parametrize(
    ("mechanism", "size", "options", "response", "to_contra"),
    [
        ("PIM", 100, {"share": 10}, (100, "1.05"), [(10, "1.05")]),
        ("PIM", 100, {"auto_match": True}, (20, "1.03"), [(20, "1.03"), (60, "1.05")]),
        ("PIM", 100, {"auto_match": True, "auto_match_limit": price("1.04")}, (20, "1.03"), [(80, "1.05")]),
        ("FACILITATION", 100, {}, (100, "1.05"), [(40, "1.05")]),
        ("SOLICITATION", 500, {}, (100, "1.04"), [(500, "1.05")]),
    ],
)
@in_loop
async def test_what_the_contra_order_gets(mechanism, size, options, response, to_contra):
    async with running() as floor:
        member, rival = await quoted(floor)
        started = await member.auction(mechanism, terms(size=size), **options)
        await respond(rival, started, *response)
        await member.advance(100)
        assert (await member.order(started)).filled == size
        assert lots(await member.reports(), started.contras[0]) == [(n, price(at)) for n, at in to_contra]


@in_loop
async def test_a_block_order_has_no_contra_and_may_hide_its_terms():
    async with running() as floor:
        member, rival = await quoted(floor)
        started = await member.auction("BLOCK", terms(size=60), [], hide_side=True, hide_size=True)
        await respond(rival, started, 50, "1.05")
        await member.advance(100)
        assert not started.contras
        assert quantities(await member.order(started)) == (50, 0, 0, 10)


@pytest.mark.parametrize(
    ("mechanism", "order", "contras"),
    [
        ("CUSTOMER_CROSS", terms(**CUSTOMER), [CUSTOMER]),
        ("QCC", terms(size=1_000), [{"size": 600}, {"size": 400}]),
    ],
)
@in_loop
async def test_a_cross_executes_at_once(mechanism, order, contras):
    async with running() as floor:
        member, _ = await quoted(floor)
        crossed = await member.auction(mechanism, order, contras)
    assert crossed.order.filled == sum(each.filled for each in crossed.contras) == order["size"]
    assert len(crossed.contras) == len(contras)


@in_loop
async def test_only_responses_and_a_pims_contra_price_can_be_changed():
    async with running() as floor:
        member, rival = await quoted(floor)
        started = await member.auction("PIM", terms(size=100), [{"client_order_id": "contra"}])
        response = {"order_id": (await respond(rival, started, 30, "1.04")).order.order_id}
        cancel = await member.CancelOrder(order={"order_id": started.order.order_id})
        await member.ReplaceOrder(order={"client_order_id": "contra"}, price=price("1.02"))
        assert (await rival.ReplaceOrder(order=response, size=40)).outcome.order.open == 40
        assert (await rival.CancelOrder(order=response)).outcome.order.cancelled == 40
        await member.advance(100)
        assert reason(cancel.outcome.rejection) == "IN_AUCTION"
        assert lots(await member.reports(), started.order) == [(100, price("1.02"))]
        assert reason((await respond(rival, started, 1, "1.04")).rejection) == "UNKNOWN_AUCTION"


@in_loop
async def test_a_refusal_finishes_each_order_as_rejected():
    async with running() as floor:
        member, _ = await quoted(floor)
        refusal = await member.auction("PIM", terms(limit="1.20"), [{"client_order_id": "contra"}])
        contra = (await member.GetOrder(order={"client_order_id": "contra"})).order
        assert reason(refusal.rejection) == "OUTSIDE_NBBO"
        assert kinds(refusal.reports) == ["REJECTED", "REJECTED"]
        assert list((await member.ListOrders(include_finished=True)).orders) == [refusal.order, contra]
        assert list(refusal.contras) == [contra]


@in_loop
async def test_a_retry_creates_nothing_and_every_id_is_remembered(tmp_path):
    order, contra = terms(client_order_id="agency"), {"client_order_id": "contra"}
    async with running(data=tmp_path) as floor:
        member, _ = await quoted(floor)
        first = await member.auction("PIM", order, [contra])
    async with running(data=tmp_path) as floor:
        member = floor.named("A")
        again = await member.auction("PIM", order, [contra], traceparent=f"00-{'a' * 32}-{'b' * 16}-01")
        others = [
            await member.auction("PIM", order, [contra], share=10),
            await member.auction("PIM", terms(client_order_id="new"), [contra]),
            await member.auction("PIM", terms(client_order_id="same"), [{"client_order_id": "same"}]),
            await member.submit(client_order_id="agency"),
            await member.submit("sell", client_order_id="contra"),
        ]
        assert (await member.GetOrder(order=contra)).order.order_id == first.contras[0].order_id
    first.repeated = True
    assert again == first
    assert [reason(each.rejection) for each in others] == ["DUPLICATE_ID"] * 5


@in_loop
async def test_an_auction_that_a_restart_interrupts_concludes_once(tmp_path):
    async with running(data=tmp_path) as floor:
        member, rival = await quoted(floor)
        started = await member.auction("PIM", terms(size=100))
        await respond(rival, started, 30, "1.04")
    for _ in range(2):
        async with running(data=tmp_path) as floor:
            await floor.named("A").advance(100)
            reports = await floor.named("A").reports()
        assert kinds(reports).count("AUCTION_ENDED") == 1
        assert lots(reports, started.order) == [(30, price("1.04")), (70, price("1.05"))]


@in_loop
async def test_an_auction_in_a_batch_outlives_its_connection():
    auction = {"mechanism": "MECHANISM_PIM", "terms": terms(), "contras": [{}]}
    batch = {"requests": [{"auction": auction}, {"submit": {"terms": terms(series=PUT)}}]}
    async with running(members=with_tokens(A={}, OPS={"roles": ["operator"]})) as floor:
        member = floor.member("A")
        call, reports = member.StreamBatches(), member.StreamReports(after_sequence=0)
        started, _ = (await converse(call, {**batch, "cancel_on_disconnect": True})).outcomes
        await call.done_writing()
        while "CANCELLED" not in kinds((await reports.read()).reports):
            pass
        await floor.member("OPS").advance(100)
        assert (await member.order(started)).filled == 5
        assert "REJECTED" not in kinds(await member.reports())


@pytest.mark.parametrize(
    ("tables", "contra", "expected"),
    [
        ({"limits": {"open_orders": 1}}, {}, "TOO_MANY_OPEN_ORDERS"),
        ({"members": {"A": {}}}, {"capacity": "CAPACITY_MARKET_MAKER"}, "NOT_APPOINTED"),
        ({"members": {"A": {"port": "otto"}}}, {}, "WRONG_PORT"),
        ({}, {"price": price("1.06")}, "CONTRA_MISMATCH"),
    ],
)
@in_loop
async def test_the_callers_limits_apply_to_every_order(tables, contra, expected):
    async with running(**tables) as floor:
        refusal = await floor.named("A").auction("QCC", terms(size=1_000), [contra])
    assert reason(refusal.rejection) == expected
    assert kinds(refusal.reports) == ["REJECTED", "REJECTED"]


@in_loop
async def test_a_malformed_auction_changes_nothing():
    async with running() as floor:
        member = floor.named("A")
        for mechanism, options, code, words in [
            ("UNSPECIFIED", {}, "INVALID_ARGUMENT", "needs a mechanism"),
            ("PIM", {"contras": [{"account": "\n"}]}, "INVALID_ARGUMENT", "contra order 1: account"),
            ("QCC", {"stock": {"shares": 100, "price": 1}}, "INVALID_ARGUMENT", "needs a side"),
            ("QCC", {"contras": [{}] * 101}, "RESOURCE_EXHAUSTED", "the limit is 100"),
        ]:
            assert words in await refused(member.auction(mechanism, terms(), **options), code)
        assert not await member.reports()

"""Outcomes, reports, look-ups, retries, batches and quotes."""

import asyncio

import pytest

from exchange.v1 import reports_pb2, types_pb2
from tests.service.harness import (
    CALL,
    PUT,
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
)


def submit(*arguments, **more):
    return {"submit": {"terms": terms(*arguments, **more)}}


async def batch(caller, *requests):
    return (await caller.attempt("StreamBatches", {"requests": requests})).outcomes


@in_loop
async def test_a_trade_as_each_side_is_told_it():
    async with running() as floor:
        maker, taker = floor.named("a"), floor.named("B")
        resting = await maker.submit(size=10, series="xyz   350119c00050000")
        assert (resting.order.member, resting.order.terms.series) == ("A", CALL)
        taken = await taker.submit("sell", 12, "1.00", time_in_force="TIME_IN_FORCE_IOC")
        assert kinds(taken.reports) == ["ACCEPTED", "FILL", "CANCELLED"]
        assert (quantities(taken.order), taken.order.filled_value) == ((10, 0, 0, 2), 105_000)
        assert await taker.reports() == list(taken.reports)
        told = await maker.reports()
        assert (kinds(told), [each.sequence for each in told]) == (["ACCEPTED", "BOOKED", "FILL"], [1, 2, 3])
        made, took = told[2].execution, taken.reports[1].execution
        assert (made.liquidity, took.liquidity) == (types_pb2.LIQUIDITY_MAKER, types_pb2.LIQUIDITY_TAKER)
        assert made.trade_id == took.trade_id
        assert made.execution_id != took.execution_id
        assert await maker.order(resting) == told[2].order
        assert told[2].order.status == reports_pb2.ORDER_STATUS_FILLED


@in_loop
async def test_a_business_refusal_is_a_report_and_a_malformed_call_is_a_status():
    async with running() as floor:
        member = floor.named("A")
        for odd in ({"side": 0}, {"side": 9}, {"routing": 9}, {"client_order_id": "a\n"}):
            await refused(member.SubmitOrder(terms={**terms(), **odd}), "INVALID_ARGUMENT")
        later = reports_pb2.OrderTerms.FromString(b"\xf8\x3f\x01")
        later.MergeFrom(reports_pb2.OrderTerms(**terms()))
        assert "does not know" in await refused(member.SubmitOrder(terms=later), "INVALID_ARGUMENT")
        await refused(member.CancelOrder(), "INVALID_ARGUMENT")
        assert not await member.reports()
        cases = {
            "OFF_INCREMENT": {"limit": "3.01"},
            "INVALID_SIZE": {"size": 0},
            "UNKNOWN_SERIES": {"series": "Q"},
        }
        for expected, odd in cases.items():
            outcome = await member.submit(**odd)
            assert (reason(outcome.rejection), kinds(outcome.reports)) == (expected, ["REJECTED"])
            assert (await member.order(outcome)).status == reports_pb2.ORDER_STATUS_REJECTED


@in_loop
async def test_replace_and_cancel_by_either_id():
    async with running() as floor:
        member, mine = floor.named("A"), {"client_order_id": "x"}
        placed = await member.submit(**mine)
        replaced = (await member.ReplaceOrder(order=mine, price=10_400)).outcome.order
        assert (replaced.order_id, replaced.terms.size, replaced.booked_price) == (
            placed.order.order_id,
            5,
            10_400,
        )
        cancelled = (await member.CancelOrder(order={"order_id": replaced.order_id})).outcome.order
        assert quantities(cancelled) == (0, 0, 0, 5)
        assert (await member.GetOrder(order=mine)).order == cancelled
        assert reason((await member.CancelOrder(order=mine)).outcome.rejection) == "UNKNOWN_ORDER"


@in_loop
async def test_listing_in_pages():
    async with running() as floor:
        member = floor.named("A")
        await batch(member, *[submit()] * 11, *({"cancel": {"order": {"order_id": n}}} for n in ("2", "10")))
        for finished, expected in ((True, [*range(1, 12)]), (False, [1, *range(3, 10), 11])):
            pages = [await member.ListOrders(include_finished=finished, page_size=3)]
            while token := pages[-1].next_page_token:
                pages.append(
                    await member.ListOrders(include_finished=finished, page_size=3, page_token=token)
                )
            assert [int(order.order_id) for page in pages for order in page.orders] == expected
        await refused(member.ListOrders(page_token="x"), "INVALID_ARGUMENT")


@in_loop
async def test_a_retry_gives_the_first_outcome_and_other_terms_are_refused():
    async with running() as floor:
        member = floor.named("A")
        first = await member.submit(client_order_id="x")
        await floor.named("B").submit("sell")
        again = await member.submit(client_order_id="x", series=CALL.lower(), routing="ROUTING_DNR")
        assert (again.repeated, again.order, again.reports) == (True, first.order, first.reports)
        for other in ({"size": 6}, {"side": "sell"}):
            assert reason((await member.submit(client_order_id="x", **other)).rejection) == "DUPLICATE_ID"
        assert (await member.GetOrder(order={"client_order_id": "x"})).order.filled == 5
        assert kinds(await member.reports()) == ["ACCEPTED", "BOOKED", "FILL", "REJECTED", "REJECTED"]


@in_loop
async def test_retries_within_a_batch_and_at_the_same_moment():
    async with running() as floor:
        member, same = floor.named("A"), submit(client_order_id="x")
        cancel = {"cancel": {"order": {"client_order_id": "x"}, "request_id": "c"}}
        outcomes = await batch(member, same, same, submit(size=6, client_order_id="x"), cancel, cancel, same)
        assert [each.repeated for each in outcomes] == [False, True, False, False, True, True]
        assert reason(outcomes[2].rejection) == "DUPLICATE_ID"
        assert outcomes[0].reports == outcomes[1].reports == outcomes[5].reports
        assert kinds(outcomes[4].reports) == ["CANCELLED"]
        racing = await asyncio.gather(*(member.submit(client_order_id="y") for _ in range(10)))
        assert sum(not each.repeated for each in racing) == len((await member.ListOrders()).orders) == 1


@in_loop
async def test_a_retried_replace_does_not_undo_a_later_one():
    async with running() as floor:
        member, ref = floor.named("A"), {"order_id": "1"}
        placed = await member.submit()
        await member.ReplaceOrder(order=ref, size=8, request_id="r")
        await member.ReplaceOrder(order=ref, size=3)
        again = (await member.ReplaceOrder(order=ref, size=8, request_id="r")).outcome
        assert (again.repeated, again.order.open) == (True, 8)
        other = (await member.ReplaceOrder(order=ref, size=9, request_id="r")).outcome
        assert reason(other.rejection) == "DUPLICATE_ID"
        assert (await member.order(placed)).open == 3


@in_loop
async def test_an_id_is_remembered_for_its_day_and_while_its_order_is_open():
    async with running() as floor:
        member, gone = floor.named("A"), {"client_order_id": "gone", "time_in_force": "TIME_IN_FORCE_IOC"}
        rests = {"client_order_id": "rests", "time_in_force": "TIME_IN_FORCE_GTC"}
        for order in (rests, gone):
            await member.submit(**order)
        await member.advance(86_400_000)
        assert [(await member.submit(**order)).repeated for order in (rests, gone)] == [True, False]


@in_loop
async def test_batches_are_answered_in_order_and_a_malformed_one_is_not_begun():
    async with running() as floor:
        member = floor.named("A")
        call = member.StreamBatches()
        for sizes in ((1, 2), (), (3,)):
            await call.write({"requests": [submit(size=size) for size in sizes]})
        answered = [[each.order.open for each in (await call.read()).outcomes] for _ in range(3)]
        assert answered == [[1, 2], [], [3]]
        assert "request 2" in await refused(converse(call, {"requests": [submit(), {}]}), "INVALID_ARGUMENT")
        assert len((await member.ListOrders()).orders) == 3


@pytest.mark.parametrize("ending", ["finished", "cancelled", "refused", "connection closed"])
@in_loop
async def test_cancel_on_disconnect(ending):
    async with running() as floor, connect(floor.server.address) as channel:
        member, remote = floor.named("A"), floor.named("A")
        remote.channel = channel
        call = remote.StreamBatches()
        await converse(call, {"requests": [submit(size=1)]})
        tied = [submit(size=2), {"quotes": {"quotes": [quote(series=PUT)]}}]
        await converse(call, {"requests": tied, "cancel_on_disconnect": True})
        reports = member.StreamReports()
        await reports.read()
        if ending == "cancelled":
            call.cancel()
        elif ending == "refused":
            await call.write({"requests": [{}]})
        else:
            await (call.done_writing() if ending == "finished" else channel.close())
        told = (await reports.read()).reports
        assert kinds(told) == ["CANCELLED", "QUOTE_WITHDRAWN", "QUOTE_WITHDRAWN"]
        assert {each.cancel_reason for each in told} == {types_pb2.CANCEL_REASON_DISCONNECT}
        assert [order.open for order in (await member.ListOrders()).orders] == [1]


@in_loop
async def test_reports_resume_from_any_point():
    async with running() as floor:
        member = floor.named("A")
        await batch(member, *[submit()] * 300)
        for after in (0, 1, 499, 500, 599):
            call, seen = member.StreamReports(after_sequence=after), []
            first = await call.read()
            while len(seen) < 600 - after:
                seen += [each.sequence for each in (await call.read()).reports]
            assert (first.last_sequence, seen) == (600, [*range(after + 1, 601)])
        await member.submit()
        assert [each.sequence for each in (await call.read()).reports] == [601, 602]
        await refused(read_to_end(member.StreamReports(after_sequence=603)), "OUT_OF_RANGE")
        await refused(read_to_end(member.StreamReports(journal_id="other")), "FAILED_PRECONDITION")


@in_loop
async def test_quotes_rest_silently_trade_and_are_withdrawn():
    async with running() as floor:
        maker = floor.named("MM")
        outcome = (await maker.SubmitQuotes(quotes=[quote(), quote("1.10", "1.10", series=PUT)])).outcome
        assert (kinds(outcome.reports), reason(outcome.rejection)) == (["REJECTED"], "CROSSED_QUOTE")
        assert not (await maker.SubmitQuotes(quotes=[quote("1.01")])).outcome.reports
        await floor.named("B").submit("sell", 4, "1.01")
        fill = (await maker.reports())[-1]
        assert (fill.side, fill.size, fill.price, fill.HasField("order")) == (
            types_pb2.SIDE_BUY,
            4,
            10_100,
            False,
        )
        assert reason((await maker.WithdrawQuotes(root="NONE")).outcome.rejection) == "UNKNOWN_CLASS"
        assert not (await floor.named("B").WithdrawQuotes()).outcome.reports
        assert [each.size for each in (await maker.WithdrawQuotes(root="xyz")).outcome.reports] == [6, 10]

"""OrderEntryService."""

from collections.abc import AsyncIterator
from contextlib import aclosing
from functools import partial
from typing import Any, Final

from grpc import StatusCode

from exchange.engine.commands import AllocateExecution
from exchange.engine.risk.commands import KillSwitch
from exchange.engine.terms import CancelReason
from exchange.journal.wire import Encoder
from exchange.service import intake, limits, lookups, streams
from exchange.service.draft import Draft
from exchange.service.entry import Entry, cancel_all
from exchange.service.executions import find_fill
from exchange.service.gate import Call, Service, rpc
from exchange.service.intake import MemberRequest, QuotesRequest
from exchange.service.refusal import Refusal, access_changed, check_count, checked_text, malformed, page_size
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.operations_pb2 import ROLE_DROP_COPY, ROLE_MARKET_MAKER, ROLE_MEMBER

MAX_PAGE: Final = 1_000
_BATCH_RESPONSE: Final = Encoder(pb.StreamBatchesResponse.DESCRIPTOR)
_TRADERS: Final = (ROLE_MEMBER, ROLE_MARKET_MAKER)


class _Tied:
    """What is to be cancelled when a stream of batches ends."""

    def __init__(self) -> None:
        self.order_ids: list[str] = []
        self.quotes = False
        self._prune_at = 1_000

    def add(self, draft: Draft, order_ids: list[str], requests: list[MemberRequest]) -> None:
        self.quotes = self.quotes or any(isinstance(request, QuotesRequest) for request in requests)
        self.order_ids += order_ids
        if len(self.order_ids) > self._prune_at:
            self.order_ids = [each for each in self.order_ids if each in draft.state.ledger.orders]
            self._prune_at = 1_000 + 2 * len(self.order_ids)

    def cancel(self, member: str, draft: Draft) -> None:
        if self.order_ids or self.quotes:
            cancel_all(draft, member, self.order_ids, CancelReason.DISCONNECT, self.quotes)


class OrderEntry(Service):
    @rpc(*_TRADERS)
    async def SubmitOrder(self, request: pb.SubmitOrderRequest, call: Call) -> pb.SubmitOrderResponse:
        return pb.SubmitOrderResponse(
            outcome=await self._one(call, intake.read_submit(request, call.caller, call.traceparent))
        )

    @rpc(*_TRADERS)
    async def SubmitAuction(self, request: pb.SubmitAuctionRequest, call: Call) -> pb.SubmitAuctionResponse:
        auction = intake.read_auction(request, call.caller, call.traceparent)
        call.spend(len(request.contras))
        return pb.SubmitAuctionResponse(outcome=await self._one(call, auction))

    @rpc(*_TRADERS)
    async def CancelOrder(self, request: pb.CancelOrderRequest, call: Call) -> pb.CancelOrderResponse:
        return pb.CancelOrderResponse(outcome=await self._one(call, intake.read_cancel(request)))

    @rpc(*_TRADERS)
    async def ReplaceOrder(self, request: pb.ReplaceOrderRequest, call: Call) -> pb.ReplaceOrderResponse:
        return pb.ReplaceOrderResponse(outcome=await self._one(call, intake.read_replace(request)))

    @rpc(ROLE_MARKET_MAKER)
    async def SubmitQuotes(self, request: pb.SubmitQuotesRequest, call: Call) -> pb.SubmitQuotesResponse:
        call.spend(max(0, len(request.quotes) - 1))
        return pb.SubmitQuotesResponse(outcome=await self._one(call, intake.read_quotes(request)))

    @rpc(ROLE_MARKET_MAKER)
    async def WithdrawQuotes(
        self, request: pb.WithdrawQuotesRequest, call: Call
    ) -> pb.WithdrawQuotesResponse:
        return pb.WithdrawQuotesResponse(outcome=await self._one(call, intake.read_withdraw(request)))

    @rpc(*_TRADERS)
    async def GetOrder(self, request: pb.GetOrderRequest, call: Call) -> pb.GetOrderResponse:
        ref, member = intake.checked_ref(request.order), call.caller.name
        order = lookups.find_order(self.state, self.sequencer.store, member, ref)
        if order is None:
            raise Refusal(
                StatusCode.NOT_FOUND, f"{member} has no order {ref.order_id or ref.client_order_id!r}"
            )
        return pb.GetOrderResponse(order=order)

    @rpc(*_TRADERS)
    async def ListOrders(self, request: pb.ListOrdersRequest, call: Call) -> pb.ListOrdersResponse:
        first, size = lookups.order_number(request.page_token or "1"), page_size(request.page_size, MAX_PAGE)
        if first is None:
            raise malformed("page_token is not one that this server gave")
        store, finished = self.sequencer.store, request.include_finished
        orders = lookups.list_orders(self.state, store, call.caller.name, first, size + 1, finished)
        token = orders[size].order_id if len(orders) > size else ""
        return pb.ListOrdersResponse(orders=orders[:size], next_page_token=token)

    @rpc(*_TRADERS, stream=True)
    async def StreamBatches(self, batches: AsyncIterator[pb.StreamBatchesRequest], call: Call) -> None:
        tied = _Tied()
        try:
            async for batch in batches:
                requests = self._read_batch(call, batch)
                job = partial(self._carry_out, call, requests, tied if batch.cancel_on_disconnect else None)
                outcomes = await self.sequencer.submit(job)
                await call.context.write(_BATCH_RESPONSE.from_fields({"outcomes": outcomes}))
        finally:
            self.sequencer.post(partial(tied.cancel, call.caller.name))

    @rpc(*_TRADERS, stream=True)
    async def StreamReports(self, request: pb.StreamReportsRequest, call: Call) -> None:
        await self._send_reports(
            call, streams.member_stream(call.caller.name), request, pb.StreamReportsResponse
        )

    @rpc(ROLE_DROP_COPY, stream=True)
    async def StreamDropCopy(self, request: pb.StreamDropCopyRequest, call: Call) -> None:
        if not call.caller.firm:
            raise Refusal(StatusCode.FAILED_PRECONDITION, f"{call.caller.name} belongs to no firm")
        await self._send_reports(
            call, streams.firm_stream(call.caller.firm), request, pb.StreamDropCopyResponse
        )

    @rpc(*_TRADERS, kill=True)
    async def KillSwitch(self, request: pb.KillSwitchRequest, call: Call) -> pb.KillSwitchResponse:
        return pb.KillSwitchResponse(outcome=await self._one(call, KillSwitch(member=call.caller.name)))

    @rpc(ROLE_MARKET_MAKER)
    async def SetQuoteLimits(
        self, request: pb.SetQuoteLimitsRequest, call: Call
    ) -> pb.SetQuoteLimitsResponse:
        command = intake.read_quote_limits(request, call.caller.name)
        return pb.SetQuoteLimitsResponse(outcome=await self._one(call, command))

    @rpc(ROLE_MARKET_MAKER)
    async def ReenterQuotes(self, request: pb.ReenterQuotesRequest, call: Call) -> pb.ReenterQuotesResponse:
        command = intake.read_reenter(request, call.caller.name)
        return pb.ReenterQuotesResponse(outcome=await self._one(call, command))

    @rpc(*_TRADERS)
    async def GetRisk(self, request: pb.GetRiskRequest, call: Call) -> pb.GetRiskResponse:
        return limits.describe_risk(self.state.market, call.caller.name)

    @rpc(*_TRADERS)
    async def AllocateExecution(
        self, request: pb.AllocateExecutionRequest, call: Call
    ) -> pb.AllocateExecutionResponse:
        member, execution_id = call.caller.name, checked_text("execution_id", request.execution_id)
        shares = intake.read_shares(request)
        fill = find_fill(self.sequencer.store, self.sequencer.streams, member, execution_id)
        series, size = ("", 0) if fill is None else (fill.series, fill.size)
        command = AllocateExecution(
            member=member, execution_id=execution_id, series=series, size=size, shares=shares
        )
        return pb.AllocateExecutionResponse(outcome=await self._one(call, command))

    async def _one(self, call: Call, request: MemberRequest) -> pb.Outcome:
        outcomes = await self.sequencer.submit(partial(self._carry_out, call, [request], None))
        return pb.Outcome.FromString(outcomes[0])

    def _read_batch(self, call: Call, batch: pb.StreamBatchesRequest) -> list[MemberRequest]:
        if self.gate.closing:
            raise self.sequencer.unavailable()
        check_count("requests in the batch", len(batch.requests), self.gate.limits.batch_requests)
        try:
            requests = intake.read_batch(batch, call.caller, call.traceparent)
        except Refusal:
            call.spend(len(batch.requests))
            raise
        call.spend(max(1, intake.cost(requests)))
        if intake.has_quoting(requests):
            call.need(ROLE_MARKET_MAKER)
        return requests

    def _carry_out(
        self, call: Call, requests: list[MemberRequest], tied: _Tied | None, draft: Draft
    ) -> list[bytes]:
        if call.caller.name in draft.members_changed:
            raise access_changed()
        entry = Entry(draft, call.caller, self.gate.limits.open_orders, tied is not None)
        outcomes = entry.carry_out_all(requests)
        if tied is not None:
            tied.add(draft, entry.entered, requests)
        return outcomes

    async def _send_reports(self, call: Call, stream: str, request: Any, response: Any) -> None:
        kept, journal_id = self.sequencer.streams, self.sequencer.store.journal_id
        after = kept.start_point(stream, request)
        await call.context.write(response(last_sequence=kept.last(stream), journal_id=journal_id))
        async with aclosing(kept.follow(stream, after)) as pages:
            async for reports in pages:
                message = response(reports=reports, last_sequence=kept.last(stream), journal_id=journal_id)
                await call.context.write(message)

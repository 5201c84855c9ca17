"""OperationsService: the server, its venues, members and clock, with the parts that are beside this file."""

import asyncio
import logging
from functools import partial
from itertools import islice
from typing import Final

from grpc import StatusCode

from exchange.engine import controls
from exchange.engine.auctions.commands import StockReply
from exchange.engine.terms import RejectReason
from exchange.journal.errors import JournalError
from exchange.service import membership, status
from exchange.service.away.desk import MAX_FILLS
from exchange.service.clock import VirtualClock
from exchange.service.draft import Draft
from exchange.service.gate import Call, Gate, rpc
from exchange.service.refusal import MAX_NOTE, Refusal, check_count, checked_text, malformed
from exchange.service.rpc.class_operations import ClassOperations
from exchange.service.rpc.operator import first_rejection, refused_operation
from exchange.service.rpc.risk_operations import RiskOperations
from exchange.service.runtime import Exchange
from exchange.service.setting_values import checked_hash
from exchange.service.tokens import new_token, token_hash
from exchange.text import suggest
from exchange.v1 import operations_pb2 as pb
from exchange.v1.operations_pb2 import ROLE_OPERATOR
from exchange.v1.types_pb2 import Rejection

log: Final = logging.getLogger(__name__)
MAX_ROUTES: Final = 10_000
MAX_ADVANCE: Final = 366 * 86_400 * controls.SECOND
MAX_APPOINTMENTS: Final = 10_000
LAST_TIME: Final = 4_102_444_800 * controls.SECOND  # well short of where a time would overflow 64 bits


class Operations(ClassOperations, RiskOperations):
    def __init__(self, gate: Gate, exchange: Exchange) -> None:
        super().__init__(gate)
        self._exchange: Final = exchange
        self._desk: Final = exchange.desk
        self._settle: Final = exchange.settle
        self._moving_clock: Final = asyncio.Lock()

    @rpc(ROLE_OPERATOR, after_failure=True)
    async def GetStatus(self, request: pb.GetStatusRequest, call: Call) -> pb.GetStatusResponse:
        response = status.describe(self._exchange)
        response.notices.extend(self.gate.relay.owed.notices())
        return response

    @rpc(ROLE_OPERATOR)
    async def SetRouting(self, request: pb.SetRoutingRequest, call: Call) -> pb.SetRoutingResponse:
        return pb.SetRoutingResponse(rejection=await self._apply(call, controls.SetRouting(on=request.on)))

    @rpc(ROLE_OPERATOR)
    async def SetSelfHelp(self, request: pb.SetSelfHelpRequest, call: Call) -> pb.SetSelfHelpResponse:
        venue, known = checked_text("venue", request.venue).upper(), sorted(self.state.market.venues)
        if venue not in known:
            text = f"there is no venue {venue!r}{suggest(venue, known)}"
            return pb.SetSelfHelpResponse(rejection=refused_operation(text))
        command = controls.SetVenue(venue=venue, self_help=request.on)
        return pb.SetSelfHelpResponse(rejection=await self._apply(call, command))

    @rpc(ROLE_OPERATOR)
    async def ListRoutes(self, request: pb.ListRoutesRequest, call: Call) -> pb.ListRoutesResponse:
        routes = [
            route for route in self.state.market.routes.values() if route.stuck or not request.stuck_only
        ]
        described = [status.open_route(self._desk, route) for route in islice(routes, MAX_ROUTES)]
        return pb.ListRoutesResponse(routes=described, total=len(routes))

    @rpc(ROLE_OPERATOR)
    async def ResolveRoute(self, request: pb.ResolveRouteRequest, call: Call) -> pb.ResolveRouteResponse:
        check_count("fills", len(request.fills), MAX_FILLS)
        route_id, note = (
            checked_text("route_id", request.route_id),
            checked_text("note", request.note, MAX_NOTE),
        )
        route = self._desk.open_route(route_id)
        if route is None or not route.stuck:
            text = f"there is no stuck route {route_id!r}"
            return pb.ResolveRouteResponse(rejection=refused_operation(text, RejectReason.UNKNOWN_ROUTE))
        fills = [controls.Fill(size=fill.size, price=fill.price) for fill in request.fills]
        command = controls.RouteReply(route_id=route.route_id, fills=fills, text=_signed(call, note))
        return pb.ResolveRouteResponse(rejection=await self._apply(call, command))

    @rpc(ROLE_OPERATOR)
    async def ListStockOrders(
        self, request: pb.ListStockOrdersRequest, call: Call
    ) -> pb.ListStockOrdersResponse:
        desk, waiting = self._exchange.stock_desk, self.state.market.stock_orders.values()
        chosen = [sent for sent in waiting if sent.stuck or not request.stuck_only]
        described = [status.open_stock_order(desk, sent) for sent in islice(chosen, MAX_ROUTES)]
        return pb.ListStockOrdersResponse(stock_orders=described, total=len(chosen))

    @rpc(ROLE_OPERATOR)
    async def ResolveStockOrder(
        self, request: pb.ResolveStockOrderRequest, call: Call
    ) -> pb.ResolveStockOrderResponse:
        stock_id = checked_text("stock_id", request.stock_id)
        text = _signed(call, checked_text("note", request.note, MAX_NOTE))
        sent = self._exchange.stock_desk.open_order(stock_id)
        if sent is None or not sent.stuck:
            fault = f"there is no stuck stock order {stock_id!r}"
            rejection = refused_operation(fault, RejectReason.UNKNOWN_STOCK_ORDER)
            return pb.ResolveStockOrderResponse(rejection=rejection)
        command = StockReply(stock_id=sent.stock_id, executed=request.executed, text=text)
        return pb.ResolveStockOrderResponse(rejection=await self._apply(call, command))

    @rpc(ROLE_OPERATOR)
    async def ListMembers(self, request: pb.ListMembersRequest, call: Call) -> pb.ListMembersResponse:
        return pb.ListMembersResponse(members=status.members(self.sequencer.roster))

    @rpc(ROLE_OPERATOR)
    async def PutMember(self, request: pb.PutMemberRequest, call: Call) -> pb.PutMemberResponse:
        check_count("classes", len(request.member.classes), MAX_APPOINTMENTS)
        try:
            member = membership.checked_member(request.member)
            given = request.token_sha256 and checked_hash(request.token_sha256)
            if given and request.new_token:
                raise ValueError("give new_token or token_sha256, not both")
        except ValueError as error:
            return pb.PutMemberResponse(rejection=refused_operation(str(error)))
        token = new_token() if request.new_token else ""
        if fault := await self.sequencer.submit(
            partial(membership.put_member, member, token_hash(token) if token else given)
        ):
            return pb.PutMemberResponse(rejection=refused_operation(fault))
        log.info(
            "member set",
            extra={"operator": call.caller.name, "member": member.name, "new_token": bool(token or given)},
        )
        return pb.PutMemberResponse(token=token)

    @rpc(ROLE_OPERATOR)
    async def RemoveMember(self, request: pb.RemoveMemberRequest, call: Call) -> pb.RemoveMemberResponse:
        name = checked_text("name", request.name).upper()
        if fault := await self.sequencer.submit(partial(membership.remove_member, name)):
            return pb.RemoveMemberResponse(rejection=refused_operation(fault))
        log.info("member removed", extra={"operator": call.caller.name, "member": name})
        return pb.RemoveMemberResponse()

    @rpc(ROLE_OPERATOR)
    async def SetBusinessDate(
        self, request: pb.SetBusinessDateRequest, call: Call
    ) -> pb.SetBusinessDateResponse:
        date = checked_text("date", request.date)

        def set_date(draft: Draft) -> Rejection | None:
            rejection = first_rejection(controls.SetBusinessDate(date=date), draft) if date else None
            if rejection is None and self._exchange.schedule is not None:
                self._exchange.schedule.pin_date(draft, bool(date))
            elif rejection is None:
                draft.tick()
                draft.administer(pin_date=bool(date))
                draft.follow_calendar()
            return rejection

        return pb.SetBusinessDateResponse(rejection=await self.sequencer.submit(set_date))

    @rpc(ROLE_OPERATOR)
    async def TakeSnapshot(self, request: pb.TakeSnapshotRequest, call: Call) -> pb.TakeSnapshotResponse:
        try:
            position, state_hash = await self.sequencer.snapshot_while_trading()
        except JournalError as error:
            raise Refusal(StatusCode.RESOURCE_EXHAUSTED, str(error)) from None
        return pb.TakeSnapshotResponse(position=position, state_hash=state_hash)

    @rpc(ROLE_OPERATOR)
    async def AdvanceClock(self, request: pb.AdvanceClockRequest, call: Call) -> pb.AdvanceClockResponse:
        clock = self.sequencer.clock
        if not isinstance(clock, VirtualClock):
            raise Refusal(StatusCode.FAILED_PRECONDITION, "the clock is real; serve with --clock virtual")
        if not 0 <= request.duration <= MAX_ADVANCE:
            raise malformed("the clock moves by 0 to 366 days")
        async with self._moving_clock:
            until = clock.now() + request.duration
            if until > LAST_TIME:
                raise Refusal(
                    StatusCode.OUT_OF_RANGE, "the clock stops at the end of 2099, as OSI symbols do"
                )
            await self._settle()
            while clock.step(until):
                await self._settle()
            await self.sequencer.submit(Draft.tick)
        return pb.AdvanceClockResponse(time=clock.now())


def _signed(call: Call, note: str) -> str:
    return f"{call.caller.name}: {note}" if note else f"resolved by {call.caller.name}"

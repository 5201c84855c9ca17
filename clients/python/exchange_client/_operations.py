"""Market Operations."""

import datetime
from collections.abc import Iterable

from google.protobuf.message import Message

from exchange.v1 import operations_pb2 as ops
from exchange.v1 import types_pb2
from exchange.v1.away_quote_pb2 import VenueFill
from exchange_client._arguments import Duration, Names, Price, choice, contracts, names, nanoseconds, units
from exchange_client._connection import Connection
from exchange_client._decode import decode, moment
from exchange_client._enums import ProRata
from exchange_client._operation_results import Member, OpenRoutes, OperationResult, Snapshot, Status


class AsyncOperations:
    """A client's `ops`. Each call needs the operator role. Those that change something are not retried."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    async def status(self) -> Status:
        """The state of the server, its classes and its venues."""
        return decode(Status, await self._connection.call(ops.GetStatusRequest()))

    async def define_class(
        self,
        root: str,
        *,
        underlying: str | None = None,
        increments: str | None = None,
        pmm: str | None = None,
        route_timer: Duration | None = None,
        pro_rata: ProRata | str | None = None,
    ) -> OperationResult:
        """Create a class, or change the settings that are given. `pmm=""` removes its PMM."""
        request = ops.DefineClassRequest(root=root, underlying=underlying, increments=increments, pmm=pmm)
        if route_timer is not None:
            request.route_timer = nanoseconds(route_timer)
        if pro_rata is not None:
            request.pro_rata = choice(types_pb2.ProRata, pro_rata, "pro_rata")
        return await self._change(request)

    async def add_series(self, series: Names) -> OperationResult:
        """List series, creating their classes if need be. If one symbol is invalid, none is listed."""
        return await self._change(ops.AddSeriesRequest(series=names(series)))

    async def halt(self, root: str, *, cause: str = "") -> OperationResult:
        """Halt a class: its quotes are removed, and its orders kept."""
        return await self._change(ops.HaltClassRequest(root=root, cause=cause))

    async def resume(self, root: str) -> OperationResult:
        """End a class's halt."""
        return await self._change(ops.ResumeClassRequest(root=root))

    async def set_routing(self, *, on: bool) -> OperationResult:
        """Switch the Routing Facility."""
        return await self._change(ops.SetRoutingRequest(on=on))

    async def set_self_help(self, venue: str, *, on: bool) -> OperationResult:
        """Declare or end self-help against a venue, whose quotes are non-firm meanwhile."""
        return await self._change(ops.SetSelfHelpRequest(venue=venue, on=on))

    async def routes(self, *, stuck_only: bool = False) -> OpenRoutes:
        """The routes that have not been answered for."""
        return decode(OpenRoutes, await self._connection.call(ops.ListRoutesRequest(stuck_only=stuck_only)))

    async def resolve_route(
        self, route_id: str, *, fills: Iterable[tuple[int, Price]] = (), note: str = ""
    ) -> OperationResult:
        """Answer for a stuck route. Each fill is `(size, price)`, and the rest returns to the order."""
        executed = [VenueFill(size=contracts(size), price=units(price)) for size, price in fills]
        return await self._change(ops.ResolveRouteRequest(route_id=route_id, fills=executed, note=note))

    async def members(self) -> list[Member]:
        """Everyone who has access, by name."""
        response = await self._connection.call(ops.ListMembersRequest())
        return [
            decode(Member, each.member, has_token=each.has_token, from_settings=each.from_settings)
            for each in response.members
        ]

    async def put_member(
        self,
        name: str,
        *,
        roles: Names,
        firm: str = "",
        classes: Names = (),
        max_route_size: int = 0,
        max_route_value: Price = "0",
        new_token: bool = False,
    ) -> OperationResult:
        """Add a member, or replace all its settings. A new token is in the result, and is shown only once."""
        member = ops.Member(
            name=name,
            roles=[choice(ops.Role, role, "a role") for role in names(roles)],
            firm=firm,
            classes=names(classes),
            max_route_size=contracts(max_route_size, "max_route_size"),
            max_route_value=units(max_route_value, "max_route_value"),
        )
        return await self._change(ops.PutMemberRequest(member=member, new_token=new_token))

    async def remove_member(self, name: str) -> OperationResult:
        """Remove a member, end its calls, cancel its orders and withdraw its quotes."""
        return await self._change(ops.RemoveMemberRequest(name=name))

    async def set_business_date(self, date: datetime.date | str | None) -> OperationResult:
        """Fix the business date. None lets it follow the clock again."""
        text = date.strftime("%Y-%m-%d") if isinstance(date, datetime.date) else date
        return await self._change(ops.SetBusinessDateRequest(date=text or ""))

    async def snapshot(self) -> Snapshot:
        """Store a snapshot now."""
        return decode(Snapshot, await self._connection.call_once(ops.TakeSnapshotRequest()))

    async def advance(self, duration: Duration) -> datetime.datetime:
        """Move a virtual clock, as by "250ms". Returns the new time, once all that was due has happened."""
        response = await self._connection.call_once(ops.AdvanceClockRequest(duration=nanoseconds(duration)))
        return moment(response.time)

    async def _change(self, request: Message) -> OperationResult:
        return decode(OperationResult, await self._connection.call_once(request))

"""Market Operations."""

import datetime
from collections.abc import Iterable
from typing import TypedDict, Unpack

from google.protobuf.message import Message

from exchange.v1 import operations_pb2 as ops
from exchange.v1 import types_pb2
from exchange.v1.away_quote_pb2 import VenueFill
from exchange_client._arguments import (
    Duration,
    Names,
    Price,
    choice,
    contracts,
    day,
    names,
    nanoseconds,
    units,
)
from exchange_client._decode import decode, moment
from exchange_client._encode import from_keywords, from_value
from exchange_client._enums import LimitState, Port, ProRata, TradingSession
from exchange_client._limits import FeeSchedule, FirmLimits, MarketWideLimits
from exchange_client._operation_results import (
    Limits,
    Member,
    OpenRoutes,
    OpenStockOrders,
    OperationResult,
    Snapshot,
    Status,
)
from exchange_client._router import Router


class Settings(TypedDict, total=False):
    """The keyword arguments of `define_class`. None leaves a setting as it is."""

    underlying: str | None
    increments: str | None
    pmm: str | None
    route_timer: Duration | None
    pro_rata: ProRata | str | None
    max_size: int | None
    min_quote_size: int | None
    market_order_timeout: Duration | None
    price_protection: bool | None
    price_protection_amount: Price | None
    max_market_spread: Price | None
    trade_range: bool | None
    trade_range_low: Price | None
    trade_range_middle: Price | None
    trade_range_percent: int | None
    posting_period: Duration | None
    max_trade_ranges: int | None
    imbalance_timer: Duration | None
    extra_imbalances: int | None
    opening_range: Price | None
    quality_width: Price | None
    seed: int | None
    auction_period: Duration | None
    legging_orders: bool | None
    max_legging_legs: int | None
    leg_trade_through: Price | None
    complex_protection_amount: Price | None
    complex_protection_percent: int | None
    strategy_margin: Price | None


class AsyncOperations:
    """A client's `ops`. Each call needs the operator role. Those that change something are not retried."""

    def __init__(self, router: Router) -> None:
        self._router = router

    async def status(self) -> Status:
        """The state of the server, its classes and its venues."""
        return decode(Status, await self._router.call_for_status())

    async def define_class(self, root: str, **settings: Unpack[Settings]) -> OperationResult:
        """Create a class, or change the fields of `ClassSettings` that are given. `pmm=""` is no PMM."""
        message = from_keywords(ops.ClassSettings, Settings, settings)
        return await self._change(ops.DefineClassRequest(root=root, settings=message))

    async def add_series(self, series: Names) -> OperationResult:
        """List series, creating their classes if need be. If one symbol is invalid, none is listed."""
        return await self._change(ops.AddSeriesRequest(series=names(series)))

    async def halt(self, root: str = "", *, series: str = "", cause: str = "") -> OperationResult:
        """Halt a class, or one series: its quotes are removed, and its orders kept."""
        return await self._change(ops.HaltRequest(root=root, series=series, cause=cause))

    async def resume(
        self, root: str = "", *, series: str = "", without_quote: bool = False
    ) -> OperationResult:
        """End a halt. Each series reopens on a Valid Width Quote or, with `without_quote`, without one."""
        return await self._change(ops.ResumeRequest(root=root, series=series, without_quote=without_quote))

    async def set_session(self, session: TradingSession | str, *, root: str = "") -> OperationResult:
        """Move one class, or every class, to another part of its day."""
        number = choice(types_pb2.Session.DESCRIPTOR, session, "session")
        return await self._change(ops.SetSessionRequest(session=number, root=root))

    async def set_limit_state(self, underlying: str, state: LimitState | str) -> OperationResult:
        """Say that an underlying has entered or left a Limit or Straddle State."""
        number = choice(types_pb2.LimitState.DESCRIPTOR, state, "state")
        return await self._change(ops.SetLimitStateRequest(underlying=underlying, state=number))

    async def set_fast_market(self, root: str, *, on: bool, rotate: bool = False) -> OperationResult:
        """Declare or end a fast market. `rotate` puts the open series through a new Opening Process."""
        return await self._change(ops.SetFastMarketRequest(root=root, on=on, rotate=rotate))

    async def set_closing_only(self, series: str, *, on: bool) -> OperationResult:
        """Restrict a series to closing transactions, which cancels its opening orders, or lift that."""
        return await self._change(ops.SetClosingOnlyRequest(series=series, on=on))

    async def apply_corporate_action(self, root: str) -> OperationResult:
        """Cancel a class's GTC and GTD orders, because its contracts are adjusted."""
        return await self._change(ops.ApplyCorporateActionRequest(root=root))

    async def set_routing(self, *, on: bool) -> OperationResult:
        """Switch the Routing Facility."""
        return await self._change(ops.SetRoutingRequest(on=on))

    async def set_self_help(self, venue: str, *, on: bool) -> OperationResult:
        """Declare or end self-help against a venue, whose quotes are non-firm meanwhile."""
        return await self._change(ops.SetSelfHelpRequest(venue=venue, on=on))

    async def routes(self, *, stuck_only: bool = False) -> OpenRoutes:
        """The routes that have not been answered for."""
        return decode(OpenRoutes, await self._router.call(ops.ListRoutesRequest(stuck_only=stuck_only)))

    async def resolve_route(
        self, route_id: str, *, fills: Iterable[tuple[int, Price]] = (), note: str = ""
    ) -> OperationResult:
        """Answer for a stuck route. Each fill is `(size, price)`, and the rest returns to the order."""
        executed = [VenueFill(size=contracts(size), price=units(price)) for size, price in fills]
        return await self._change(ops.ResolveRouteRequest(route_id=route_id, fills=executed, note=note))

    async def stock_orders(self, *, stuck_only: bool = False) -> OpenStockOrders:
        """The stock orders that the broker-dealer has not answered for."""
        request = ops.ListStockOrdersRequest(stuck_only=stuck_only)
        return decode(OpenStockOrders, await self._router.call(request))

    async def resolve_stock_order(self, stock_id: str, *, executed: bool, note: str = "") -> OperationResult:
        """Answer for a stuck stock order. Its option trades stand if it was `executed`, or are nullified."""
        return await self._change(
            ops.ResolveStockOrderRequest(stock_id=stock_id, executed=executed, note=note)
        )

    async def members(self) -> list[Member]:
        """Everyone who has access, by name."""
        response = await self._router.call(ops.ListMembersRequest())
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
        port: Port | str | None = None,
        limits: MarketWideLimits | None = None,
        new_token: bool = False,
        token_sha256: str = "",
    ) -> OperationResult:
        """Add a member, or replace all its settings. A new token is in the result, and is shown only once."""
        member = ops.Member(
            name=name,
            roles=[choice(ops.Role.DESCRIPTOR, role, "a role") for role in names(roles)],
            firm=firm,
            classes=names(classes),
            max_route_size=contracts(max_route_size, "max_route_size"),
            max_route_value=units(max_route_value, "max_route_value"),
            port=choice(types_pb2.Port.DESCRIPTOR, port, "port") if port else types_pb2.PORT_UNSPECIFIED,
            limits=None if limits is None else from_value(ops.MarketWideLimits, MarketWideLimits, limits),
        )
        return await self._change(
            ops.PutMemberRequest(member=member, new_token=new_token, token_sha256=token_sha256)
        )

    async def remove_member(self, name: str) -> OperationResult:
        """Remove a member, end its calls, cancel its orders and withdraw its quotes."""
        return await self._change(ops.RemoveMemberRequest(name=name))

    async def kill_member(self, name: str) -> OperationResult:
        """Use a member's Kill Switch for it."""
        return await self._change(ops.KillMemberRequest(name=name))

    async def reenable_member(self, name: str) -> OperationResult:
        """Allow re-entry after a Kill Switch, or a market-wide restriction on orders or quotes."""
        return await self._change(ops.ReenableMemberRequest(name=name))

    async def set_firm_limits(self, limits: FirmLimits, /) -> OperationResult:
        """Replace all of a firm's optional limits."""
        message = from_value(ops.FirmLimits, FirmLimits, limits)
        return await self._change(ops.SetFirmLimitsRequest(limits=message))

    async def set_fees(self, schedule: FeeSchedule, /) -> OperationResult:
        """Replace the fee schedule."""
        message = from_value(ops.FeeSchedule, FeeSchedule, schedule)
        return await self._change(ops.SetFeesRequest(schedule=message))

    async def limits(self) -> Limits:
        """The firms' limits and totals, the members' restrictions, and the fee schedule."""
        return decode(Limits, await self._router.call(ops.GetLimitsRequest()))

    async def set_business_date(self, date: datetime.date | str | None) -> OperationResult:
        """Fix the business date. None lets it follow the schedule or the clock again."""
        return await self._change(ops.SetBusinessDateRequest(date="" if date is None else day(date)))

    async def snapshot(self) -> Snapshot:
        """Store a snapshot now."""
        return decode(Snapshot, await self._router.call_once(ops.TakeSnapshotRequest()))

    async def advance(self, duration: Duration) -> datetime.datetime:
        """Move a virtual clock, as by "250ms". Returns the new time, once all that was due has happened."""
        response = await self._router.call_once(ops.AdvanceClockRequest(duration=nanoseconds(duration)))
        return moment(response.time)

    async def _change(self, request: Message) -> OperationResult:
        return decode(OperationResult, await self._router.call_once(request))

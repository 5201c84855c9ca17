"""Routes as orders at the peer, under the route's id as the client order id."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Iterable
from typing import Final

from exchange.v1 import order_entry_pb2 as pb
from exchange.v1 import reports_pb2, types_pb2
from exchange.v1.reports_pb2 import ExecutionReport, Order, OrderTerms
from exchange_client import NotFound
from venues.adapter import Answer, Fill, Route
from venues.peer.connection import CALL_SECONDS, Connection

NEVER_ARRIVED: Final = "NEVER-ARRIVED"
IN_DOUBT: Final = "IN-DOUBT"
"""The accounts of the orders that bar an id, by which the peer's journal remembers why."""
MAX_FILLS: Final = 1_000
"""As many as the exchange takes in one answer."""
_FIRST_LOOK_BACK: Final = 256
_SIDES: Final = {"buy": types_pb2.SIDE_BUY, "sell": types_pb2.SIDE_SELL}
_FINISHED: Final = (
    reports_pb2.ORDER_STATUS_FILLED,
    reports_pb2.ORDER_STATUS_CANCELLED,
    reports_pb2.ORDER_STATUS_REJECTED,
)


async def send(connection: Connection, route: Route) -> Answer | None:
    """The only call that can execute. Nothing comes back if the outcome must be looked up."""
    terms = _terms(route)
    terms.size, terms.price = route.size, route.price
    request = pb.SubmitOrderRequest(terms=terms, traceparent=route.traceparent)
    outcome = (await connection.call(request)).outcome
    if outcome.rejection.reason == types_pb2.REJECT_REASON_DUPLICATE_ID or not is_finished(outcome.order):
        return None
    fills = _bounded(_fills(outcome.reports, outcome.order))
    return Answer(route_id=route.id, fills=fills, reason=outcome.rejection.text)


async def bar(connection: Connection, route: Route, why: str) -> None:
    """Takes the id, if it is free, with an order for no contracts. The peer rejects that, and remembers it.

    So it refuses the original if that is still on its way. If the original came first, it refuses this.
    """
    terms = _terms(route)
    terms.account = why
    await connection.call(pb.SubmitOrderRequest(terms=terms, traceparent=route.traceparent))


async def find(connection: Connection, route: Route) -> Order | None:
    """Sending the order again would also tell, but would execute it once the peer's business day is over."""
    try:
        response = await connection.call(pb.GetOrderRequest(order=pb.OrderRef(client_order_id=route.id)))
    except NotFound:
        return None
    order: Order = response.order
    return order


async def history(connection: Connection) -> AsyncIterator[OrderTerms]:
    """The routes that the peer has had from this member, oldest first."""
    request = pb.ListOrdersRequest(include_finished=True)
    while True:
        page = await connection.call(request)
        for order in page.orders:
            if order.terms.size:
                yield order.terms
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


async def fills_of(connection: Connection, order: Order) -> tuple[Fill, ...]:
    """An order has only its totals, so read the member's reports, from further and further back."""
    fills: list[Fill] = []
    end, span = None, _FIRST_LOOK_BACK
    while sum(fill.size for fill in fills) < order.filled and end != 0:
        end = await _last_report(connection) if end is None else end
        after = max(0, end - span)
        fills[:0] = await _fills_between(connection, order, after, end)
        end, span = after, 4 * span
    return _bounded(fills)


def is_finished(order: Order) -> bool:
    return order.status in _FINISHED


def is_for(order: Order, route: Route) -> bool:
    terms, asked = order.terms, (route.series, _SIDES[route.side], route.size, route.price)
    return (terms.series, terms.side, terms.size, terms.price) == asked


def _terms(route: Route) -> OrderTerms:
    return OrderTerms(
        client_order_id=route.id,
        series=route.series,
        side=_SIDES[route.side],
        iso=True,
        time_in_force=types_pb2.TIME_IN_FORCE_IOC,
        capacity=types_pb2.CAPACITY_BROKER_DEALER,
    )


async def _last_report(connection: Connection) -> int:
    async with asyncio.timeout(CALL_SECONDS), connection.listen(pb.StreamReportsRequest()) as read:
        return int((await read()).last_sequence)


async def _fills_between(connection: Connection, order: Order, after: int, end: int) -> list[Fill]:
    fills = []
    async with connection.listen(pb.StreamReportsRequest(after_sequence=after)) as read:
        while after < end:
            reports = (await asyncio.wait_for(read(), CALL_SECONDS)).reports
            fills += _fills((report for report in reports if report.sequence <= end), order)
            after = reports[-1].sequence if reports else after
    return fills


def _fills(reports: Iterable[ExecutionReport], order: Order) -> list[Fill]:
    return [
        Fill(size=report.size, price=report.price)
        for report in reports
        if report.kind == reports_pb2.REPORT_KIND_FILL and report.order.order_id == order.order_id
    ]


def _bounded(fills: list[Fill]) -> tuple[Fill, ...]:
    """One for each trade or, if those are too many, one for each price."""
    if len(fills) <= MAX_FILLS:
        return tuple(fills)
    sizes: Counter[int] = Counter()
    for fill in fills:
        sizes[fill.price] += fill.size
    return tuple(Fill(size=size, price=price) for price, size in sizes.items())

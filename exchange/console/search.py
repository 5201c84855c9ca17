"""Finds an order's reports. They are stored by member, so this reads back until the order arrives."""

import asyncio
from collections.abc import AsyncIterator
from typing import Final

from exchange.service.refusal import over_limit
from exchange.v1.reports_pb2 import REPORT_KIND_ACCEPTED, ExecutionReport, Order
from exchange.v1.types_pb2 import REQUEST_KIND_AUCTION, REQUEST_KIND_ORDER

MAX_SEARCHED: Final = 100_000
_SEARCHED_AT_ONCE: Final = 100


async def reports_of_order(
    order: Order, newest_first: AsyncIterator[ExecutionReport]
) -> list[ExecutionReport]:
    """Oldest first. Raises `Refusal`."""
    found, count = [], 0
    async for report in newest_first:
        if report.order.order_id == order.order_id:
            found.append(report)
            is_refused = report.rejection.request in (REQUEST_KIND_ORDER, REQUEST_KIND_AUCTION)
            if is_refused or report.kind == REPORT_KIND_ACCEPTED:
                return found[::-1]
        if (count := count + 1) == MAX_SEARCHED:
            break
        if count % _SEARCHED_AT_ONCE == 0:
            await asyncio.sleep(0)
    raise over_limit(
        f"the order is older than {order.member}'s last {MAX_SEARCHED:,} reports; use `exchange explain`"
    )

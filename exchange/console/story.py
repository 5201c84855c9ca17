"""What the page needs to draw an order's story. It comes from the member's own reports, and the ABBO."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any, Final

from exchange.console import wording
from exchange.console.history import Point
from exchange.v1 import reports_pb2 as pb
from exchange.v1.types_pb2 import SIDE_BUY

MAX_STEPS: Final = 200
MAX_POINTS: Final = 500
FORGOTTEN: Final = "The ABBO kept in memory does not reach back to this order's arrival."
WITHHELD: Final = "The ABBO needs the market data role."
ELSEWHERE: Final = "The ABBO is kept only by the console of the order's own partition."
_PRICED: Final = (pb.REPORT_KIND_EXPOSED, pb.REPORT_KIND_FILL, pb.REPORT_KIND_ROUTED, pb.REPORT_KIND_RETURNED)

Json = dict[str, Any]
Moment = int
"""Orders reports and points among themselves: a time, or the number of a scenario's step."""


def tell(
    reports: Sequence[tuple[Moment, pb.ExecutionReport]], points: Sequence[tuple[Moment, Point]]
) -> Json:
    """Times count from the first step, since a browser's numbers cannot hold nanoseconds since 1970."""
    notes = [f"Only the first {MAX_STEPS} steps are shown."] if len(reports) > MAX_STEPS else []
    order, reports = reports[-1][1].order, reports[:MAX_STEPS]
    start, is_open = reports[0][1].time, bool(order.open or order.away)
    abbo = [] if order.terms.legs else _abbo(reports, points, is_open and not notes)
    if order.terms.legs:
        notes.append("Prices are net. A strategy has no ABBO.")
    elif not abbo or abbo[0]["after"]:
        notes.append(FORGOTTEN)
    elif len(abbo) > MAX_POINTS:
        notes.append(f"The ABBO is thinned to {MAX_POINTS} of its {len(abbo):,} changes.")
    return {
        "order_id": order.order_id,
        "side": "buy" if order.terms.side == SIDE_BUY else "sell",
        "start": str(start),
        "is_open": is_open,
        "steps": [_step(report, start) for _, report in reports],
        "abbo": _thinned(abbo),
        "notes": notes,
    }


def without_abbo(reports: Sequence[pb.ExecutionReport], why: str) -> Json:
    told = tell([(each.time, each) for each in reports], [])
    return told | {"notes": [why if note == FORGOTTEN else note for note in told["notes"]]}


def _step(report: pb.ExecutionReport, start: int) -> Json:
    order = report.order
    is_resting = order.open and not order.held and (order.shown or order.booked_price)
    return {
        "time": report.time - start,
        "kind": wording.kind_of(report),
        "text": wording.sentence(report),
        "rule": report.rule,
        "venue": report.venue,
        "size": report.size,
        "price": report.price if report.kind in _PRICED else None,
        "limit": None if wording.is_market(order) else order.terms.price,
        "booked": order.booked_price if is_resting else None,
        "displayed": order.displayed_price
        if is_resting and (order.displayed_price or order.terms.legs)
        else None,
    }


def _abbo(
    reports: Sequence[tuple[Moment, pb.ExecutionReport]],
    points: Sequence[tuple[Moment, Point]],
    goes_on: bool,
) -> list[Json]:
    """The ABBO on arrival, and its changes. Each says how many steps it comes `after`."""
    moments, start = [moment for moment, _ in reports], reports[0][1].time
    first = max(0, bisect_right(points, moments[0], key=lambda each: each[0]) - 1)
    placed = []
    for moment, point in points[first:]:
        if moment > moments[-1] and not goes_on:
            break
        # Within one moment a change is the cause of the steps, unless it is the effect of a route.
        low, high = bisect_left(moments, moment), bisect_right(moments, moment)
        routes = [at + 1 for at in range(low, high) if reports[at][1].kind == pb.REPORT_KIND_ROUTED]
        prices = {"bid": point.bid or None, "offer": point.offer or None}
        placed.append({"time": max(0, point.time - start), "after": max(routes, default=low), **prices})
    return placed


def _thinned(points: list[Json]) -> list[Json]:
    if len(points) <= MAX_POINTS:
        return points
    return [points[at * (len(points) - 1) // (MAX_POINTS - 1)] for at in range(MAX_POINTS)]

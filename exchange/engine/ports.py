"""What each protocol may carry, and what it is exempt from (Options 3 §7, Supplementary Material .03)."""

from exchange.engine import rules
from exchange.engine.checks import Problem
from exchange.engine.commands import NewOrder
from exchange.engine.interest import is_immediate
from exchange.engine.terms import Capacity, OrderType, Port, RejectReason, Routing, TimeInForce


def is_fix_or_precise(order: NewOrder) -> bool:
    return order.port is Port.FIX or order.port is Port.PRECISE


def check_port(order: NewOrder) -> Problem | None:
    if order.order_type is OrderType.OPENING_SWEEP and order.port is not Port.SQF:
        return _wrong(order, "Opening Sweeps, which are for SQF", rules.OPENING_SWEEP)
    if is_fix_or_precise(order):
        return None
    if order.routing is not Routing.DNR:
        return _wrong(order, "orders that may route", rules.ROUTING_PROTOCOLS)
    if order.port is Port.SQF:
        is_carried = is_immediate(order) or order.order_type is OrderType.OPENING_SWEEP
        if not is_carried or order.capacity is not Capacity.MARKET_MAKER:
            return _wrong(order, "orders but a Market Maker's IOC orders and Opening Sweeps", rules.PROTOCOLS)
    if order.stop_price:
        return _wrong(order, "stops", rules.STOP)
    if order.time_in_force is TimeInForce.GTC:
        return _wrong(order, "GTC orders", rules.GOOD_TILL_CANCELED)
    return (
        _wrong(order, "GTD orders", rules.GOOD_TILL_DATE) if order.time_in_force is TimeInForce.GTD else None
    )


def _wrong(order: NewOrder, what: str, rule: str) -> Problem:
    return Problem(RejectReason.WRONG_PORT, f"{order.port.name} carries no {what}", rule)

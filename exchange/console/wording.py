"""A member's report in a sentence."""

from typing import Any, Final

from exchange.engine.prices import format_price
from exchange.scenario.values import format_duration
from exchange.v1 import types_pb2 as types
from exchange.v1.reports_pb2 import ExecutionReport, Order, ReportKind

_SENTENCES: Final = {
    "accepted": "Accepted: {terms}",
    "rejected": "The {request} is rejected: {refusal}",
    "booked": "Booked, {lot}{display}",
    "exposed": "Exposed to members, {lot}",
    "fill": "Filled {where}, {lot}",
    "cancelled": "{size} cancelled: {cause}",
    "cancel_pending": "{size} away will be cancelled if it returns",
    "replaced": "Replaced: {terms}",
    "timer_started": "A Route Timer of {wait} starts",
    "timer_ended": "The Route Timer {timer_end}",
    "routed": "Routed to {venue}, {lot}",
    "returned": "{size} came back from {venue} unfilled",
    "route_stuck": "{venue} has not answered for {size}, so the route is stuck",
    "held": "{size} held, until {awaited}",
    "elected": "The stop is elected",
    "auction_started": "Its auction ({mechanism}) starts, for {wait}",
    "auction_ended": "Its auction ends ({ending})",
    "stock_pending": "{size} traded, and waits for the stock leg",
    "stock_settled": "The stock leg of {size} is executed",
    "stock_nullified": "The stock leg of {size} failed",
    "stock_stuck": "The broker-dealer has not answered for {size}",
}


def kind_of(report: ExecutionReport) -> str:
    return _words(ReportKind, report.kind).replace(" ", "_")


def is_market(order: Order) -> bool:
    return order.terms.order_type == types.ORDER_TYPE_MARKET


def sentence(report: ExecutionReport) -> str:
    return _SENTENCES.get(kind_of(report), _words(ReportKind, report.kind).capitalize()).format(
        terms=_terms(report.order),
        request=_words(types.RequestKind, report.rejection.request),
        refusal=report.rejection.text,
        size=f"{report.size:,}",
        lot=f"{report.size:,} at {format_price(report.price)}",
        display=_display(report.order),
        venue=report.venue,
        where=f"at {report.venue}" if report.venue else "here",
        cause=_words(types.CancelReason, report.cancel_reason),
        wait=format_duration(max(0, report.due - report.time)),
        timer_end="runs out" if report.time >= report.due else "is stopped",
        awaited="it is elected" if report.order.awaits_election else "it can trade",
        mechanism=_words(types.Mechanism, report.mechanism),
        ending=_words(types.Ending, report.ending),
    )


def _terms(order: Order) -> str:
    terms = order.terms
    limit = "the market" if is_market(order) else format_price(terms.price)
    routing = "" if terms.legs else f", {_words(types.Routing, terms.routing or types.ROUTING_DNR).upper()}"
    stop = f", stop {format_price(terms.stop_price)}" if terms.stop_price else ""
    return f"{_words(types.Side, terms.side)} {terms.size:,} at {limit}{stop}{routing}"


def _display(order: Order) -> str:
    text = f", showing {order.shown:,}" if order.shown != order.open else ""
    if order.displayed_price == order.booked_price:
        return text
    return (
        f"{text}, displayed at {format_price(order.displayed_price)}"
        if order.displayed_price
        else ", undisplayed"
    )


def _words(enum: Any, value: int) -> str:
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return str(enum.Name(value)).removeprefix(prefix).replace("_", " ").lower()

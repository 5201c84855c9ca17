"""Order entry requests, built alike for single calls and for batches."""

import secrets
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Required, TypedDict, Unpack

from exchange.v1 import order_entry_pb2 as entry
from exchange.v1 import reports_pb2, types_pb2
from exchange.v1.away_quote_pb2 import PublishAwayQuotesRequest, VenueQuote
from exchange_client._arguments import Price, choice, contracts, units
from exchange_client._enums import Capacity, OrderType, Routing, Side, TimeInForce


class Terms(TypedDict, total=False):
    """The keyword arguments of a new order. A Market Order has `order_type="MARKET"` and no price."""

    series: Required[str]
    size: Required[int]
    price: Price | None
    order_type: OrderType | str
    time_in_force: TimeInForce | str
    routing: Routing | str
    capacity: Capacity | str
    iso: bool
    all_or_none: bool
    display_size: int
    preferred: str
    attributable: bool
    client_order_id: str | None
    traceparent: str | None


class Which(TypedDict, total=False):
    """The keyword arguments that name an order. Give one."""

    order_id: str | None
    client_order_id: str | None


class Cancellation(Which, total=False):
    request_id: str | None


class Changes(Cancellation, total=False):
    """The keyword arguments of a replace. `size` is the new total, executed contracts included."""

    size: int | None
    price: Price | None
    order_type: OrderType | str | None
    display_size: int | None


@dataclass(frozen=True, slots=True, kw_only=True)
class _TwoSided:
    series: str
    bid: Price | None = None
    bid_size: int = 0
    offer: Price | None = None
    offer_size: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Quote(_TwoSided):
    """A Market Maker's quote, in place of its last in the series. Leave out a side to empty it."""

    cancel_if_repriced: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class AwayQuote(_TwoSided):
    """A venue's quote, in place of its last in the series. Leave out a side to empty it."""

    firm: bool = True


def order(side: Side | str, **terms: Unpack[Terms]) -> entry.SubmitOrderRequest:
    _check_keywords(terms, Terms)
    price = terms.get("price")
    order_type = choice(types_pb2.OrderType, terms.get("order_type", OrderType.LIMIT), "order_type")
    if price is None and order_type == types_pb2.ORDER_TYPE_LIMIT:
        raise ValueError("a limit order needs a price; for a Market Order give order_type='MARKET'")
    lasting = terms.get("time_in_force", TimeInForce.DAY)
    message = reports_pb2.OrderTerms(
        client_order_id=terms.get("client_order_id") or _new_id(),
        series=terms["series"],
        side=choice(types_pb2.Side, side, "side"),
        size=contracts(terms["size"]),
        price=0 if price is None else units(price),
        capacity=choice(types_pb2.Capacity, terms.get("capacity", Capacity.FIRM), "capacity"),
        order_type=order_type,
        time_in_force=choice(types_pb2.TimeInForce, lasting, "time_in_force"),
        routing=choice(types_pb2.Routing, terms.get("routing", Routing.DNR), "routing"),
        iso=terms.get("iso", False),
        all_or_none=terms.get("all_or_none", False),
        display_size=contracts(terms.get("display_size", 0), "display_size"),
        preferred=terms.get("preferred", ""),
        attributable=terms.get("attributable", False),
    )
    traceparent = terms.get("traceparent") or trace_context().get("traceparent", "")
    return entry.SubmitOrderRequest(terms=message, traceparent=traceparent)


def reference(**which: Unpack[Which]) -> entry.OrderRef:
    _check_keywords(which, Which)
    return _reference(which)


def cancel(**which: Unpack[Cancellation]) -> entry.CancelOrderRequest:
    _check_keywords(which, Cancellation)
    return entry.CancelOrderRequest(order=_reference(which), request_id=which.get("request_id") or _new_id())


def replace(**changes: Unpack[Changes]) -> entry.ReplaceOrderRequest:
    _check_keywords(changes, Changes)
    request_id = changes.get("request_id") or _new_id()
    request = entry.ReplaceOrderRequest(order=_reference(changes), request_id=request_id)
    if (size := changes.get("size")) is not None:
        request.size = contracts(size)
    if (price := changes.get("price")) is not None:
        request.price = units(price)
    if (order_type := changes.get("order_type")) is not None:
        request.order_type = choice(types_pb2.OrderType, order_type, "order_type")
    if (display_size := changes.get("display_size")) is not None:
        request.display_size = contracts(display_size, "display_size")
    return request


def quotes(given: Quote | Iterable[Quote]) -> entry.SubmitQuotesRequest:
    each = [given] if isinstance(given, Quote) else given
    return entry.SubmitQuotesRequest(
        quotes=[entry.QuoteTerms(**_sides(q), cancel_if_repriced=q.cancel_if_repriced) for q in each]
    )


def away_quotes(given: AwayQuote | Iterable[AwayQuote]) -> PublishAwayQuotesRequest:
    each = [given] if isinstance(given, AwayQuote) else given
    return PublishAwayQuotesRequest(quotes=[VenueQuote(**_sides(q), non_firm=not q.firm) for q in each])


def trace_context() -> dict[str, str]:
    """The W3C headers of the current span. There is none unless the program has loaded OpenTelemetry."""
    headers: dict[str, str] = {}
    if "opentelemetry.trace" in sys.modules:
        from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

        TraceContextTextMapPropagator().inject(headers)
    return headers


def _sides(quote: _TwoSided) -> dict[str, Any]:
    fields: dict[str, Any] = {"series": quote.series}
    for side, price, size in (("bid", quote.bid, quote.bid_size), ("offer", quote.offer, quote.offer_size)):
        if price is None and size:
            raise ValueError(f"the quote in {quote.series} has {side}_size but no {side}")
        fields[side] = 0 if price is None else units(price, side)
        fields[f"{side}_size"] = contracts(size, f"{side}_size")
    return fields


def _reference(which: Which) -> entry.OrderRef:
    order_id, client_order_id = which.get("order_id") or "", which.get("client_order_id") or ""
    if bool(order_id) == bool(client_order_id):
        raise ValueError("name the order by either order_id or client_order_id")
    return entry.OrderRef(order_id=order_id) if order_id else entry.OrderRef(client_order_id=client_order_id)


def _check_keywords(given: Any, allowed: Any) -> None:
    """Python does not hold `**kwargs` to its TypedDict, and a misspelt term must never be dropped."""
    if unknown := given.keys() - allowed.__annotations__.keys():
        raise TypeError(f"unknown argument {min(unknown)!r}; there are {', '.join(allowed.__annotations__)}")
    if missing := allowed.__required_keys__ - given.keys():
        raise TypeError(f"missing argument {min(missing)!r}")


def _new_id() -> str:
    return secrets.token_hex(8)

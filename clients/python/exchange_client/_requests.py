"""Order entry requests, built alike for single calls and for batches."""

import secrets
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Required, TypedDict, TypeVar, Unpack, cast

from exchange.v1 import order_entry_pb2 as entry
from exchange.v1 import reports_pb2, types_pb2
from exchange.v1.away_quote_pb2 import (
    PublishAwayQuotesRequest,
    PublishStockQuotesRequest,
    StockNbbo,
    VenueQuote,
)
from exchange_client._arguments import Price, choice
from exchange_client._encode import check_keywords, from_keywords, from_value
from exchange_client._enums import (
    Capacity,
    OrderType,
    PositionEffect,
    PostOnly,
    Refresh,
    Routing,
    Side,
    TimeInForce,
)
from exchange_client._legs import Leg
from exchange_client._order_results import AccountShare

M = TypeVar("M")


class Terms(TypedDict, total=False):
    """The keyword arguments of a new order. It needs `series` or, as a Complex Order, `legs`."""

    series: str
    legs: Iterable[Leg]
    size: Required[int]
    price: Price | None
    order_type: OrderType | str
    time_in_force: TimeInForce | str
    routing: Routing | str
    capacity: Capacity | str | None
    iso: bool
    all_or_none: bool
    display_size: int
    preferred: str
    attributable: bool
    stop_price: Price | None
    expire_date: date | str | None
    add_liquidity: PostOnly | str
    refresh: Refresh | str
    refresh_range: int
    timed_cancel: bool
    position_effect: PositionEffect | str
    account: str
    give_up: str
    cmta: str
    do_not_trade_through: bool
    expose: bool
    auction_id: str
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
    stop_price: Price | None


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
    post_only: PostOnly | str = PostOnly.OFF


@dataclass(frozen=True, slots=True, kw_only=True)
class AwayQuote(_TwoSided):
    """A venue's quote, in place of its last in the series. Leave out a side to empty it."""

    firm: bool = True


@dataclass(frozen=True, slots=True, kw_only=True)
class StockQuote:
    """An underlying's NBBO, in place of its last. Without both sides, no stock leg can be priced."""

    underlying: str
    bid: Price | None = None
    offer: Price | None = None


def order(side: Side | str, **terms: Unpack[Terms]) -> entry.SubmitOrderRequest:
    message = from_keywords(
        reports_pb2.OrderTerms,
        Terms,
        terms,
        side=choice(types_pb2.Side.DESCRIPTOR, side, "side"),
        client_order_id=terms.get("client_order_id") or _new_id(),
    )
    if terms.get("series") is None and not message.legs:
        raise TypeError("missing argument 'series' or, for a Complex Order, 'legs'")
    if terms.get("price") is None and message.order_type != types_pb2.ORDER_TYPE_MARKET:
        raise ValueError("a limit order needs a price; for a Market or Stop Order give order_type='MARKET'")
    traceparent = terms.get("traceparent") or trace_context().get("traceparent", "")
    return entry.SubmitOrderRequest(terms=message, traceparent=traceparent)


def reference(**which: Unpack[Which]) -> entry.OrderRef:
    check_keywords(which, Which)
    return _reference(which)


def cancel(**which: Unpack[Cancellation]) -> entry.CancelOrderRequest:
    check_keywords(which, Cancellation)
    return entry.CancelOrderRequest(order=_reference(which), request_id=which.get("request_id") or _new_id())


def replace(**changes: Unpack[Changes]) -> entry.ReplaceOrderRequest:
    request = from_keywords(entry.ReplaceOrderRequest, Changes, changes)
    request.order.CopyFrom(_reference(changes))
    request.request_id = request.request_id or _new_id()
    return request


def quotes(given: Quote | Iterable[Quote]) -> entry.SubmitQuotesRequest:
    each = several(Quote, given)
    return entry.SubmitQuotesRequest(quotes=[_quote(entry.QuoteTerms, Quote, quote) for quote in each])


def away_quotes(given: AwayQuote | Iterable[AwayQuote]) -> PublishAwayQuotesRequest:
    request = PublishAwayQuotesRequest()
    for quote in several(AwayQuote, given):
        request.quotes.append(_quote(VenueQuote, AwayQuote, quote))
        request.quotes[-1].non_firm = not quote.firm
    return request


def stock_quotes(given: StockQuote | Iterable[StockQuote]) -> PublishStockQuotesRequest:
    each = several(StockQuote, given)
    return PublishStockQuotesRequest(quotes=[from_value(StockNbbo, StockQuote, quote) for quote in each])


def several(kind: type[M], given: M | Iterable[M]) -> Iterable[M]:
    """One value stands for a list of one."""
    return [given] if isinstance(given, kind) else cast(Iterable[M], given)


def allocation(execution_id: str, shares: Iterable[AccountShare]) -> entry.AllocateExecutionRequest:
    messages = [from_value(reports_pb2.AccountShare, AccountShare, share) for share in shares]
    return entry.AllocateExecutionRequest(execution_id=execution_id, shares=messages)


def trace_context() -> dict[str, str]:
    """The W3C headers of the current span. There is none unless the program has loaded OpenTelemetry."""
    headers: dict[str, str] = {}
    if "opentelemetry.trace" in sys.modules:
        from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

        TraceContextTextMapPropagator().inject(headers)
    return headers


def _quote(message_type: type[M], declared: type[_TwoSided], quote: _TwoSided) -> M:
    message = from_value(message_type, declared, quote)
    for side, price, size in (("bid", quote.bid, quote.bid_size), ("offer", quote.offer, quote.offer_size)):
        if price is None and size:
            raise ValueError(f"the quote in {quote.series} has {side}_size but no {side}")
    return message


def _reference(which: Which) -> entry.OrderRef:
    order_id, client_order_id = which.get("order_id") or "", which.get("client_order_id") or ""
    if bool(order_id) == bool(client_order_id):
        raise ValueError("name the order by either order_id or client_order_id")
    return entry.OrderRef(order_id=order_id) if order_id else entry.OrderRef(client_order_id=client_order_id)


def _new_id() -> str:
    return secrets.token_hex(8)

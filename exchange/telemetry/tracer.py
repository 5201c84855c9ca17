"""Hands each committed event to its order's trace, if the order has one."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Final

from exchange.engine.auctions.commands import NewAuction
from exchange.engine.auctions.events import (
    AuctionEnded,
    AuctionStarted,
    StockPending,
    StockSent,
    StockSettled,
    StockStuck,
)
from exchange.engine.commands import Command, NewOrder
from exchange.engine.complex.events import LeggedIn, SpreadTrade
from exchange.engine.events import Accepted, Event, OrderEvent, Rejected, Trade
from exchange.engine.route_events import Routed
from exchange.engine.terms import Liquidity, RejectReason, RequestKind
from exchange.telemetry.order_trace import OrderTrace
from exchange.telemetry.sampling import Sampler, format_traceparent, new_trace_id, parse_traceparent
from exchange.telemetry.spans import Attributes, Span
from exchange.telemetry.vocabulary import describe, describe_order, row_of

MAX_OPEN_TRACES: Final = 10_000

_ENTRIES: Final = (RequestKind.ORDER, RequestKind.AUCTION)


class Tracer:
    """Finished spans go to `export`. With `trace_all`, so do those that the sampler turns down."""

    def __init__(self, sampler: Sampler, export: Callable[[Span], None], *, trace_all: bool) -> None:
        self._sampler: Final = sampler
        self._send: Final = export
        self._trace_all: Final = trace_all
        self._traces: Final[OrderedDict[str, OrderTrace]] = OrderedDict()  # the longest idle comes first
        self._evicted: Final[set[str]] = set()  # open orders, kept only to count the spans that they lose
        self._routes: Final[dict[str, Span]] = {}
        self._auctions: Final[dict[str, list[str]]] = {}  # the traced orders in each auction in progress
        self._stock_legs: Final[dict[str, list[str]]] = {}  # and those that wait for each stock leg
        self._touched: Final[dict[str, OrderTrace | None]] = {}
        self._batch: Attributes = {}
        self._now = 0
        self.max_open_traces = MAX_OPEN_TRACES
        self.dropped: Final = {"open_trace_limit": 0, "order_span_limit": 0}

    def open_traces(self) -> int:
        return len(self._traces)

    def committed(
        self,
        steps: Sequence[tuple[Command | None, Sequence[Event]]],
        finished: Collection[str],
        waited: int,
        took: int,
    ) -> None:
        self._batch = {"exchange.batch.waited_ns": waited, "exchange.batch.took_ns": took}
        try:
            for command, events in steps:
                if events:
                    self._step(command, events)
        finally:
            self._finish(finished)

    def resume(self, orders: Iterable[NewOrder]) -> None:
        for order in orders:
            if order.order_id not in self._traces and parse_traceparent(order.traceparent) is not None:
                trace = self._begin(order.traceparent, order, {"exchange.resumed": True})
                if trace is not None:
                    self._keep(order.order_id, trace)
                    if order.auction_id:
                        self._auctions.setdefault(order.auction_id, []).append(order.order_id)

    def route_traceparent(self, route_id: str) -> str:
        span = self._routes.get(route_id)
        return "" if span is None else format_traceparent(span.trace_id, span.span_id, span.sampled)

    def end_all(self) -> None:
        while self._traces:
            self._traces.popitem(last=False)[1].cut_short(self._now, "shutdown")

    def _step(self, command: Command | None, events: Sequence[Event]) -> None:
        self._now = events[-1].time
        traces, evicted = self._traces, self._evicted
        for event in events:
            if isinstance(event, Accepted):
                self._accept(event)
            elif isinstance(event, Rejected) and event.request in _ENTRIES:
                self._reject(event, command)
            elif not (traces or evicted or self._auctions or self._stock_legs):
                continue
            else:
                self._hand_out(event)
        while self._touched:
            if (trace := self._touched.popitem()[1]) is not None:
                trace.end_step()

    def _hand_out(self, event: Event) -> None:
        if isinstance(event, Trade | SpreadTrade):
            for party in (event.buyer, event.seller):
                self._trade(event, party.order_id, party.liquidity)
        elif isinstance(event, LeggedIn):
            self._trade(event, event.order_id, event.liquidity)
        elif isinstance(event, AuctionStarted):
            for order_id in (event.order_id, event.contra_id):
                self._join(event.order_id, order_id, describe(event, ("mechanism", "due", "rule")))
        else:
            for order_id in self._concerned(event):
                self._record(event, order_id)

    def _concerned(self, event: Event) -> Iterable[str]:
        """The end of an auction, and news of a stock leg, do not name all their orders."""
        if isinstance(event, AuctionEnded):
            return dict.fromkeys([event.order_id, *self._auctions.pop(event.order_id, ())])
        if isinstance(event, StockSent | StockStuck):
            return self._stock_legs.get(event.stock_id, ())
        if isinstance(event, StockPending) and event.order_id in self._traces:
            self._stock_legs.setdefault(event.stock_id, []).append(event.order_id)
        elif isinstance(event, StockSettled):
            self._stock_legs.pop(event.stock_id, None)
        elif isinstance(event, Rejected) and event.reason is RejectReason.UNKNOWN_ORDER:
            return ()  # a member has named an order that is not its own
        return (event.order_id,) if isinstance(event, OrderEvent) else ()

    def _join(self, auction_id: str, order_id: str, attributes: Attributes) -> None:
        if order_id in self._traces:
            self._auctions.setdefault(auction_id, []).append(order_id)
            self._touch(order_id).join_auction(self._now, auction_id, attributes)

    def _finish(self, finished: Collection[str]) -> None:
        if self._traces or self._evicted:
            for order_id in finished:
                self._evicted.discard(order_id)
                if (trace := self._traces.pop(order_id, None)) is not None:
                    trace.finish()

    def _accept(self, event: Accepted) -> None:
        trace = self._begin(event.order.traceparent, event.order, {"exchange.series": event.series})
        if trace is not None:
            trace.arrive(event.time, self._batch)
            self._keep(event.order_id, trace)
            self._touched[event.order_id] = trace
            if event.order.auction_id:
                self._join(event.order.auction_id, event.order_id, {})

    def _reject(self, event: Rejected, command: Command | None) -> None:
        """It is never filed under its id, which may be that of an open order."""
        orders: list[NewOrder | Rejected] = [command if isinstance(command, NewOrder) else event]
        if isinstance(command, NewAuction):
            orders = [command.order, *command.contras]
        for order in orders:
            trace = self._begin(order.traceparent if isinstance(order, NewOrder) else "", order, {})
            if trace is not None:
                trace.reject(event)

    def _begin(self, traceparent: str, order: NewOrder | Rejected, more: Attributes) -> OrderTrace | None:
        parent = parse_traceparent(traceparent) if traceparent else None
        trace_id = new_trace_id() if parent is None else parent.trace_id
        sampled = self._sampler.samples(trace_id, parent)
        if not sampled and not self._trace_all:
            return None
        if isinstance(order, NewOrder):
            terms = describe_order(order)
        else:
            terms = describe(order, ("order_id", "series", "member"))
        return OrderTrace(terms | more, trace_id, parent, sampled, self._export, self._drop)

    def _keep(self, order_id: str, trace: OrderTrace) -> None:
        """The longest idle trace makes room, or resting orders would shut out every new one."""
        if len(self._traces) >= self.max_open_traces:
            idle_id, idle = self._traces.popitem(last=False)
            self._evicted.add(idle_id)
            idle.cut_short(self._now, "open_trace_limit")
        self._traces[order_id] = trace

    def _touch(self, order_id: str) -> OrderTrace:
        self._traces.move_to_end(order_id)
        trace = self._touched[order_id] = self._traces[order_id]
        return trace

    def _record(self, event: Event, order_id: str) -> None:
        if order_id in self._traces:
            opened = self._touch(order_id).record(event)
            if opened is not None and isinstance(event, Routed):
                self._routes[event.route_id] = opened
        elif order_id in self._evicted and row_of(event).opens is not None:
            self.dropped["open_trace_limit"] += 1

    def _trade(self, event: Trade | SpreadTrade | LeggedIn, order_id: str, liquidity: Liquidity) -> None:
        if order_id in self._traces:
            self._touch(order_id).trade(event, liquidity, self._batch)
        elif order_id in self._evicted and order_id not in self._touched:
            self._touched[order_id] = None  # a step's trades would have made one span
            self.dropped["open_trace_limit"] += 1

    def _export(self, span: Span) -> None:
        self._forget_route(span)
        self._send(span)

    def _drop(self, span: Span) -> None:
        self._forget_route(span)
        self.dropped["order_span_limit"] += 1

    def _forget_route(self, span: Span) -> None:
        self._routes.pop(str(span.attributes.get("exchange.route_id")), None)

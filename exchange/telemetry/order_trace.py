"""One order's trace, built from its events."""

from collections.abc import Callable
from typing import Final

from exchange.engine.complex.events import LeggedIn, SpreadTrade
from exchange.engine.events import Booked, Cancelled, Event, Held, Rejected, Replaced, Trade
from exchange.engine.route_events import FilledAway
from exchange.engine.terms import Liquidity
from exchange.telemetry import vocabulary
from exchange.telemetry.sampling import Parent
from exchange.telemetry.spans import Attributes, Note, Span, plain
from exchange.telemetry.vocabulary import FILLED, MATCH, ORDER, OUTCOME, RULE, SEQUENCE, Phase, Row, describe

MAX_SPANS_PER_ORDER: Final = 256

_ORDER_KEYS: Final = ("exchange.order_id", "exchange.series")


class OrderTrace:
    """Each child span goes to `export` as it ends, or to `drop` if the order has had too many."""

    def __init__(
        self,
        terms: Attributes,
        trace_id: int,
        parent: Parent | None,
        sampled: bool,
        export: Callable[[Span], None],
        drop: Callable[[Span], None],
    ) -> None:
        self._terms: Final = terms
        self._net_prices: Final = vocabulary.net_prices(terms)
        self._trace_id: Final = trace_id
        self._parent_id: Final = 0 if parent is None else parent.span_id
        self._sampled: Final = sampled
        self._export: Final = export
        self._drop: Final = drop
        self._root: Span | None = None
        self._phases: Final[dict[tuple[str, str], Span]] = {}
        self._match: Span | None = None
        self._arriving = False
        self._prices: tuple[int, int] | None = None
        self._size = int(terms.get("exchange.size", 0))
        self._filled = self._children = self._sequence = self._now = 0
        self._cancelled = False

    def arrive(self, time: int, batch: Attributes) -> None:
        """The first step is a span of its own, so that an order shows while it still rests."""
        self._advance(time)
        self._arriving = True
        self._match = self._child(MATCH, {"exchange.role": "arrival", FILLED: 0, **batch})

    def reject(self, event: Rejected) -> None:
        """The whole life of an order that was refused."""
        self.record(event)
        self._advance(event.time).attributes.update(describe(event, ("reason", "rule")))
        self._end(event.time, "rejected")

    def join_auction(self, time: int, auction_id: str, more: Attributes) -> None:
        self._advance(time)
        attributes: Attributes = {"exchange.auction_id": auction_id, **more}
        self._phases[vocabulary.AUCTION.name, ""] = self._child(vocabulary.AUCTION.name, attributes)

    def trade(self, event: Trade | SpreadTrade | LeggedIn, liquidity: Liquidity, batch: Attributes) -> None:
        if self._net_prices and isinstance(event, Trade):
            return  # one leg of a Complex Order, which the `LeggedIn` that follows gives with the others
        self._advance(event.time)
        if self._match is None:
            self._match = self._child(MATCH, {"exchange.role": plain(liquidity), FILLED: 0, **batch})
        self._filled += event.size
        self._match.attributes[FILLED] = int(self._match.attributes[FILLED]) + event.size
        row = vocabulary.row_of(event)
        self._note(self._match, row.name, event, row, {"exchange.liquidity": plain(liquidity)})
        for leg in [] if isinstance(event, Trade) else event.legs:
            side = vocabulary.side_of(leg.side, is_reversed=self._terms[vocabulary.SIDE] == "sell")
            attributes = describe(leg, vocabulary.LEG)
            attributes.update({vocabulary.SIDE: side, SEQUENCE: self._next()})
            self._match.note(Note("leg", event.time, attributes))

    def record(self, event: Event) -> Span | None:
        """Returns the span that the event opened, if any."""
        root = self._advance(event.time)
        row = vocabulary.row_of(event)
        name = "repriced" if isinstance(event, Booked) and self._moves(event) else row.name
        self._tally(event)
        if row.opens is not None:
            span = self._open(row.opens, event)
        elif row.closes is not None:
            span = self._close(row.closes, event, row)
        elif row.within is not None:
            span = self._phases.get(_key(row.within, event), root)
        else:
            span = self._match if self._arriving and self._match is not None else root
        if name:
            self._note(span, name, event, row)
        return None if row.opens is None else span

    def end_step(self) -> None:
        """Spans leave only now, because several events of a step may close the same one."""
        if self._match is not None:
            self._match.end = self._now
            self._release(self._match)
        self._match, self._arriving = None, False
        for key in [key for key, span in self._phases.items() if span.end is not None]:
            self._release(self._phases.pop(key))

    def finish(self) -> None:
        self._end(self._now, "cancelled" if self._cancelled and self._filled < self._size else "filled")

    def cut_short(self, time: int, cause: str) -> None:
        """End the trace of an order that is still open."""
        if self._root is not None:
            self._root.attributes["exchange.cut_short"] = cause
        self._end(max(time, self._now), "open")

    def _end(self, time: int, outcome: str) -> None:
        if self._root is None:
            return  # a restored order to which nothing has happened
        for span in self._phases.values():
            if span.end is None:
                span.end, span.attributes[OUTCOME] = time, "open" if outcome == "open" else "left"
        self.end_step()
        self._root.attributes.update({OUTCOME: outcome, FILLED: self._filled})
        if self._children > MAX_SPANS_PER_ORDER:
            self._root.attributes["exchange.dropped_spans"] = self._children - MAX_SPANS_PER_ORDER
        self._root.end = time
        self._export(self._root)

    def _advance(self, time: int) -> Span:
        """Returns the root span, which starts with the first event seen."""
        self._now = max(self._now, time)
        if self._root is None:
            self._root = Span(ORDER, self._trace_id, self._parent_id, self._sampled, time, self._terms)
        return self._root

    def _tally(self, event: Event) -> None:
        if isinstance(event, FilledAway):
            self._filled += event.size
        elif isinstance(event, Cancelled):
            self._cancelled = True
        elif isinstance(event, Held):
            self._prices = None
        elif isinstance(event, Replaced):
            self._size = event.size
            if not event.kept_priority:
                self._prices = None

    def _moves(self, event: Booked) -> bool:
        """Whether the order now rests at other prices than before or, at first, than its limit."""
        before = self._prices or (event.limit, event.limit)
        self._prices = (event.booked, event.displayed)
        return self._prices != before

    def _open(self, phase: Phase, event: Event) -> Span:
        key = _key(phase, event)
        if key in self._phases:  # one timer can follow another within a step
            self._release(self._phases.pop(key))
        attributes = describe(event, (*phase.identity, *phase.fields, "rule"))
        span = self._phases[key] = self._child(phase.name, attributes)
        return span

    def _close(self, phase: Phase, event: Event, row: Row) -> Span:
        key = _key(phase, event)
        span = self._phases.get(key)
        if span is None:  # it began before a restart, or its first span ended as stuck
            attributes = describe(event, ("rule",)) | {"exchange.resumed": True}
            span = self._phases[key] = self._child(phase.name, attributes)
        span.attributes.update(describe(event, phase.identity))
        span.attributes[OUTCOME] = row.outcome(event, str(span.attributes.get(OUTCOME, "")))
        span.end, span.error = self._now, row.error
        return span

    def _child(self, name: str, attributes: Attributes) -> Span:
        root = self._advance(self._now)
        attributes.update({key: self._terms[key] for key in _ORDER_KEYS if key in self._terms})
        attributes[SEQUENCE] = self._next()
        return Span(name, self._trace_id, root.span_id, self._sampled, self._now, attributes)

    def _note(self, span: Span, name: str, event: Event, row: Row, more: Attributes | None = None) -> None:
        attributes = describe(event, (*row.fields, "rule"), self._net_prices) | (more or {})
        attributes[SEQUENCE] = self._next()
        span.note(Note(name, event.time, attributes))
        if span is self._match and event.rule:
            span.attributes.setdefault(RULE, event.rule)

    def _next(self) -> int:
        """The events of a batch share a time, so only this number keeps them in order."""
        self._sequence += 1
        return self._sequence

    def _release(self, span: Span) -> None:
        self._children += 1
        if self._children > MAX_SPANS_PER_ORDER:
            self._drop(span)
        else:
            self._export(span)


def _key(phase: Phase, event: Event) -> tuple[str, str]:
    return phase.name, getattr(event, phase.key) if phase.key else ""

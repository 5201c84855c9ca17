"""The execution reports that an event gives rise to."""

from collections.abc import Callable, Iterator
from typing import Any, Final

from exchange.engine import events, route_events
from exchange.engine.risk.events import Reentered, Restricted
from exchange.engine.rules import QUOTE_REPRICING
from exchange.engine.terms import CancelReason, Liquidity, OrderType, Side
from exchange.journal.codec import Fields, Writer
from exchange.journal.ledger import Ledger, OrderRecord
from exchange.journal.state import trade_id
from exchange.v1 import reports_pb2 as pb
from exchange.v1.types_pb2 import Rejection

_write_terms: Final = Writer(pb.OrderTerms.DESCRIPTOR)
_write_share: Final = Writer(pb.AccountShare.DESCRIPTOR)
write_rejection: Final = Writer(Rejection.DESCRIPTOR)


def reports_of(event: events.Event, ledger: Ledger) -> Iterator[Fields]:
    """Ask once the ledger has taken the event in."""
    details = _DETAILS.get(type(event))
    if details is not None:
        about: Any = event
        record = ledger.orders.get(getattr(event, "order_id", ""))
        if record is not None and record.terms.member != about.member:
            record = None  # a refusal that named another member's order
        fields = details(event, record) if about.member else None
        if fields is not None:
            yield report(event, about.member, record, fields)
    elif isinstance(event, events.Trade):
        for side, party in ((Side.BUY, event.buyer), (Side.SELL, event.seller)):
            yield report(event, party.member, ledger.orders.get(party.order_id), _fill(event, side))


def report(event: events.Event, member: str, record: OrderRecord | None, fields: Fields) -> Fields:
    fields.update(time=event.time, member=member, series=event.series, rule=event.rule)
    if record is not None:
        fields.update(side=record.terms.side, order=order_fields(record))
    return fields


def order_fields(record: OrderRecord) -> Fields:
    terms = _write_terms(record.terms)
    terms["size"] = record.size
    terms["display_size"] = record.display_size
    terms["stop_price"] = record.stop_price
    if record.limit != record.terms.price:
        terms["price"] = record.limit
        terms["order_type"] = OrderType.LIMIT if record.limit else OrderType.MARKET
    return {
        "order_id": record.terms.order_id,
        "member": record.terms.member,
        "terms": terms,
        "status": _status(record),
        "filled": record.filled,
        "open": record.open,
        "away": record.away,
        "cancelled": record.cancelled,
        "filled_value": record.filled_value,
        "booked_price": record.booked,
        "displayed_price": record.displayed,
        "shown": record.shown,
        "held": record.is_held(),
        "awaits_election": record.awaits_election and record.open > 0,
        "port": record.terms.port,
    }


def rejected(event: events.Rejected, record: OrderRecord | None = None) -> Fields:
    return {"kind": pb.REPORT_KIND_REJECTED, "rejection": write_rejection(event)}


def _status(record: OrderRecord) -> int:
    if record.open or record.away:
        if record.pending_cancel:
            return pb.ORDER_STATUS_PENDING_CANCEL
        return pb.ORDER_STATUS_PARTIALLY_FILLED if record.filled else pb.ORDER_STATUS_NEW
    if record.filled:
        return pb.ORDER_STATUS_FILLED if record.filled >= record.size else pb.ORDER_STATUS_CANCELLED
    return pb.ORDER_STATUS_CANCELLED if record.cancelled else pb.ORDER_STATUS_REJECTED


def _fill(trade: events.Trade, side: Side) -> Fields:
    party = trade.buyer if side is Side.BUY else trade.seller
    execution = {
        "execution_id": f"{trade_id(trade)}-{side.name[0]}",
        "trade_id": trade_id(trade),
        "liquidity": party.liquidity,
        "fee": party.fee,
        "marketing_fee": party.marketing_fee,
    }
    lot = {"side": side, "size": trade.size, "price": trade.price}
    return {"kind": pb.REPORT_KIND_FILL, **lot, "execution": execution}


def _booked(event: events.Booked, record: OrderRecord | None) -> Fields | None:
    if record is None and event.displayed == event.limit and event.rule != QUOTE_REPRICING:
        return None
    return {"kind": pb.REPORT_KIND_BOOKED, "side": event.side, "size": event.open, "price": event.booked}


def _held(event: events.Held, record: OrderRecord | None) -> Fields | None:
    return None if record is None else {"kind": pb.REPORT_KIND_HELD, "size": event.open, "price": event.limit}


def _allocated(event: events.Allocated, record: None) -> Fields:
    allocation = event.allocation
    shares = [_write_share(share) for share in allocation.shares]
    execution = {"execution_id": allocation.execution_id, "shares": shares}
    return {"kind": pb.REPORT_KIND_ALLOCATED, "size": allocation.size, "execution": execution}


def _restriction(event: Restricted | Reentered, record: None) -> Fields:
    restriction = {"restriction": event.restriction, "root": event.root}
    if isinstance(event, Reentered):
        return {"kind": pb.REPORT_KIND_REENTERED, "restriction": restriction}
    return {"kind": pb.REPORT_KIND_RESTRICTED, "restriction": {**restriction, "text": event.text}}


def _withdrawn(event: events.Withdrawn, record: None) -> Fields | None:
    if event.reason is CancelReason.REPLACED:
        return None
    kind = pb.REPORT_KIND_QUOTE_WITHDRAWN
    return {"kind": kind, "side": event.side, "size": event.size, "cancel_reason": event.reason}


def _filled_away(event: route_events.FilledAway, record: OrderRecord) -> Fields:
    execution_id = f"{event.route_id}-{record.away_fills}"
    execution = {"execution_id": execution_id, "liquidity": Liquidity.ROUTED, "fee": event.fee}
    return {**_route_fill(event, record), "execution": execution}


def _copy(kind: int, *names: str, **renamed: str) -> Callable[[Any, OrderRecord | None], Fields]:
    """A report that only repeats attributes of its event."""
    pairs = [*zip(names, names, strict=True), *renamed.items()]
    return lambda event, _: {"kind": kind, **{field: getattr(event, name) for field, name in pairs}}


_ROUTE: Final = ("size", "price", "venue", "route_id")
_route_fill: Final = _copy(pb.REPORT_KIND_FILL, *_ROUTE)
_DETAILS: Final[dict[type, Callable[[Any, Any], Fields | None]]] = {
    events.Accepted: _copy(pb.REPORT_KIND_ACCEPTED),
    events.Rejected: rejected,
    events.Booked: _booked,
    events.Exposed: _copy(pb.REPORT_KIND_EXPOSED, "size", "price"),
    events.Cancelled: _copy(pb.REPORT_KIND_CANCELLED, "size", cancel_reason="reason"),
    events.CancelPending: _copy(pb.REPORT_KIND_CANCEL_PENDING, "size", cancel_reason="reason"),
    events.Replaced: _copy(pb.REPORT_KIND_REPLACED, "size", price="limit"),
    events.Withdrawn: _withdrawn,
    events.Held: _held,
    events.Elected: _copy(pb.REPORT_KIND_ELECTED),
    events.Allocated: _allocated,
    Restricted: _restriction,
    Reentered: _restriction,
    route_events.TimerStarted: _copy(pb.REPORT_KIND_TIMER_STARTED, "due"),
    route_events.TimerEnded: _copy(pb.REPORT_KIND_TIMER_ENDED, "due"),
    route_events.Routed: _copy(pb.REPORT_KIND_ROUTED, *_ROUTE),
    route_events.FilledAway: _filled_away,
    route_events.Returned: _copy(pb.REPORT_KIND_RETURNED, *_ROUTE),
    route_events.RouteStuck: _copy(pb.REPORT_KIND_ROUTE_STUCK, *_ROUTE),
}

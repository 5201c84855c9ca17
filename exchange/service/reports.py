"""The execution reports that an event gives rise to."""

from collections import Counter
from collections.abc import Callable
from typing import Any, Final

from exchange.engine import events, route_events
from exchange.engine.auctions import events as auction_events
from exchange.engine.auctions.state import StockOrder
from exchange.engine.complex.events import LegFill, LeggedIn, SpreadTrade
from exchange.engine.risk.events import Reentered, Restricted
from exchange.engine.rules import QUOTE_REPRICING
from exchange.engine.terms import CancelReason, Liquidity, Side
from exchange.journal.codec import Fields, Writer
from exchange.journal.ledger import OrderRecord
from exchange.journal.state import State, trade_id
from exchange.service.legs import named_series
from exchange.service.report import Report, report
from exchange.v1 import reports_pb2 as pb
from exchange.v1.types_pb2 import Rejection

_write_share: Final = Writer(pb.AccountShare.DESCRIPTOR)
write_rejection: Final = Writer(Rejection.DESCRIPTOR)


def reports_of(event: events.Event, state: State) -> list[Report]:
    """Ask once the ledger has taken the event in."""
    orders, details = state.ledger.orders, _DETAILS.get(type(event))
    if details is not None:
        about: Any = event
        member: str = about.member
        record = orders.get(event.order_id) if isinstance(event, events.OrderEvent) else None
        if record is not None and record.terms.member != member:
            record = None  # a refusal that named another member's order
        fields = details(event, record) if member else None
        return [] if fields is None else [report(event, member, record, fields)]
    found = []
    if isinstance(event, events.Trade | SpreadTrade):
        for side, party in ((Side.BUY, event.buyer), (Side.SELL, event.seller)):
            record = orders.get(party.order_id)
            if record is None or record.series == event.series:  # a leg's trade is told with its `LeggedIn`
                found.append(report(event, party.member, record, _fill(event, side, party, record)))
    elif isinstance(event, auction_events.StockStuck):
        for order_id, size in waiting_sizes(state.market.stock_orders[event.stock_id]).items():
            stuck = {"kind": pb.REPORT_KIND_STOCK_STUCK, "stock_id": event.stock_id, "size": size}
            found.append(report(event, orders[order_id].terms.member, orders[order_id], stuck))
    return found


def waiting_sizes(sent: StockOrder) -> Counter[str]:
    """How much of each order waits for this stock order."""
    sizes: Counter[str] = Counter()
    for match in sent.matches:
        sizes.update({match.first.order_id: match.size, match.second.order_id: match.size})
    return sizes


def rejected(event: events.Rejected, record: OrderRecord | None = None) -> Fields:
    return {"kind": pb.REPORT_KIND_REJECTED, "rejection": write_rejection(event)}


def _fill(
    trade: events.Trade | SpreadTrade, side: Side, party: events.Party, record: OrderRecord | None
) -> Fields:
    details: Fields = {
        "liquidity": party.liquidity,
        "fee": party.fee,
        "marketing_fee": party.marketing_fee,
        "mechanism": trade.mechanism,
    }
    if isinstance(trade, SpreadTrade) and record is not None:
        details["legs"] = _leg_executions(trade.legs, record)
    return _execution(trade, side, details)


def _legged_in(event: LeggedIn, record: OrderRecord) -> Fields:
    legs = _leg_executions(event.legs, record)
    return _execution(event, record.side, {"liquidity": event.liquidity, "fee": event.fee, "legs": legs})


def _execution(trade: events.Trade | SpreadTrade | LeggedIn, side: Side, execution: Fields) -> Fields:
    execution.update(trade_id=trade_id(trade), execution_id=f"{trade_id(trade)}-{side.name[0]}")
    lot = {"side": side, "size": trade.size, "price": trade.price}
    return {"kind": pb.REPORT_KIND_FILL, **lot, "execution": execution}


def _leg_executions(legs: list[LegFill], record: OrderRecord) -> list[Fields]:
    """`legs` are as the buyer of the canonical strategy trades them."""
    places = named_series(record.terms.series)
    return [
        {
            "series": leg.series,
            "side": leg.side if record.side is Side.BUY else _OTHER_SIDE[leg.side],
            "size": leg.size,
            "price": leg.price,
        }
        for leg in sorted(legs, key=lambda leg: places.index(leg.series))
    ]


def _stock_settled(event: auction_events.StockSettled, record: OrderRecord) -> Fields:
    kind = pb.REPORT_KIND_STOCK_SETTLED if event.executed else pb.REPORT_KIND_STOCK_NULLIFIED
    return {"kind": kind, "stock_id": event.stock_id, "size": event.size, "text": event.text}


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
    lot = {"series": allocation.series, "size": allocation.size}  # the event names no strategy
    return {"kind": pb.REPORT_KIND_ALLOCATED, **lot, "execution": execution}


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

    def details(event: object, record: OrderRecord | None) -> Fields:
        fields: Fields = {"kind": kind}
        for field, name in pairs:
            fields[field] = getattr(event, name)
        return fields

    return details


_OTHER_SIDE: Final = {Side.BUY: Side.SELL, Side.SELL: Side.BUY}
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
    auction_events.AuctionStarted: _copy(pb.REPORT_KIND_AUCTION_STARTED, "mechanism", "due"),
    auction_events.AuctionEnded: _copy(pb.REPORT_KIND_AUCTION_ENDED, "mechanism", "ending"),
    auction_events.StockPending: _copy(pb.REPORT_KIND_STOCK_PENDING, "stock_id", "size"),
    auction_events.StockSettled: _stock_settled,
    LeggedIn: _legged_in,
    Restricted: _restriction,
    Reentered: _restriction,
    route_events.TimerStarted: _copy(pb.REPORT_KIND_TIMER_STARTED, "due"),
    route_events.TimerEnded: _copy(pb.REPORT_KIND_TIMER_ENDED, "due"),
    route_events.Routed: _copy(pb.REPORT_KIND_ROUTED, *_ROUTE),
    route_events.FilledAway: _filled_away,
    route_events.Returned: _copy(pb.REPORT_KIND_RETURNED, *_ROUTE),
    route_events.RouteStuck: _copy(pb.REPORT_KIND_ROUTE_STUCK, *_ROUTE),
}

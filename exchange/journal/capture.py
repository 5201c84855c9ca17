"""State to snapshot. tests/journal/test_snapshot.py fails for any attribute that is forgotten here."""

from hashlib import sha256
from typing import Final

from exchange.engine.book import Book
from exchange.engine.interest import Interest, Order
from exchange.engine.market import Market, Route
from exchange.engine.series import OptionClass, Series
from exchange.engine.timers import RouteTimer, Timer
from exchange.journal.codec import Fields, Writer
from exchange.journal.ledger import OrderRecord
from exchange.journal.state import State
from exchange.v1.commands_pb2 import Command
from exchange.v1.snapshot_pb2 import Snapshot

write_terms: Final = Writer(Command.NewOrder.DESCRIPTOR)
_write_access: Final = Writer(Command.SetMarketAccess.DESCRIPTOR)
_class_fields: Final = Writer(Snapshot.OptionClass.DESCRIPTOR)
_write_venue: Final = Writer(Snapshot.Venue.DESCRIPTOR)
_write_interest: Final = Writer(Snapshot.Interest.DESCRIPTOR)


def capture(state: State) -> Snapshot:
    snapshot = capture_without_orders(state)
    for order_id, order in state.market.orders.items():
        snapshot.orders.add(**write_order(order), **for_reports(state.ledger.orders[order_id]))
    return snapshot


def capture_without_orders(state: State) -> Snapshot:
    fields: Fields = {
        "position": state.position,
        "orders_numbered": state.orders_numbered,
        "date_pinned": state.date_pinned,
        "members": [state.members[name] for name in sorted(state.members)],
        "last_trades": [state.last_trades[series] for series in sorted(state.last_trades)],
    }
    return Snapshot(**fields, **_market(state.market))


def state_hash(body: bytes) -> str:
    """The hash of a serialized snapshot."""
    return sha256(body).hexdigest()


def for_reports(record: OrderRecord) -> Fields:
    return {
        "size": record.size,
        "cancelled": record.cancelled,
        "filled_value": record.filled_value,
        "away_fills": record.away_fills,
    }


def _market(market: Market) -> Fields:
    return {
        "now": market.now,
        "business_date": market.business_date,
        "routing_on": market.routing_on,
        "classes": [write_class(options) for options in market.classes.values()],
        "series": [_series(series) for series in market.series.values()],
        "venues": [_write_venue(venue) for venue in market.venues.values()],
        "market_access": [_write_access(market.market_access[name]) for name in sorted(market.market_access)],
        "routes": [write_route(route) for route in market.routes.values()],
        "route_timers": [_timer(timer) for timer in market.timers.running()],
    }


def write_class(options: OptionClass) -> Fields:
    return {**_class_fields(options), "increments": options.increments.name}


def _series(series: Series) -> Fields:
    books = {"bids": _book(series.bids), "offers": _book(series.offers)}
    return {"symbol": series.symbol, "stamps": series.stamps, **books}


def _book(book: Book) -> Fields:
    quotes = [
        {"member": member, "interest": _interest(side), "cancel_if_repriced": side.cancel_if_repriced}
        for member, side in sorted(book.quotes.items())
    ]
    away = [
        {"venue": offer.venue.name, "price": offer.price, "size": offer.size, "firm": offer.firm}
        for offer in book.away.offers
    ]
    return {"quotes": quotes, "away": away}


def _interest(interest: Interest) -> Fields:
    fields = _write_interest(interest)
    if interest.level is None:
        fields.update(booked=0, displayed=0, shown=0, stamp=0)
    return fields


def write_order(order: Order) -> Fields:
    return {
        "terms": write_terms(order.terms),
        "interest": _interest(order),
        "filled": order.filled,
        "away": order.away,
        "routes_sent": order.routes_sent,
        "watching": order.watch_key != 0,
        "pending_cancel": order.pending_cancel,
    }


def write_route(route: Route) -> Fields:
    return {
        "route_id": route.route_id,
        "order_id": route.order.order_id,
        "venue": route.venue.name,
        "size": route.size,
        "price": route.price,
        "stuck": route.stuck,
    }


def _timer(timer: Timer) -> Fields:
    assert isinstance(timer, RouteTimer), f"a snapshot has no place for a {type(timer).__name__}"
    return {"order_id": timer.order.order_id, "due": timer.due, "routing_rule": timer.routing_rule}

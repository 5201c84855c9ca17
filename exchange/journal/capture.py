"""State to snapshot. tests/journal/test_snapshot.py fails for any attribute that is forgotten here."""

from hashlib import sha256
from typing import Final

from exchange.engine.book import Book
from exchange.engine.interest import Interest, Order
from exchange.engine.market import Market, Route
from exchange.engine.series import OptionClass, Series
from exchange.journal.codec import Fields, Writer
from exchange.journal.earlier import containers_of
from exchange.journal.ledger import OrderRecord
from exchange.journal.saved_risk import write_risk
from exchange.journal.saved_stock import write_stock
from exchange.journal.saved_timers import write_timers
from exchange.journal.state import State
from exchange.v1.commands_pb2 import Command
from exchange.v1.snapshot_pb2 import Snapshot

write_terms: Final = Writer(Command.NewOrder.DESCRIPTOR)
_write_access: Final = Writer(Command.SetMarketAccess.DESCRIPTOR)
_class_fields: Final = Writer(Snapshot.OptionClass.DESCRIPTOR)
_series_fields: Final = Writer(Snapshot.Series.DESCRIPTOR, without=("bids", "offers"))
_write_strategy: Final = Writer(Snapshot.Strategy.DESCRIPTOR)
_quote_fields: Final = Writer(Snapshot.QuoteSide.DESCRIPTOR, without=("interest",))
_write_venue: Final = Writer(Snapshot.Venue.DESCRIPTOR)
_write_interest: Final = Writer(Snapshot.Interest.DESCRIPTOR)
_CONTAINERS: Final = sorted(containers_of(Snapshot.DESCRIPTOR))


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
        "containers": _CONTAINERS,
    }
    return Snapshot(**fields, **_market(state.market))


def state_hash(body: bytes) -> str:
    """The hash of a serialized snapshot."""
    return sha256(body).hexdigest()


def for_reports(record: OrderRecord) -> Fields:
    return {
        "size": record.size,
        "stop_price": record.stop_price,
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
        "strategies": [_write_strategy(strategy) for strategy in market.strategies.values()],
        "venues": [_write_venue(venue) for venue in market.venues.values()],
        "market_access": [_write_access(market.market_access[name]) for name in sorted(market.market_access)],
        "routes": [write_route(route) for route in market.routes.values()],
        "timers": write_timers(market),
        "session": market.session,
        **write_risk(market),
        **write_stock(market),
    }


def write_class(options: OptionClass) -> Fields:
    return {**_class_fields(options), "increments": options.increments.name}


def _series(series: Series) -> Fields:
    return {**_series_fields(series), "bids": _book(series.bids), "offers": _book(series.offers)}


def _book(book: Book) -> Fields:
    quotes = [{**_quote_fields(side), "interest": _interest(side)} for _, side in sorted(book.quotes.items())]
    away = [
        {"venue": offer.venue.name, "price": offer.price, "size": offer.size, "firm": offer.firm}
        for offer in book.away.offers
    ]
    leg = book.legging
    legging = None if leg is None else {"order_id": leg.order_id, "interest": _interest(leg)}
    return {"quotes": quotes, "away": away, "legging": legging}


def _interest(interest: Interest) -> Fields:
    fields = _write_interest(interest)
    if interest.level is None:
        is_in_line = isinstance(interest, Order) and (interest.stop != 0 or interest.auction is not None)
        fields.update(booked=0, displayed=0, shown=0, stamp=interest.stamp if is_in_line else 0)
    return fields


def write_order(order: Order) -> Fields:
    return {
        "terms": write_terms(order.terms),
        "interest": _interest(order),
        "filled": order.filled,
        "away": order.away,
        "routes_sent": order.routes_sent,
        "watching": order.watch_key != 0 and order.stop == 0,
        "stop": order.stop,
        "dnr_today": order.dnr_today,
        "pending_cancel": order.pending_cancel or 0,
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

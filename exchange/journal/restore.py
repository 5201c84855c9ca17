"""Snapshot to state. Indexes and totals are not stored, but built again as interest is put back."""

from typing import Final

from exchange.engine.book import Book
from exchange.engine.increments import INCREMENTS
from exchange.engine.interest import Interest, Order, QuoteSide, stamp_of
from exchange.engine.market import Market, Route
from exchange.engine.series import OptionClass, Series
from exchange.engine.symbols import canonical, parse_symbol
from exchange.engine.terms import CancelReason, PostOnly, Session
from exchange.journal.codec import Reader, Writer, builder
from exchange.journal.ledger import OrderRecord
from exchange.journal.saved_risk import restore_risk
from exchange.journal.saved_timers import restore_timer
from exchange.journal.state import State
from exchange.v1.commands_pb2 import Command
from exchange.v1.journal_pb2 import Entry
from exchange.v1.snapshot_pb2 import Snapshot

_build_terms: Final = builder(Command.NewOrder.DESCRIPTOR)
_build_access: Final = builder(Command.SetMarketAccess.DESCRIPTOR)
_read_class: Final = Reader(Snapshot.OptionClass.DESCRIPTOR)
_trade_fields: Final = Writer(Snapshot.LastTrade.DESCRIPTOR)
_read_series: Final = Reader(Snapshot.Series.DESCRIPTOR, without=("symbol", "bids", "offers"))


def restore(snapshot: Snapshot) -> State:
    state = State()
    state.position = snapshot.position
    state.orders_numbered = snapshot.orders_numbered
    state.date_pinned = snapshot.date_pinned
    for member in snapshot.members:
        state.administer(Entry(put_member=member))
    state.last_trades.update((trade.series, _trade_fields(trade)) for trade in snapshot.last_trades)
    _settings(state.market, snapshot)
    _interest(state, snapshot)
    _routing(state.market, snapshot)
    restore_risk(state.market, snapshot)
    for timer in snapshot.timers:
        restore_timer(state.market, timer)
    return state


def _settings(market: Market, snapshot: Snapshot) -> None:
    market.now = snapshot.now
    market.business_date = snapshot.business_date
    market.routing_on = snapshot.routing_on
    market.session = Session(snapshot.session)
    market.market_access.update((limits.member, _build_access(limits)) for limits in snapshot.market_access)
    for saved in snapshot.venues:
        venue = market.venue(saved.name)
        venue.self_help, venue.silent, venue.routable = saved.self_help, saved.silent, saved.routable
    for settings in snapshot.classes:
        fields = _read_class(settings)
        options = market.classes[settings.root] = OptionClass(fields.pop("root"))
        for name, value in {**fields, "increments": INCREMENTS[settings.increments]}.items():
            setattr(options, name, value)


def _interest(state: State, snapshot: Snapshot) -> None:
    market = state.market
    resting: list[Interest] = []
    for saved in snapshot.series:
        series = _series(market, saved)
        resting += _book(market, series.bids, saved.bids) + _book(market, series.offers, saved.offers)
    resting += [_order(state, saved_order) for saved_order in snapshot.orders]
    for interest in sorted(resting, key=stamp_of):
        if isinstance(interest, Order) and interest.stop:
            interest.book.stops.add(interest, -interest.stop)
        elif interest.stamp:
            interest.book.add(interest)
    for series in market.series.values():
        market.update_watch(series)


def _series(market: Market, saved: Snapshot.Series) -> Series:
    contract = parse_symbol(saved.symbol)
    options = market.classes[contract.root]
    series = market.series[saved.symbol] = Series(saved.symbol, contract.expiry.isoformat(), options)
    series.expired = series.expiry < market.business_date
    for name, value in _read_series(saved).items():
        setattr(series, name, value)
    options.series.append(series)
    return series


def _book(market: Market, book: Book, saved: Snapshot.Book) -> list[Interest]:
    for offer in saved.away:
        book.away.quote(market.venue(offer.venue), offer.price, offer.size, offer.firm)
        book.away.offers[-1].price = offer.price  # it keeps its price when all its size has been routed to
    for quote in saved.quotes:
        side = book.quotes[quote.member] = QuoteSide(book, quote.member, 0, 0, quote.cancel_if_repriced)
        side.post_only = PostOnly(quote.post_only)
        _fill_in(side, quote.interest)
    return list(book.quotes.values())


def _fill_in(interest: Interest, saved: Snapshot.Interest) -> None:
    interest.own_limit = saved.own_limit
    interest.limit = saved.limit
    interest.ranges = saved.ranges
    interest.total = saved.total
    interest.open = saved.open
    interest.display_size = saved.display_size
    interest.booked = saved.booked
    interest.displayed = saved.displayed
    interest.shown = saved.shown
    interest.stamp = saved.stamp


def _order(state: State, saved: Snapshot.Order) -> Order:
    terms = _build_terms(saved.terms)
    book = state.market.series[canonical(terms.series)].book(terms.side)
    order = state.market.orders[terms.order_id] = Order(book, terms)
    _fill_in(order, saved.interest)
    order.filled = saved.filled
    order.away = saved.away
    order.routes_sent = saved.routes_sent
    order.pending_cancel = CancelReason(saved.pending_cancel) if saved.pending_cancel else None
    order.stop = saved.stop
    order.dnr_today = saved.dnr_today
    if saved.watching:
        book.watchlist.add(order, order.limit)
    state.ledger.add(_record(order, saved))
    return order


def _record(order: Order, saved: Snapshot.Order) -> OrderRecord:
    record = OrderRecord(order.terms, order.book.series.symbol)
    record.size = saved.size
    record.limit = order.limit_price()
    record.display_size = order.display_size
    record.open = order.open
    record.away = order.away
    record.filled = order.filled
    record.cancelled = saved.cancelled
    record.filled_value = saved.filled_value
    record.routes_sent = order.routes_sent
    record.away_fills = saved.away_fills
    record.pending_cancel = order.pending_cancel
    record.stop_price = saved.stop_price
    record.awaits_election = order.stop != 0
    if order.book.series.is_open():
        record.booked = order.book.sign * order.booked
        record.displayed = order.book.sign * order.displayed
        record.shown = order.shown
    record.stamp = order.stamp
    return record


def _routing(market: Market, snapshot: Snapshot) -> None:
    for saved in snapshot.routes:
        order, venue = market.orders[saved.order_id], market.venue(saved.venue)
        route = market.routes[saved.route_id] = Route(saved.route_id, order, venue, saved.size, saved.price)
        route.stuck = saved.stuck
        venue.stuck_routes += saved.stuck
    for series in market.series.values():
        series.bids.away.find_best()
        series.offers.away.find_best()

"""Snapshot to state. Indexes and totals are not stored, but built again as interest is put back.

Each object is made with the engine's defaults, and then given what the snapshot has of it.
"""

from typing import Any, Final

from exchange.engine.away import AwayOffer
from exchange.engine.book import Book
from exchange.engine.commands import NewOrder
from exchange.engine.complex.legging_orders import place
from exchange.engine.complex.lookup import register
from exchange.engine.complex.notation import canonical_legs, is_stock, is_strategy, read_legs, write_legs
from exchange.engine.complex.strategy import OptionLeg, Strategy
from exchange.engine.increments import INCREMENTS
from exchange.engine.interest import Interest, Order, QuoteSide, stamp_of
from exchange.engine.market import Market, Route
from exchange.engine.prices import UNBOUNDED
from exchange.engine.series import OptionClass, Series
from exchange.engine.symbols import canonical, parse_symbol
from exchange.journal.codec import Reader, Writer, builder
from exchange.journal.ledger import OrderRecord
from exchange.journal.saved_risk import restore_risk
from exchange.journal.saved_stock import restore_stock
from exchange.journal.saved_timers import restore_timers
from exchange.journal.state import State
from exchange.v1.commands_pb2 import Command
from exchange.v1.journal_pb2 import Entry
from exchange.v1.snapshot_pb2 import Snapshot

_build_terms: Final = builder(Command.NewOrder.DESCRIPTOR)
_build_access: Final = builder(Command.SetMarketAccess.DESCRIPTOR)
_trade_fields: Final = Writer(Snapshot.LastTrade.DESCRIPTOR)


def _only(descriptor: Any, *names: str) -> Reader:
    return Reader(descriptor, without=[field.name for field in descriptor.fields if field.name not in names])


_STATE: Final = _only(Snapshot.DESCRIPTOR, "position", "orders_numbered", "date_pinned")
_MARKET: Final = _only(Snapshot.DESCRIPTOR, "now", "business_date", "routing_on", "session")
_VENUE: Final = Reader(Snapshot.Venue.DESCRIPTOR, without=("name",))
_CLASS: Final = Reader(Snapshot.OptionClass.DESCRIPTOR, without=("root", "increments"))
_SERIES: Final = Reader(Snapshot.Series.DESCRIPTOR, without=("symbol", "bids", "offers"))
_STRATEGY: Final = Reader(Snapshot.Strategy.DESCRIPTOR, without=("symbol",))
_AWAY: Final = Reader(Snapshot.AwayOffer.DESCRIPTOR, without=("venue",))
_INTEREST: Final = Reader(Snapshot.Interest.DESCRIPTOR)
_QUOTE: Final = Reader(Snapshot.QuoteSide.DESCRIPTOR, without=("member", "interest"))
_FOR_REPORTS: Final = ("size", "stop_price", "cancelled", "filled_value", "away_fills")
_ORDER: Final = Reader(Snapshot.Order.DESCRIPTOR, without=("terms", "interest", "watching", *_FOR_REPORTS))
_RECORD: Final = _only(Snapshot.Order.DESCRIPTOR, *_FOR_REPORTS)


def restore(snapshot: Snapshot) -> State:
    state = State()
    _STATE.fill_in(state, snapshot)
    for member in snapshot.members:
        state.administer(Entry(put_member=member))
    state.last_trades.update((trade.series, _trade_fields(trade)) for trade in snapshot.last_trades)
    market = state.market
    _settings(market, snapshot)
    interest = _interest(market, snapshot)
    restore_timers(market, snapshot.timers)
    _put_back(market, interest)
    _legging_orders(market, snapshot)
    _routing(market, snapshot)
    restore_stock(market, snapshot)
    restore_risk(market, snapshot)
    for order, saved in zip(market.orders.values(), snapshot.orders, strict=True):
        state.ledger.add(_record(order, saved))
    return state


def make_strategy(market: Market, symbol: str) -> Strategy:
    """Without the checks of entry, which it passed under the rules and settings of its day."""
    legs = read_legs(symbol) or []
    options = [OptionLeg(market.series[name], ratio) for ratio, name in legs if not is_stock(name)]
    return Strategy(symbol, options, sum(ratio for ratio, name in legs if is_stock(name)))


def _settings(market: Market, snapshot: Snapshot) -> None:
    _MARKET.fill_in(market, snapshot)
    market.market_access.update((limits.member, _build_access(limits)) for limits in snapshot.market_access)
    for saved in snapshot.venues:
        _VENUE.fill_in(market.venue(saved.name), saved)
    for settings in snapshot.classes:
        options = market.classes[settings.root] = OptionClass(settings.root)
        _CLASS.fill_in(options, settings)
        if settings.HasField("increments"):
            options.increments = INCREMENTS[settings.increments]


def _interest(market: Market, snapshot: Snapshot) -> list[Interest]:
    quotes: list[Interest] = []
    for saved in snapshot.series:
        series = _series(market, saved)
        quotes += _book(market, series.bids, saved.bids) + _book(market, series.offers, saved.offers)
    for saved_strategy in snapshot.strategies:
        strategy = make_strategy(market, saved_strategy.symbol)
        _STRATEGY.fill_in(strategy, saved_strategy)
        register(market, strategy)
    return [*quotes, *(_order(market, saved_order) for saved_order in snapshot.orders)]


def _put_back(market: Market, everything: list[Interest]) -> None:
    for interest in sorted(everything, key=stamp_of):
        if isinstance(interest, Order) and interest.stop:
            interest.book.stops.add(interest, -interest.stop)
        elif interest.stamp and not (isinstance(interest, Order) and interest.auction):
            interest.book.add(interest)
    for series in market.series.values():
        market.update_watch(series)


def _series(market: Market, saved: Snapshot.Series) -> Series:
    contract = parse_symbol(saved.symbol)
    options = market.classes[contract.root]
    series = market.series[saved.symbol] = Series(saved.symbol, contract.expiry.isoformat(), options)
    series.expired = series.expiry < market.business_date
    _SERIES.fill_in(series, saved)
    options.series.append(series)
    return series


def _book(market: Market, book: Book, saved: Snapshot.Book) -> list[Interest]:
    for offer in saved.away:
        book.away.offers.append(AwayOffer(market.venue(offer.venue)))
        _AWAY.fill_in(book.away.offers[-1], offer)
    for quote in saved.quotes:
        side = book.quotes[quote.member] = QuoteSide(book, quote.member, 0, 0, False)
        _QUOTE.fill_in(side, quote)
        _INTEREST.fill_in(side, quote.interest)
    return list(book.quotes.values())


def _legging_orders(market: Market, snapshot: Snapshot) -> None:
    for series, saved in zip(market.series.values(), snapshot.series, strict=True):
        for book, side in ((series.bids, saved.bids), (series.offers, saved.offers)):
            if side.HasField("legging"):
                parent, interest = market.orders[side.legging.order_id], side.legging.interest
                order = place(book, parent, interest.open, interest.limit, interest.stamp)
                _INTEREST.fill_in(order, interest)


def _book_of(market: Market, terms: NewOrder) -> Book:
    if not is_strategy(terms.series):
        return market.series[canonical(terms.series)].book(terms.side)
    book = market.strategies[write_legs(canonical_legs(read_legs(terms.series) or []))].book_for(terms)
    assert book is not None
    return book


def _order(market: Market, saved: Snapshot.Order) -> Order:
    terms = _build_terms(saved.terms)
    book = _book_of(market, terms)
    order = market.orders[terms.order_id] = Order(book, terms)
    _ORDER.fill_in(order, saved)
    _INTEREST.fill_in(order, saved.interest)
    if saved.watching:
        book.watchlist.add(order, order.limit)
    return order


def _record(order: Order, saved: Snapshot.Order) -> OrderRecord:
    record = OrderRecord(order.terms, order.book.series.symbol)
    _RECORD.fill_in(record, saved)
    record.limit = order.limit_price()
    record.display_size = order.display_size
    record.open = order.open
    record.away = order.away
    record.filled = order.filled
    record.routes_sent = order.routes_sent
    record.pending_cancel = order.pending_cancel
    record.awaits_election = order.stop != 0
    record.auction_id = "" if order.auction is None else order.auction.agency.order_id
    record.stamp = order.stamp if order.auction is None else 0
    record.held = record.stamp != 0
    if order.level is not None and order.book.series.is_open() and order.booked != UNBOUNDED:
        record.held = False
        record.booked = order.book.sign * order.booked
        record.displayed = order.book.sign * order.displayed
        record.shown = order.shown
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

"""Events made from the engine's state, with its signed prices turned back into real ones."""

from exchange.engine import rules
from exchange.engine.away import Venue
from exchange.engine.control_events import StateChanged, TradingChanged
from exchange.engine.events import Booked, Exposed, Held, Replaced, Withdrawn
from exchange.engine.interest import Interest, Order, QuoteSide
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.route_events import VenueChanged
from exchange.engine.series import OptionClass, Series
from exchange.engine.terms import CancelReason


def booked(market: Market, interest: Interest, rule: str) -> None:
    book = interest.book
    if interest.level is None or not book.series.is_open() or interest.booked == UNBOUNDED:
        held(market, interest, rule)
        return
    event = Booked(
        market.now,
        rule,
        book.series.symbol,
        interest.member,
        interest.order_id,
        book.side,
        interest.limit_price(),
        book.signed(interest.booked),
        book.signed(interest.displayed),
        interest.open,
        interest.shown,
        interest.stamp,
    )
    market.emit(event)


def held(market: Market, interest: Interest, rule: str) -> None:
    book, limit = interest.book, interest.limit_price()
    who = (book.series.symbol, interest.member, interest.order_id)
    market.emit(Held(market.now, rule, *who, book.side, limit, interest.open, interest.stamp))


def withdrawn(market: Market, quote: QuoteSide, reason: CancelReason, rule: str) -> None:
    book = quote.book
    market.emit(Withdrawn(market.now, rule, book.series.symbol, quote.member, book.side, quote.open, reason))


def exposed(market: Market, order: Order, rule: str) -> None:
    book = order.book
    symbol, price = book.series.symbol, book.signed(order.booked)
    market.emit(
        Exposed(market.now, rule, symbol, order.member, order.order_id, book.side, order.shown, price)
    )


def size_changed(market: Market, order: Order) -> None:
    """Options 5 §4(a): an order held back by an away market is exposed again when its size changes."""
    held_back = order.booked != order.displayed or order.timer is not None
    if held_back and order.level is not None and order.book.series.is_open():
        exposed(market, order, rules.ROUTING)


def replaced(market: Market, order: Order, kept_priority: bool, rule: str = rules.REPLACE) -> None:
    event = Replaced(
        market.now,
        rule,
        order.book.series.symbol,
        order.member,
        order.order_id,
        order.total,
        order.limit_price(),
        order.display_size,
        order.open,
        kept_priority,
        order.book.signed(order.stop),
    )
    market.emit(event)


def venue_changed(market: Market, venue: Venue) -> None:
    firm, name = venue.is_firm(), venue.name
    market.emit(
        VenueChanged(
            market.now, rules.NON_FIRM, "", name, firm, venue.routable, venue.self_help, venue.silent
        )
    )


def state_changed(market: Market, series: Series, rule: str) -> None:
    cause = series.halt_cause or series.options.halt_cause
    market.emit(
        StateChanged(market.now, rule, series.symbol, series.state, series.closing_only, series.halted, cause)
    )


def trading_changed(market: Market, options: OptionClass, rule: str) -> None:
    halt = (options.halted, options.halt_cause)
    market.emit(
        TradingChanged(
            market.now, rule, "", options.root, options.session, *halt, options.limit_state, options.fast
        )
    )

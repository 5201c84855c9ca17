"""Trading stops and starts again: in one class by a halt, or everywhere by a restart."""

from exchange.engine import announce, rules
from exchange.engine.control_events import TradingChanged
from exchange.engine.controls import Halt, Restart, Resume
from exchange.engine.interest import Order, stamp_of
from exchange.engine.listing import find_class
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.protection import post, resting_rule, trade_and_book
from exchange.engine.quotes import withdraw_all
from exchange.engine.removal import cancel, end_timer, lift
from exchange.engine.route_timers import search
from exchange.engine.series import Series
from exchange.engine.terms import CancelReason


def halt(market: Market, command: Halt) -> None:
    options = find_class(market, command.root)
    if options is None:
        return
    options.halted = True
    options.halt_cause = command.cause
    market.emit(TradingChanged(market.now, rules.HALT, "", options.root, True, command.cause))
    withdraw_all(market, options, CancelReason.HALT, rules.HALT)
    for series in options.series:
        for order in _resting_orders(series):
            end_timer(market, order, False)


def hold(market: Market, order: Order, routed_at: int) -> None:
    """Rest size that returns during a halt. It neither trades nor shows until trading resumes.

    A Market Order has no price of its own, so it waits at the one at which it was routed.
    """
    price = order.book.sign * routed_at if order.limit == UNBOUNDED else order.limit
    post(market, order, price, price, rules.HALT)


def resume(market: Market, command: Resume) -> None:
    """The orders trade and book as on arrival, oldest first, and FIND as DNR."""
    options = find_class(market, command.root)
    if options is None or not options.halted:
        return
    options.halted = False
    options.halt_cause = ""
    market.emit(TradingChanged(market.now, rules.HALT, "", options.root, False, ""))
    for series in options.series:
        orders = _resting_orders(series)
        for order in orders:
            lift(market, order)
        for order in orders:
            trade_and_book(market, order, resting_rule(order))
            search(market, order, rules.SRCH.resting)


def restart(market: Market, command: Restart) -> None:
    """Nobody could manage quotes while the exchange was down, and the away quotes may be stale.

    Timers that fell due meanwhile wait for the clock to advance, which gives the venues time to speak.
    """
    market.now = max(market.now, command.time)
    for options in market.classes.values():
        withdraw_all(market, options, CancelReason.RESTART, rules.QUOTES)
    for order in [order for order in market.orders.values() if order.terms.cancel_on_disconnect]:
        cancel(market, order, CancelReason.DISCONNECT, "")
    for venue in market.venues.values():
        venue.routable = False
        announce.venue_changed(market, venue)


def _resting_orders(series: Series) -> list[Order]:
    resting = sorted(series.bids.resting() + series.offers.resting(), key=stamp_of)
    return [interest for interest in resting if isinstance(interest, Order)]

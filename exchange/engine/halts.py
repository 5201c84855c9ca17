"""Halts (Options 3 §9), Limit and Straddle States (§9(d)), and fast markets (§6(c))."""

from exchange.engine import announce, rules
from exchange.engine.checks import Problem, refuse_setting, reject
from exchange.engine.class_controls import Halt, Resume, SetFastMarket, SetLimitState
from exchange.engine.interest import Order
from exchange.engine.listing import find_class, find_series
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.removal import cancel, cancellable, withdraw_in
from exchange.engine.series import Series
from exchange.engine.states import barred_state, review_state, suspend
from exchange.engine.symbols import canonical
from exchange.engine.terms import CancelReason, RejectReason, RequestKind, TradingState


def halt(market: Market, command: Halt) -> None:
    halted = _switch(market, command.root, command.series, True, command.cause)
    affected = set(halted)
    for order in cancellable(market) if halted else []:
        if _is_cancelled_by_halt(order) and order.book.series in affected:
            cancel(market, order, CancelReason.HALT, rules.MARKET_ORDER)
    for series in halted:
        series.opens_without_quote = False
        withdraw_in(market, series, None, CancelReason.HALT, rules.HALT)
        _review(market, series, bool(command.series))


def resume(market: Market, command: Resume) -> None:
    for series in _switch(market, command.root, command.series, False, ""):
        if command.without_quote and not series.is_open() and barred_state(series) is None:
            series.opens_without_quote = True
        _review(market, series, bool(command.series))


def set_limit_state(market: Market, command: SetLimitState) -> None:
    name = canonical(command.underlying)
    classes = [options for options in market.classes.values() if options.underlying == name]
    for options in classes or filter(None, [find_class(market, name)]):
        options.limit_state = command.state
        announce.trading_changed(market, options, rules.LIMIT_STATE)
        for series in options.series:
            review_state(market, series, rules.LIMIT_STATE)


def set_fast_market(market: Market, command: SetFastMarket) -> None:
    options = find_class(market, command.root)
    if options is None:
        return
    if command.rotate and not command.on:
        problem = Problem(
            RejectReason.NOT_FAST, "a rotation is ordered only in a fast market", rules.FAST_MARKET
        )
        reject(market, RequestKind.OPERATION, problem)
        return
    options.fast = command.on
    announce.trading_changed(market, options, rules.FAST_MARKET)
    for series in options.series:
        if command.rotate and series.is_open():
            suspend(market, series, rules.FAST_MARKET)


def _is_cancelled_by_halt(order: Order) -> bool:
    """§7(a). The time-out does not run while a Market Order waits for an opening, but the choice holds."""
    is_market = order.own_limit == UNBOUNDED and order.stop == 0
    return order.timeout is not None or (order.terms.timed_cancel and is_market)


def _switch(market: Market, root: str, symbol: str, halted: bool, cause: str) -> list[Series]:
    """Set or clear the halt of a class or of one series, and give the series that it concerns."""
    if root and symbol:
        refuse_setting(market, "name a class or a series, not both")
    elif symbol:
        if (series := find_series(market, symbol)) is not None:
            series.halted, series.halt_cause = halted, cause
            return [series]
    elif (options := find_class(market, root)) is not None:
        options.halted, options.halt_cause = halted, cause
        announce.trading_changed(market, options, rules.HALT)
        return options.series
    return []


def _review(market: Market, series: Series, is_own_halt: bool) -> None:
    before: TradingState = series.state
    review_state(market, series, rules.HALT)
    if is_own_halt and series.state is before:  # something else bars it too, but the halt is on record
        announce.state_changed(market, series, rules.HALT)

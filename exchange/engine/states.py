"""A series stops trading, or waits for something else. Only the Opening Process opens it."""

from exchange.engine import announce, rules
from exchange.engine.auctions.conclusion import end_by_halt
from exchange.engine.interest import Interest, Order, stamp_of
from exchange.engine.market import Market
from exchange.engine.protection import hold
from exchange.engine.removal import stop_timeout
from exchange.engine.series import Series
from exchange.engine.terms import Session, TradingState


def barred_state(series: Series) -> TradingState | None:
    """The state that keeps a series from trading and from opening, if any does."""
    options = series.options
    if series.expired:
        return TradingState.EXPIRED
    if options.session is Session.CLOSED:
        return TradingState.CLOSED
    if series.halted or options.halted:
        return TradingState.HALTED
    return TradingState.PREOPEN if options.session is Session.PREOPEN else None


def review_state(market: Market, series: Series, rule: str) -> None:
    """Call this when something that bars trading, or opening, has begun or ended."""
    is_under_way = series.is_open() or series.state is TradingState.OPENING
    if barred_state(series) is not None or not is_under_way:
        suspend(market, series, rule)
    elif not series.is_open():
        market.stirred[series] = None


def suspend(market: Market, series: Series, rule: str) -> None:
    """Stop trading or price discovery. The series opens again as soon as it can."""
    was_open = series.is_open()
    stop_discovery(series)
    end_by_halt(market, series)
    for book in (series.bids, series.offers):
        if book.legging is not None:
            book.legging.withdraw(market)
    set_state(market, series, barred_state(series) or TradingState.PREOPEN, rule)
    for interest in oldest_first(series) if was_open else []:
        hold(market, interest, rule or rules.ELIGIBLE_INTEREST)
        if isinstance(interest, Order):
            stop_timeout(interest)
    market.stirred[series] = None


def set_state(market: Market, series: Series, state: TradingState, rule: str) -> None:
    if series.state is not state:
        series.state = state
        market.watched[series.symbol] = series  # the aftermath drops it, once it has seen to any stops
        announce.state_changed(market, series, rule)


def stop_discovery(series: Series) -> None:
    if series.discovery is not None:
        series.discovery.running = False
        series.discovery = None


def oldest_first(series: Series) -> list[Interest]:
    return sorted(series.bids.resting() + series.offers.resting(), key=stamp_of)

"""The trading day, and what ends with it (Options 3 §7, Supplementary Material .02)."""

from exchange.engine import announce, rules
from exchange.engine.checks import check_date, reject
from exchange.engine.class_controls import CorporateAction, SetClosingOnly, SetSession
from exchange.engine.controls import SetBusinessDate
from exchange.engine.entry_checks import opens_position
from exchange.engine.interest import Order
from exchange.engine.listing import find_class, find_series
from exchange.engine.market import Market
from exchange.engine.removal import cancel, cancellable, withdraw_in
from exchange.engine.series import OptionClass
from exchange.engine.states import review_state
from exchange.engine.terms import CancelReason, RequestKind, Session, TimeInForce


def set_session(market: Market, command: SetSession) -> None:
    if command.root:
        classes = list(filter(None, [find_class(market, command.root)]))
    else:
        market.session = command.session
        classes = list(market.classes.values())
    classes = [options for options in classes if options.session is not command.session]
    if command.session is Session.CLOSED:
        # Any later date sorts after this, and the day itself before.
        _end_day(market, classes, market.business_date + "+")
    for options in classes:
        options.session = command.session
        announce.trading_changed(market, options, "")
        for series in options.series:
            series.opens_without_quote = False
            review_state(market, series, "")


def set_business_date(market: Market, command: SetBusinessDate) -> None:
    problem = check_date(command.date)
    if problem is not None:
        reject(market, RequestKind.OPERATION, problem)
        return
    is_new_day = "" < market.business_date < command.date
    market.business_date = command.date
    if is_new_day:
        _end_day(market, list(market.classes.values()), command.date)
        for firm in market.firms.values():
            firm.size_today = firm.value_today = 0
    else:
        _expire_series(market, command.date)
    for series in market.series.values():
        if series.expired != (series.expiry < command.date):
            series.expired = not series.expired
            review_state(market, series, "")
        elif not series.is_open():
            market.stirred[series] = None  # the valid width depends on the time to expiry


def corporate_action(market: Market, command: CorporateAction) -> None:
    options = find_class(market, command.root)
    for order in cancellable(market):
        if order.book.series.options is options and _outlasts_day(order):
            cancel(market, order, CancelReason.CORPORATE_ACTION, _rule(order))


def set_closing_only(market: Market, command: SetClosingOnly) -> None:
    series = find_series(market, command.series)
    if series is None:
        return
    series.closing_only = command.on
    announce.state_changed(market, series, rules.CLOSING_ONLY)
    for order in cancellable(market) if command.on else []:
        own = order.book.series
        if (own is series or own in series.strategies) and opens_position(order.terms):
            cancel(market, order, CancelReason.CLOSING_ONLY, rules.CLOSING_ONLY)


def _end_day(market: Market, classes: list[OptionClass], next_day: str) -> None:
    """Quotes go, and every order that will not be good on `next_day`."""
    ending = set(classes)
    for order in cancellable(market):
        if order.book.series.options not in ending:
            continue
        order.dnr_today = False
        if not _outlasts_day(order) or "" < order.terms.expire_date < next_day:
            cancel(market, order, CancelReason.END_OF_DAY, _rule(order))
        elif order.book.series.expiry < next_day:
            cancel(market, order, CancelReason.SERIES_EXPIRED, _rule(order))
    for options in classes:
        for series in options.series:
            withdraw_in(market, series, None, CancelReason.END_OF_DAY, rules.QUOTES)


def _expire_series(market: Market, today: str) -> None:
    """For the first business date, before which no series counted as expired."""
    for order in cancellable(market):
        if order.book.series.expiry < today:
            cancel(market, order, CancelReason.SERIES_EXPIRED, _rule(order))
    for series in market.series.values():
        if series.expiry < today:
            withdraw_in(market, series, None, CancelReason.SERIES_EXPIRED, rules.QUOTES)


def _outlasts_day(order: Order) -> bool:
    return order.terms.time_in_force in (TimeInForce.GTC, TimeInForce.GTD)


def _rule(order: Order) -> str:
    if not _outlasts_day(order):
        return rules.DAY
    return rules.GOOD_TILL_DATE if order.terms.expire_date else rules.GOOD_TILL_CANCELED

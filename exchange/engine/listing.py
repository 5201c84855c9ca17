"""Series are listed, and they and their classes are found."""

from exchange.engine.checks import Problem, refuse_setting, reject, unknown_series
from exchange.engine.class_controls import DefineClass
from exchange.engine.class_settings import define_class
from exchange.engine.control_events import SeriesListed
from exchange.engine.controls import ListSeries
from exchange.engine.market import Market
from exchange.engine.series import OptionClass, Series
from exchange.engine.states import barred_state, suspend
from exchange.engine.symbols import canonical, parse_symbol
from exchange.engine.terms import LimitState, RejectReason, RequestKind


def list_series(market: Market, command: ListSeries) -> None:
    """Listing a series again changes nothing."""
    symbol = canonical(command.series)
    if symbol in market.series:
        return
    try:
        contract = parse_symbol(symbol)
    except ValueError as error:
        refuse_setting(market, str(error))
        return
    if contract.root not in market.classes:
        define_class(market, DefineClass(root=contract.root))
    options = market.classes[contract.root]
    series = market.series[symbol] = Series(symbol, contract.expiry.isoformat(), options)
    series.expired = series.expiry < market.business_date
    options.series.append(series)
    market.emit(SeriesListed(market.now, "", symbol))
    if barred_state(series) is not None or options.limit_state is not LimitState.NORMAL:
        suspend(market, series, "")


def find_class(market: Market, root: str) -> OptionClass | None:
    """The class, or a rejection."""
    options = market.classes.get(canonical(root))
    if options is None:
        problem = Problem(RejectReason.UNKNOWN_CLASS, f"the class {root[:40]!r} is not listed")
        reject(market, RequestKind.OPERATION, problem)
    return options


def find_series(market: Market, symbol: str) -> Series | None:
    """The series, or a rejection."""
    series = market.find_series(symbol)
    if series is None:
        reject(market, RequestKind.OPERATION, unknown_series(symbol))
    return series

"""Classes, series and the business date."""

from datetime import date

from exchange.engine.checks import Problem, reject
from exchange.engine.control_events import ClassDefined, SeriesListed
from exchange.engine.controls import MILLISECOND, SECOND, DefineClass, ListSeries, SetBusinessDate
from exchange.engine.increments import INCREMENTS
from exchange.engine.market import Market
from exchange.engine.series import OptionClass, Series
from exchange.engine.symbols import canonical, is_root, parse_symbol
from exchange.engine.terms import RejectReason, RequestKind


def define_class(market: Market, command: DefineClass) -> None:
    root = canonical(command.root)
    fault = _fault_in_settings(market, root, command)
    if fault:
        _refuse(market, fault)
        return
    options = market.classes.setdefault(root, OptionClass(root))
    if command.underlying:
        options.underlying = canonical(command.underlying)
    if command.increments is not None:
        options.increments = INCREMENTS[command.increments]
    if command.pmm is not None:
        options.pmm = command.pmm
    if command.route_timer is not None:
        options.route_timer = command.route_timer
    if command.pro_rata is not None:
        options.pro_rata = command.pro_rata
    market.emit(ClassDefined(market.now, "", "", root))


def list_series(market: Market, command: ListSeries) -> None:
    """Listing a series again changes nothing."""
    symbol = canonical(command.series)
    if symbol in market.series:
        return
    try:
        contract = parse_symbol(symbol)
    except ValueError as error:
        _refuse(market, str(error))
        return
    if contract.root not in market.classes:
        define_class(market, DefineClass(root=contract.root))
    options = market.classes[contract.root]
    series = market.series[symbol] = Series(symbol, contract.expiry.isoformat(), options)
    series.expired = series.expiry < market.business_date
    options.series.append(series)
    market.emit(SeriesListed(market.now, "", symbol))


def set_business_date(market: Market, command: SetBusinessDate) -> None:
    try:
        market.business_date = date.fromisoformat(command.date).isoformat()
    except ValueError:
        _refuse(market, f"{command.date[:40]!r} is not a date, such as 2026-01-05")
        return
    for series in market.series.values():
        series.expired = series.expiry < market.business_date


def find_class(market: Market, root: str) -> OptionClass | None:
    """The class, or a rejection."""
    options = market.classes.get(canonical(root))
    if options is None:
        problem = Problem(RejectReason.UNKNOWN_CLASS, f"the class {root[:40]!r} is not listed")
        reject(market, RequestKind.OPERATION, problem)
    return options


def _fault_in_settings(market: Market, root: str, command: DefineClass) -> str:
    if not is_root(root):
        return f"{root[:40]!r} is not an option root: 1 to 6 capital letters or digits"
    if command.route_timer is not None and not MILLISECOND <= command.route_timer <= SECOND:
        return "a Route Timer lasts from 1 ms to 1 s (Options 5 §4(a))"
    if command.increments is None:
        return ""
    if command.increments not in INCREMENTS:
        return f"the increments {command.increments[:40]!r} are not penny, nickel or all-penny"
    options = market.classes.get(root)
    if options and options.increments.name != command.increments and _has_interest(market, options):
        return f"the increments of {root} cannot change while it has orders or quotes"
    return ""


def _has_interest(market: Market, options: OptionClass) -> bool:
    """Size that is away counts, since it may return at its old limit."""
    resting = any(series.bids.levels or series.offers.levels for series in options.series)
    return resting or any(route.order.book.series.options is options for route in market.routes.values())


def _refuse(market: Market, text: str) -> None:
    reject(market, RequestKind.OPERATION, Problem(RejectReason.INVALID_SETTING, text))

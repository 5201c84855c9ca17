"""A class is defined, and its settings are changed within their bounds."""

from typing import Final

from exchange.engine.checks import refuse_setting
from exchange.engine.class_controls import DefineClass
from exchange.engine.control_events import ClassDefined
from exchange.engine.controls import MILLISECOND, SECOND
from exchange.engine.increments import INCREMENTS
from exchange.engine.market import Market
from exchange.engine.prices import DOLLAR, MAX_PRICE, MAX_SIZE
from exchange.engine.series import OptionClass
from exchange.engine.symbols import canonical, is_root

_TIMER: Final = (MILLISECOND, SECOND, "1 ms to 1 s")
_SIZE: Final = (1, MAX_SIZE, "1 to 999,999 contracts")
_AMOUNT: Final = (0, MAX_PRICE, "0 to 99,999.99")
BOUNDS: Final[dict[str, tuple[int, int, str]]] = {
    "route_timer": (MILLISECOND, SECOND, "1 ms to 1 s (Options 5 §4(a))"),
    "max_size": _SIZE,
    "min_quote_size": _SIZE,
    "market_order_timeout": (MILLISECOND, 60 * SECOND, "1 ms to 60 s"),
    "price_protection_amount": (0, DOLLAR, "0 to 1.00 (Options 3 §15(a)(1)(A))"),
    "max_market_spread": _AMOUNT,
    "trade_range_low": _AMOUNT,
    "trade_range_middle": _AMOUNT,
    "trade_range_percent": (0, 100, "0 to 100"),
    "posting_period": _TIMER,
    "max_trade_ranges": (1, 100, "1 to 100"),
    "imbalance_timer": _TIMER,
    "extra_imbalances": (0, 2, "0 to 2"),
    "opening_range": _AMOUNT,
    "quality_width": _AMOUNT,
    "auction_period": (100 * MILLISECOND, SECOND, "100 ms to 1 s (Options 3 §11)"),
    "max_legging_legs": (0, 10, "0 to 10"),
    "leg_trade_through": _AMOUNT,
    "complex_protection_amount": (0, 2 * DOLLAR, "0 to 2.00 (Options 3 §16(c)(1))"),
    "complex_protection_percent": (0, 10, "0 to 10 (Options 3 §16(c)(1))"),
    "strategy_margin": _AMOUNT,
    "seed": (0, 2**31 - 1, "0 to 2,147,483,647"),
}


def define_class(market: Market, command: DefineClass) -> None:
    root = canonical(command.root)
    fault = _fault_in_settings(market, root, command)
    if fault:
        refuse_setting(market, fault)
        return
    options = market.classes.get(root)
    if options is None:
        options = market.classes[root] = OptionClass(root)
        options.session = market.session
    for name, value in command.as_dict().items():
        if value is not None and name not in ("root", "underlying", "increments"):
            setattr(options, name, value)
    if command.underlying:
        options.underlying = canonical(command.underlying)
    if command.increments is not None:
        options.increments = INCREMENTS[command.increments]
    market.stirred.update((series, None) for series in options.series if series.strategies)
    market.emit(ClassDefined(market.now, "", "", root))
    for series in options.series:
        if series.discovery is not None:
            market.stirred[series] = None  # a wider range or Quality Opening Market may let it open


def _fault_in_settings(market: Market, root: str, command: DefineClass) -> str:
    if not is_root(root):
        return f"{root[:40]!r} is not an option root: 1 to 6 capital letters or digits"
    for name, (least, most, words) in BOUNDS.items():
        value = getattr(command, name)
        if value is not None and not least <= value <= most:
            return f"{name} is from {words}"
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
    quoted = any(series.bids.quotes or series.offers.quotes for series in options.series)
    return quoted or any(order.book.series.options is options for order in market.orders.values())

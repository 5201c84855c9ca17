"""Strategies are made on demand, and dropped when they have no orders left (Options 3 §14(a))."""

from math import gcd
from typing import Final

from exchange.engine import rules
from exchange.engine.checks import Problem, unknown_series
from exchange.engine.complex.notation import canonical_legs, is_stock, is_strategy, read_legs, write_legs
from exchange.engine.complex.strategy import OptionLeg, Strategy
from exchange.engine.market import Market
from exchange.engine.series import Series
from exchange.engine.terms import RejectReason

MAX_LEGS: Final = 10
MAX_RATIO: Final = 100  # it bounds the search for leg prices
OPTION_RATIO: Final = 3
STOCK_RATIO: Final = 8


def find_instrument(market: Market, text: str) -> Series | Problem:
    """A series or a strategy. A new strategy is not the market's until it is registered."""
    if not is_strategy(text):
        return market.find_series(text) or unknown_series(text)
    written = read_legs(text)
    if written is None:
        return _invalid("a strategy is written as legs such as +1:XYZ270115C00050000,-1:XYZ270115C00055000")
    legs = canonical_legs(written)
    known = market.strategies.get(write_legs(legs))
    return known or _check_legs(market, written) or _check_ratios(written) or _make(market, legs)


def register(market: Market, series: Series) -> None:
    if isinstance(series, Strategy) and series.symbol not in market.strategies:
        market.strategies[series.symbol] = series
        market.update_watch(series)
        for leg in series.legs:
            leg.series.strategies[series] = None
            market.update_watch(leg.series)


def drop_if_unused(market: Market, strategy: Strategy) -> None:
    if (
        strategy.bids.levels
        or strategy.offers.levels
        or strategy.auctions
        or strategy.symbol not in market.strategies
    ):
        return
    if any(sent.matches[0].first.book.series is strategy for sent in market.stock_orders.values()):
        return
    del market.strategies[strategy.symbol]
    market.watched.pop(strategy.symbol, None)
    for leg in strategy.legs:
        del leg.series.strategies[strategy]


def _make(market: Market, legs: list[tuple[int, str]]) -> Strategy:
    options = [OptionLeg(market.series[symbol], ratio) for ratio, symbol in legs if not is_stock(symbol)]
    return Strategy(write_legs(legs), options, legs[-1][0] if len(options) < len(legs) else 0)


def _check_legs(market: Market, legs: list[tuple[int, str]]) -> Problem | None:
    if not 2 <= len(legs) <= MAX_LEGS:
        return _invalid(f"a strategy has 2 to {MAX_LEGS} legs, not {len(legs)}")
    underlying = ""
    for at, (_, symbol) in enumerate(legs):
        series = market.series.get(symbol)
        if series is None and not is_stock(symbol):
            return Problem(
                RejectReason.UNKNOWN_SERIES, f"leg {at + 1}: {symbol} is not listed", rules.COMPLEX_ORDERS
            )
        if symbol in [other for _, other in legs[:at]]:
            return _invalid(f"leg {at + 1}: {symbol} is in the strategy already")
        own = symbol if series is None else series.options.underlying
        if underlying and own != underlying:
            return _invalid(f"leg {at + 1}: {symbol} is not of the underlying {underlying}")
        underlying = own
    return None


def _check_ratios(legs: list[tuple[int, str]]) -> Problem | None:
    for at, (ratio, symbol) in enumerate(legs):
        if not 0 < abs(ratio) <= MAX_RATIO:
            return _bad_ratio(f"leg {at + 1}: the ratio of {symbol} is not from 1 to {MAX_RATIO}")
    if (factor := gcd(*[ratio for ratio, _ in legs])) > 1:
        return _bad_ratio(f"the ratios are not in lowest terms: divide each leg's by {factor}")
    options = sorted(
        [(abs(ratio), at, symbol) for at, (ratio, symbol) in enumerate(legs) if not is_stock(symbol)]
    )
    (least, _, smallest), (most, at, largest) = options[0], options[-1]
    if most > OPTION_RATIO * least:
        return _bad_ratio(f"leg {at + 1}: {largest} is over {OPTION_RATIO}:1 against {smallest}")
    contracts = sum(ratio for ratio, _, _ in options)
    for at, (ratio, symbol) in enumerate(legs):
        if is_stock(symbol) and max(contracts, abs(ratio)) > STOCK_RATIO * min(contracts, abs(ratio)):
            return _bad_ratio(f"leg {at + 1}: the options and {symbol} are over {STOCK_RATIO}:1")
    return None


def _invalid(text: str) -> Problem:
    return Problem(RejectReason.INVALID_STRATEGY, text, rules.COMPLEX_ORDERS)


def _bad_ratio(text: str) -> Problem:
    return Problem(RejectReason.INVALID_RATIO, text, rules.COMPLEX_ORDERS)

"""What one step sets off: limits, openings, early ends of auctions, Complex Orders and stops.

It reads the step's events, so the rules that trade need know nothing of these.
"""

from collections import deque

from exchange.engine import rules
from exchange.engine.auctions.conclusion import conclude
from exchange.engine.auctions.single_leg import outbid_pim
from exchange.engine.complex.review import review_strategies
from exchange.engine.complex.strategy import Strategy
from exchange.engine.control_events import StateChanged
from exchange.engine.events import Allocated, Rejected, Trade
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.opening.events import Imbalance
from exchange.engine.opening.process import try_to_open
from exchange.engine.risk.members import enforce_breaches
from exchange.engine.series import Series
from exchange.engine.stops import elect, take_elected
from exchange.engine.terms import Ending


def aftermath(market: Market) -> None:
    if market.breaches or market.stirred or (market.watched and _concerns_watched(market)):
        _run_its_course(market)


def _concerns_watched(market: Market) -> bool:
    """Most steps are about one series that has nothing to set off, and should pay almost nothing here."""
    events, last = market.events, ""
    for at in range(market.events_reviewed, len(events)):
        symbol = events[at].series
        if symbol is not last and symbol in market.watched:
            return True
        last = symbol
    market.events_reviewed = len(events)
    return False


def _run_its_course(market: Market) -> None:
    elected: deque[Order] = deque()
    while True:
        enforce_breaches(market)
        if market.events_reviewed < len(market.events) or market.stirred:
            elected.extend(_review(market, _touched(market)))
        elif not elected:
            return
        elif (order := elected.popleft()).open:  # a breach may have cancelled it while it queued
            elect(market, order)


def _review(market: Market, touched: dict[Series, list[int]]) -> list[Order]:
    """Strategies come after the series, so that they find all their legs as the step leaves them."""
    elected: list[Order] = []
    strategies: dict[Strategy, None] = {}
    for series, traded in touched.items():
        if isinstance(series, Strategy):
            strategies[series] = None
            continue
        if series.is_open():
            if series.auctions:
                _end_early(market, series)
            elected += take_elected(series, traded)
        else:
            try_to_open(market, series)
            enforce_breaches(market)  # before the next series opens against the same quotes
        market.update_watch(series)
        strategies.update(series.strategies)
    if strategies:
        review_strategies(market, list(strategies))
    return elected


def _end_early(market: Market, series: Series) -> None:
    """§11(g): an older complex auction that the same step ends concludes first."""
    pim = outbid_pim(series)
    if pim is None:
        return
    older = [each for each in series.strategies if each.auctions and each.auctions[0].began_before(pim)]
    review_strategies(market, older)
    conclude(market, pim, Ending.EARLY, rules.PIM_EARLY_END, None)


def _touched(market: Market) -> dict[Series, list[int]]:
    """The watched series in which something has happened, each with the prices of its trades."""
    touched: dict[Series, list[int]] = {series: [] for series in market.stirred}
    market.stirred.clear()
    for event in market.events[market.events_reviewed :]:
        series = market.watched.get(event.series)
        if series is not None and not isinstance(event, Rejected | Imbalance | StateChanged | Allocated):
            prices = touched.setdefault(series, [])
            if isinstance(event, Trade):
                prices.append(event.price)
    market.events_reviewed = len(market.events)
    return touched

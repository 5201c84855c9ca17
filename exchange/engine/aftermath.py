"""What one step sets off: breached limits take effect, series open, and stops are elected.

It reads the step's events, so the rules that trade need know nothing of these.
"""

from collections import deque

from exchange.engine.control_events import StateChanged
from exchange.engine.events import Allocated, Rejected, Trade
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.opening.events import Imbalance
from exchange.engine.opening.process import try_to_open
from exchange.engine.risk.members import enforce_breaches
from exchange.engine.series import Series
from exchange.engine.stops import elect, take_elected


def aftermath(market: Market) -> None:
    if market.watched or market.breaches:
        _run_its_course(market)


def _run_its_course(market: Market) -> None:
    elected: deque[Order] = deque()
    while True:
        enforce_breaches(market)
        if market.events_reviewed < len(market.events) or market.stirred:
            for series, traded in _touched(market).items():
                if series.is_open():
                    elected.extend(take_elected(series, traded))
                else:
                    try_to_open(market, series)
                    enforce_breaches(market)  # before the next series opens against the same quotes
                market.update_watch(series)
        elif not elected:
            return
        elif (order := elected.popleft()).open:  # a breach may have cancelled it while it queued
            elect(market, order)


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

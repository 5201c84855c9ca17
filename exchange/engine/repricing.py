"""Re-priced interest follows the away market (Options 5 §4(a)(iii)(A), (B)(2) and (C)(2))."""

from exchange.engine import announce
from exchange.engine.book import Book
from exchange.engine.interest import Interest, stamp_of
from exchange.engine.market import Market
from exchange.engine.protection import resting_rule, trade_and_book
from exchange.engine.risk.members import enforce_breaches
from exchange.engine.route_timers import wake_searches
from exchange.engine.series import Series


def follow_away_market(market: Market, series: Series) -> None:
    """Bring the book into line with away offers that may have changed."""
    if series.strategies or not series.is_open():
        market.stirred[series] = None
    if not series.is_open():
        return
    exposed: list[Interest] = []
    if series.bids.repriced or series.offers.repriced:
        # Retreats come first, so that nothing advances into a price that is no longer allowed.
        for interest in _moving(series, True):
            _retreat(market, interest, exposed)
        for interest in _moving(series, False):
            enforce_breaches(market)  # each of these is an incoming order of its own
            if interest.level is not None and trade_and_book(market, interest, resting_rule(interest)):
                exposed.append(interest)
    wake_searches(market, series, exposed)


def _retreat(market: Market, interest: Interest, exposed: list[Interest]) -> None:
    if interest.book.away.best == interest.displayed:
        # The away market locks the displayed price, which is now the price at which the interest trades.
        interest.book.requeue(interest, interest.displayed, interest.shown)
        announce.booked(market, interest, resting_rule(interest))
    elif trade_and_book(market, interest, resting_rule(interest)):
        # An away price off our increments can lie between the displayed price and the booked one.
        exposed.append(interest)


def _moving(series: Series, retreating: bool) -> list[Interest]:
    found = _moving_in(series.bids, retreating) + _moving_in(series.offers, retreating)
    if len(found) > 1:
        found.sort(key=stamp_of)
    return found


def _moving_in(book: Book, retreating: bool) -> list[Interest]:
    """An away offer that crosses the displayed price moves nothing: it is the one that is out of line."""
    away_offer = book.away.best
    found: list[Interest] = []
    for group in book.repriced.values():
        one = next(iter(group))
        if one.displayed <= away_offer < one.booked if retreating else one.booked < away_offer:
            found.extend(group)
    return found

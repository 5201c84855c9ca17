"""Valid Width Quotes, the Pre-Market BBO and the ABBO, as an opening sees them. Prices here are unsigned."""

from typing import Final

from exchange.engine.interest import Interest, QuoteSide
from exchange.engine.prices import CENT, DOLLAR, NO_OFFER
from exchange.engine.series import Series

_WIDTHS: Final = (
    (2 * DOLLAR, 75 * CENT),
    (5 * DOLLAR, 120 * CENT),
    (10 * DOLLAR, 150 * CENT),
    (20 * DOLLAR, 240 * CENT),
)
_WIDEST: Final = 3 * DOLLAR
_LONG_TERM_WIDTH: Final = 5 * DOLLAR
_LONG_TERM_MONTHS: Final = 9


class Spread:
    """A missing bid is 0, and a missing offer is `NO_OFFER`."""

    def __init__(self, bid: int, offer: int) -> None:
        self.bid: Final = bid
        self.offer: Final = offer

    def exists(self) -> bool:
        return self.bid > 0 or self.offer != NO_OFFER

    def is_crossed(self) -> bool:
        return self.bid > self.offer

    def holds(self, price: int) -> bool:
        return self.bid <= price <= self.offer


class PreMarket:
    """The Valid Width Quotes of a series. One that has only an offer has a bid of zero."""

    def __init__(self, series: Series, today: str) -> None:
        self.members: Final[set[str]] = set()
        long_term = _is_long_term(series.expiry, today)
        best_bid, best_offer = 0, NO_OFFER
        for member, side in series.offers.quotes.items():
            bid = series.bids.quotes[member].limit if member in series.bids.quotes else 0
            if -side.limit - bid <= _valid_width(bid, long_term):
                self.members.add(member)
                best_bid, best_offer = max(best_bid, bid), min(best_offer, -side.limit)
        self.bbo: Final = Spread(best_bid, best_offer)
        width = series.options.quality_width or _valid_width(best_bid, long_term)
        self.is_quality: Final = 0 <= best_offer - best_bid <= width

    def excludes(self, interest: Interest) -> bool:
        return isinstance(interest, QuoteSide) and interest.member not in self.members


def abbo(series: Series) -> Spread:
    return Spread(max(0, -series.offers.away.best), series.bids.away.best)


def _valid_width(bid: int, long_term: bool) -> int:
    if long_term:
        return _LONG_TERM_WIDTH
    for under, width in _WIDTHS:
        if bid < under:
            return width
    return _WIDEST


def _is_long_term(expiry: str, today: str) -> bool:
    if not today:
        return False
    months = 12 * (int(expiry[:4]) - int(today[:4])) + int(expiry[5:7]) - int(today[5:7])
    return months > _LONG_TERM_MONTHS or (months == _LONG_TERM_MONTHS and expiry[8:] > today[8:])

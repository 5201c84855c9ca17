"""One side of a series' book. Prices are signed, and the words are those of the buy side."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i64

from exchange.engine.away import AwayOffers
from exchange.engine.interest import Interest, QuoteSide, RestingLeg
from exchange.engine.level import Level
from exchange.engine.prices import NO_OFFER
from exchange.engine.terms import Side
from exchange.engine.watchlist import Watchlist

if TYPE_CHECKING:
    from exchange.engine.series import Series


class Book:
    def __init__(self, series: Series, side: Side) -> None:
        self.series: Final = series
        self.side: Final = side
        self.sign: Final = 1 if side is Side.BUY else -1
        self.levels: Final[list[Level]] = []  # the best last, where most of the changes are
        self.quotes: Final[dict[str, QuoteSide]] = {}
        self.postings = 0  # how much of its interest is in a Posting Period
        self.legging: RestingLeg | None = None
        self.away: Final = AwayOffers()
        self.watchlist: Final = Watchlist()  # SRCH orders that have no Route Timer, by limit
        self.stops: Final = Watchlist()  # by stop price, negated so that the nearest is the highest
        # Grouped by booked and displayed price, so that an away quote visits only the interest that it moves.
        self.repriced: Final[dict[int, dict[Interest, None]]] = {}

    def signed(self, price: int) -> int:
        """A real price as this side holds it, or the reverse. Compiled, a negative product is far slower."""
        return price if self.sign > 0 else -price

    def reference_offer(self) -> int:
        """The better of the national and the internal offer."""
        return min(self.best_offer(), self.away.best)

    def contra(self) -> Book:
        return self.series.offers if self.sign > 0 else self.series.bids

    def best_offer(self) -> int:
        """The best booked price on the other side."""
        levels = self.contra().levels
        return -levels[-1].price if levels else NO_OFFER

    def displayed_bid(self) -> int:
        """The best displayed price on this side, or `-NO_OFFER` if there is none."""
        if not self.levels:
            return -NO_OFFER
        best = self.levels[-1]
        price = best.price if best.shown_here else self.series.options.increments.below(best.price)
        return price or -NO_OFFER

    def add(self, interest: Interest) -> None:
        """Put interest behind the rest at its booked price."""
        at = self._position(interest.booked)
        if at == len(self.levels) or self.levels[at].price != interest.booked:
            self.levels.insert(at, Level(interest.booked))
        level = interest.level = self.levels[at]
        level.add(interest)
        if interest.displayed != interest.limit:
            self.repriced.setdefault(_group(interest), {})[interest] = None

    def remove(self, interest: Interest) -> None:
        level = interest.level
        if level is None:
            return
        self._ungroup(interest)
        level.remove(interest)
        interest.level = None
        interest.shown = 0
        if level.is_empty():
            self.levels.pop(-1 if self.levels[-1] is level else self._position(level.price))

    def requeue(self, interest: Interest, booked: int, shown: int) -> None:
        """Give resting interest a new time stamp, and leave its displayed price as it is."""
        self.remove(interest)
        interest.booked = booked
        interest.shown = shown
        interest.stamp = self.series.next_stamp()
        self.add(interest)

    def redisplay(self, interest: Interest, limit: int, displayed: int) -> None:
        """Change the limit or the displayed price of resting interest, which keeps its priority."""
        level = interest.level
        assert level is not None
        open, shown = interest.open, interest.shown
        self._ungroup(interest)
        level.resize(interest, 0, 0)
        interest.limit = limit
        interest.displayed = displayed
        level.resize(interest, open, shown)
        if displayed != limit:
            self.repriced.setdefault(_group(interest), {})[interest] = None

    def resting(self) -> list[Interest]:
        """All the interest but a Legging Order, for the rare commands that concern all of it."""
        return [interest for level in self.levels for interest in level.queue()]

    def unlink(self) -> None:
        """Let go of all its interest, since the cycle collector cannot."""
        for level in self.levels:
            level.unlink()
        for quote in self.quotes.values():
            quote.posting = None
        self.levels.clear()
        self.quotes.clear()
        self.repriced.clear()
        self.legging = None
        self.watchlist.take_reaching(-NO_OFFER)
        self.stops.take_reaching(-NO_OFFER)

    def _ungroup(self, interest: Interest) -> None:
        if interest.displayed != interest.limit:
            key = _group(interest)
            group = self.repriced[key]
            del group[interest]
            if not group:
                del self.repriced[key]

    def _position(self, price: int) -> int:
        # Compiled, this is several times as fast as `bisect` with a key.
        low: i64 = 0
        high: i64 = len(self.levels)
        while low < high:
            middle = (low + high) >> 1
            if self.levels[middle].price < price:
                low = middle + 1
            else:
                high = middle
        return low


def _group(interest: Interest) -> int:
    return 2 * interest.booked + (1 if interest.displayed == interest.booked else 0)

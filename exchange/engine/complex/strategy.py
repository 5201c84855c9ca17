"""A strategy is a series of its own: it has two books, a state and auctions. Its prices are net prices."""

from typing import Final

from exchange.engine.book import Book
from exchange.engine.commands import NewOrder
from exchange.engine.complex.notation import canonical_legs, orientation, read_legs, write_legs
from exchange.engine.complex.values import worth_of
from exchange.engine.interest import as_written
from exchange.engine.level import Level
from exchange.engine.prices import CENT, NO_OFFER, UNBOUNDED
from exchange.engine.series import Series
from exchange.engine.terms import TradingState


class OptionLeg:
    """`ratio` is negative if the strategy's buyer sells it."""

    def __init__(self, series: Series, ratio: int) -> None:
        self.series: Final = series
        self.ratio: Final = ratio

    def book(self, side: Book) -> Book:
        """The side of the leg's series on which the orders of this side of the strategy are."""
        return self.series.bids if side.sign * self.ratio > 0 else self.series.offers


class Strategy(Series):
    """It exists only while it has orders. Its class is that of its first leg."""

    def __init__(self, symbol: str, legs: list[OptionLeg], stock_lots: int) -> None:
        super().__init__(symbol, min([leg.series.expiry for leg in legs]), legs[0].series.options)
        self.legs: Final = legs
        self.stock_lots: Final = stock_lots
        self.increment: Final = 1 if stock_lots else CENT
        self.worth: Final = None if stock_lots else worth_of([(leg.ratio, leg.series.symbol) for leg in legs])
        self.state = self.legs_state()

    def book_for(self, terms: NewOrder) -> Book | None:
        legs = read_legs(terms.series)
        if legs is None or write_legs(canonical_legs(legs)) != self.symbol:
            return None
        return self.bids if as_written(terms, orientation(terms.series)) > 0 else self.offers

    def legs_state(self) -> TradingState:
        """It can trade only while every leg does."""
        states = [leg.series.state for leg in self.legs]
        for state in (TradingState.EXPIRED, TradingState.CLOSED, TradingState.HALTED):
            if state in states:
                return state
        return (
            TradingState.OPEN if all(state is TradingState.OPEN for state in states) else TradingState.PREOPEN
        )

    def may_leg_in(self) -> bool:
        """Strategies whose legs all lean one way would defeat Market Makers' thresholds."""
        legs = self.legs
        if self.stock_lots or len(legs) > self.options.max_legging_legs:
            return False
        if any(leg.ratio < 0 for leg in legs):
            return True
        return len(legs) == 2 and legs[0].series.is_call() != legs[1].series.is_call()

    def highest_value(self, book: Book) -> int:
        """§16(b): the highest signed price at which this side may trade, a Market Complex Order too."""
        worth = self.worth
        if worth is None:
            return UNBOUNDED
        return (worth.most if book is self.bids else -worth.least) + self.options.strategy_margin


def best_limit_level(book: Book) -> Level | None:
    """Market Complex Orders rest ahead of it, but have no price to show."""
    for level in reversed(book.levels):
        if level.price != UNBOUNDED:
            return level
    return None


def best_limit(book: Book) -> int:
    level = best_limit_level(book)
    return -NO_OFFER if level is None else level.price


def has_customer_limit(book: Book, price: int) -> bool:
    level = best_limit_level(book)
    return level is not None and level.price == price and level.has_customer()


def smallest_ratio(series: Series) -> int:
    return min([abs(leg.ratio) for leg in series.legs]) if isinstance(series, Strategy) else 1


def largest_ratio(series: Series) -> int:
    return max([abs(leg.ratio) for leg in series.legs]) if isinstance(series, Strategy) else 1

"""Classes and their series."""

from __future__ import annotations

from typing import Final

from exchange.engine.book import Book
from exchange.engine.controls import MILLISECOND
from exchange.engine.increments import PENNY
from exchange.engine.terms import ProRata, Side


class OptionClass:
    """The series of one root, and their settings.

    No counter is shared between classes, so that what happens in one never changes the events of another.
    """

    def __init__(self, root: str) -> None:
        self.root: Final = root
        self.underlying = root
        self.increments = PENNY
        self.pmm = ""
        self.route_timer = 200 * MILLISECOND
        self.pro_rata = ProRata.FIXED
        self.halted = False
        self.halt_cause = ""
        self.trades = 0
        self.series: Final[list[Series]] = []


class Series:
    def __init__(self, symbol: str, expiry: str, options: OptionClass) -> None:
        self.symbol: Final = symbol
        self.expiry: Final = expiry
        self.options: Final = options
        self.expired = False
        self.stamps = 0
        self.bids: Final = Book(self, Side.BUY)
        self.offers: Final = Book(self, Side.SELL)

    def book(self, side: Side) -> Book:
        return self.bids if side is Side.BUY else self.offers

    def next_stamp(self) -> int:
        self.stamps += 1
        return self.stamps

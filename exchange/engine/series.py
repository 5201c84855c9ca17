"""Classes and their series."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from exchange.engine.book import Book
from exchange.engine.controls import MILLISECOND, SECOND
from exchange.engine.increments import PENNY
from exchange.engine.prices import CENT, DOLLAR
from exchange.engine.symbols import canonical
from exchange.engine.terms import LimitState, ProRata, Session, Side, TradingState

if TYPE_CHECKING:
    from exchange.engine.auctions.state import Auction
    from exchange.engine.commands import NewOrder
    from exchange.engine.complex.strategy import Strategy
    from exchange.engine.timers import OpeningTimer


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
        self.max_size = 10_000  # Size Limitation
        self.min_quote_size = 1
        self.market_order_timeout = 4 * SECOND  # for Market Orders that ask for a timed cancel
        self.price_protection = True  # Order Price Protection, and its dollar amount
        self.price_protection_amount = DOLLAR
        self.max_market_spread = 5 * DOLLAR  # Market Order Spread Protection
        self.trade_range = True  # Acceptable Trade Range: under $2, under $10, and from there
        self.trade_range_low = 40 * CENT
        self.trade_range_middle = 80 * CENT
        self.trade_range_percent = 10
        self.posting_period = 250 * MILLISECOND
        self.max_trade_ranges = 5
        self.imbalance_timer = 200 * MILLISECOND
        self.extra_imbalances = 2  # after the opening's Route Timer, before it is forced
        self.opening_range = 10 * CENT  # how far the Opening Quote Range extends beyond the best prices
        self.quality_width = 0  # of a Quality Opening Market; 0 is that of a Valid Width Quote
        self.seed = 0  # of random refreshes
        self.auction_period = 100 * MILLISECOND
        self.legging_orders = False
        self.max_legging_legs = 5
        self.leg_trade_through = 10 * CENT  # how far a leg may trade through an away market
        self.complex_protection_amount = 2 * DOLLAR  # Complex Order Price Protection, and its percentage
        self.complex_protection_percent = 10
        self.strategy_margin = 10 * CENT  # how far a price may lie outside a strategy's value
        self.session = Session.OPEN
        self.limit_state = LimitState.NORMAL
        self.fast = False
        self.halted = False
        self.halt_cause = ""
        self.trades = 0
        self.stock_orders = 0
        self.series: Final[list[Series]] = []


class Series:
    def __init__(self, symbol: str, expiry: str, options: OptionClass) -> None:
        self.symbol: Final = symbol
        self.expiry: Final = expiry
        self.options: Final = options
        self.expired = False
        self.state = TradingState.OPEN
        self.halted = False  # apart from its class
        self.halt_cause = ""
        self.closing_only = False
        self.opens_without_quote = False
        self.discovery: OpeningTimer | None = None
        self.auctions: Final[list[Auction]] = []  # in the order that they began
        self.strategies: Final[dict[Strategy, None]] = {}  # those of which it is a leg, oldest first
        self.stamps = 0
        self.bids: Final = Book(self, Side.BUY)
        self.offers: Final = Book(self, Side.SELL)

    def is_open(self) -> bool:
        """Otherwise its interest waits in the book at its limits, neither displayed nor trading."""
        return self.state is TradingState.OPEN

    def is_call(self) -> bool:
        return self.symbol[-9] == "C"

    def book(self, side: Side) -> Book:
        return self.bids if side is Side.BUY else self.offers

    def book_for(self, terms: NewOrder) -> Book | None:
        """The side on which this order would be, if it is for this series at all."""
        return self.book(terms.side) if canonical(terms.series) == self.symbol else None

    def next_stamp(self) -> int:
        self.stamps += 1
        return self.stamps

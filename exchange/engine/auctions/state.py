"""Auctions in progress, and trades that wait for a stock leg. Prices are signed as the order's."""

from typing import Final

from exchange.engine.interest import Order
from exchange.engine.roles import Roles
from exchange.engine.terms import Mechanism, Side
from exchange.engine.timers import Timer


class Auction:
    """The words are those of an Agency Order to buy, so its contra order and the responses are offers."""

    def __init__(self, mechanism: Mechanism, agency: Order, contra: Order | None) -> None:
        self.mechanism: Final = mechanism
        self.agency: Final = agency
        self.contra: Final = contra
        self.share = 0  # the contra order's, in percent
        self.auto_match_limit: int | None = None  # the lowest price that it matches
        self.began_marketable = False  # an exposed order that could trade with the legs from the start
        self.responses: Final[dict[Order, None]] = {}
        self.timer: AuctionTimer | None = None

    def crossing_price(self) -> int:
        """The price at which it began, unless the contra order has improved on that."""
        return self.agency.limit if self.contra is None else -self.contra.limit

    def began_before(self, other: "Auction") -> bool:
        return self.timer is not None and other.timer is not None and self.timer.number < other.timer.number


class AuctionTimer(Timer):
    def __init__(self, due: int, auction: Auction) -> None:
        super().__init__(due)
        self.auction: Final = auction


class Match:
    """A trade that has been agreed, at an unsigned price. Between Complex Orders each leg has one too."""

    def __init__(
        self, first: Order, second: Order, size: int, price: int, legs: list[int], roles: Roles
    ) -> None:
        self.first: Final = first
        self.second: Final = second
        self.size: Final = size
        self.price: Final = price
        self.legs: Final = legs
        self.roles: Final = roles


class StockOrder:
    """A stock leg at the broker-dealer, and the option trades that stand or fall with it."""

    def __init__(self, stock_id: str, stock: str, side: Side, shares: int, price: int) -> None:
        self.stock_id: Final = stock_id
        self.stock: Final = stock
        self.side: Final = side
        self.shares: Final = shares
        self.price: Final = price
        self.matches: Final[list[Match]] = []
        self.stuck = False

"""All of the engine's state. The rules are functions of it, in the modules beside this one."""

from typing import Final

from exchange.engine.auctions.state import StockOrder
from exchange.engine.away import Venue
from exchange.engine.complex.strategy import Strategy
from exchange.engine.controls import SetMarketAccess, StockQuote
from exchange.engine.events import Event
from exchange.engine.fees import SetFees
from exchange.engine.interest import Order
from exchange.engine.risk.state import Breach, FirmRisk, MemberRisk
from exchange.engine.series import OptionClass, Series
from exchange.engine.symbols import canonical
from exchange.engine.terms import Session
from exchange.engine.timers import Timers


class Route:
    """Size at an away market that has not been answered for. Its price is unsigned."""

    def __init__(self, route_id: str, order: Order, venue: Venue, size: int, price: int) -> None:
        self.route_id: Final = route_id
        self.order: Final = order
        self.venue: Final = venue
        self.size: Final = size
        self.price: Final = price
        self.stuck = False


class Market:
    def __init__(self) -> None:
        self.now = 0
        self.business_date = ""
        self.routing_on = True
        self.classes: Final[dict[str, OptionClass]] = {}
        self.series: Final[dict[str, Series]] = {}
        self.venues: Final[dict[str, Venue]] = {}
        self.market_access: Final[dict[str, SetMarketAccess]] = {}
        self.orders: Final[dict[str, Order]] = {}  # those with size open or away
        self.routes: Final[dict[str, Route]] = {}
        self.timers: Final = Timers()
        self.session = Session.OPEN  # that of a class that is listed now
        self.fees: SetFees | None = None
        self.members: Final[dict[str, MemberRisk]] = {}  # only those that have limits or restrictions
        self.firms: Final[dict[str, FirmRisk]] = {}
        self.stock_orders: Final[dict[str, StockOrder]] = {}  # those that await the broker-dealer
        self.strategies: Final[dict[str, Strategy]] = {}  # those that have orders, oldest first
        self.stock_quotes: Final[dict[str, StockQuote]] = {}
        # Each strategy, and each series that has stops, auctions or strategies, or is not open.
        self.watched: Final[dict[str, Series]] = {}
        # The rest belongs to the command in hand, and is dealt with in its aftermath.
        self.events: list[Event] = []
        self.events_reviewed = 0
        self.stirred: Final[dict[Series, None]] = {}  # those that may be able to open now
        self.breaches: Final[list[Breach]] = []

    def __del__(self) -> None:
        """Orders, quotes and levels are hidden from the cycle collector, so their cycles are undone here.

        A book is therefore of use only while its market is kept.
        """
        for order in self.orders.values():
            order.posting = order.timer = order.timeout = order.auction = None
        for series in [*self.series.values(), *self.strategies.values()]:
            series.auctions.clear()
            series.bids.unlink()
            series.offers.unlink()

    def find_series(self, symbol: str) -> Series | None:
        series = self.series.get(symbol)
        return series if series is not None else self.series.get(canonical(symbol))

    def venue(self, name: str) -> Venue:
        venue = self.venues.get(name)
        if venue is None:
            venue = self.venues[name] = Venue(name)
        return venue

    def member(self, name: str) -> MemberRisk:
        member = self.members.get(name)
        if member is None:
            member = self.members[name] = MemberRisk(name)
        return member

    def update_watch(self, series: Series) -> None:
        has_stops = series.bids.stops.count or series.offers.stops.count
        if series.is_open() and not (
            has_stops or series.auctions or series.strategies or isinstance(series, Strategy)
        ):
            self.watched.pop(series.symbol, None)
        else:
            self.watched[series.symbol] = series

    def emit(self, event: Event) -> None:
        self.events.append(event)

"""What can be asked of the engine between commands. An empty side has price 0 and size 0."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.book import Book
from exchange.engine.complex.strategy import Strategy, best_limit_level
from exchange.engine.interest import Order
from exchange.engine.prices import NO_OFFER, UNBOUNDED
from exchange.engine.record import Record
from exchange.engine.series import Series


@mypyc_attr(acyclic=True)
class Lot(Record):
    """The two parts of the size are given for our own displayed prices only."""

    def __init__(self, size: int, price: int, customer_size: int = 0, professional_size: int = 0) -> None:
        self.size: Final = size
        self.price: Final = price
        self.customer_size: Final = customer_size
        self.professional_size: Final = professional_size


@mypyc_attr(acyclic=True)
class Top(Record):
    """The displayed BBO, the ABBO and the NBBO of a series. One that is not open displays nothing."""

    def __init__(self, series: Series) -> None:
        self.series: Final = series.symbol
        self.state: Final = series.state
        self.bid: Final = _displayed(series.bids)
        self.offer: Final = _displayed(series.offers)
        self.away_bid: Final = _away(series.offers)
        self.away_offer: Final = _away(series.bids)
        self.national_bid: Final = _better(self.bid, self.away_bid, 1)
        self.national_offer: Final = _better(self.offer, self.away_offer, -1)


@mypyc_attr(acyclic=True)
class OrderView(Record):
    """An order with size open or away. `booked`, `displayed` and `shown` are 0 unless it is trading."""

    def __init__(self, order: Order) -> None:
        sign = (
            order.book.sign
            if order.level is not None and order.book.series.is_open() and order.booked != UNBOUNDED
            else 0
        )
        self.order_id: Final = order.order_id
        self.member: Final = order.member
        self.series: Final = order.book.series.symbol
        self.side: Final = order.book.side
        self.limit: Final = order.limit_price()
        self.booked: Final = sign * order.booked
        self.displayed: Final = sign * order.displayed
        self.filled: Final = order.filled
        self.open: Final = order.open
        self.shown: Final = order.shown if sign else 0
        self.away: Final = order.away


_NOTHING: Final = Lot(0, 0)


def _displayed(book: Book) -> Lot:
    if isinstance(book.series, Strategy):
        return _complex_displayed(book)
    bid = book.displayed_bid()
    if bid == -NO_OFFER or not book.series.is_open():
        return _NOTHING
    size = customer = professional = 0
    for level in reversed(book.levels):
        if level.price < bid:
            break
        is_here = level.price == bid
        size += level.shown_here if is_here else level.shown_behind
        customer += level.customer_here if is_here else level.customer_behind
        professional += level.professional_here if is_here else level.professional_behind
    return Lot(size, book.signed(bid), customer, professional)


def _complex_displayed(book: Book) -> Lot:
    level = best_limit_level(book)
    if level is None or not book.series.is_open():
        return _NOTHING
    return Lot(level.open, book.signed(level.price), level.customer_here, level.professional_here)


def _away(book: Book) -> Lot:
    return _NOTHING if book.away.best == NO_OFFER else Lot(book.away.best_size(), book.signed(book.away.best))


def _better(ours: Lot, away: Lot, sign: int) -> Lot:
    if ours.size == 0 or (away.size and sign * away.price > sign * ours.price):
        return away
    return Lot(ours.size + (away.size if away.price == ours.price else 0), ours.price)

"""What can be asked of the engine between commands. An empty side has price 0 and size 0."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.book import Book
from exchange.engine.interest import Order
from exchange.engine.prices import NO_OFFER
from exchange.engine.record import Record
from exchange.engine.series import Series


@mypyc_attr(acyclic=True)
class Lot(Record):
    def __init__(self, size: int, price: int) -> None:
        self.size: Final = size
        self.price: Final = price


@mypyc_attr(acyclic=True)
class Top(Record):
    """The displayed BBO, the ABBO and the NBBO of a series. A halted series displays nothing."""

    def __init__(self, series: Series) -> None:
        self.series: Final = series.symbol
        self.bid: Final = _displayed(series.bids)
        self.offer: Final = _displayed(series.offers)
        self.away_bid: Final = _away(series.offers)
        self.away_offer: Final = _away(series.bids)
        self.national_bid: Final = _better(self.bid, self.away_bid, 1)
        self.national_offer: Final = _better(self.offer, self.away_offer, -1)


@mypyc_attr(acyclic=True)
class OrderView(Record):
    """An order with size open or away. `booked`, `displayed` and `shown` are 0 while none of it rests."""

    def __init__(self, order: Order) -> None:
        sign = 0 if order.level is None else order.book.sign
        self.order_id: Final = order.order_id
        self.member: Final = order.member
        self.series: Final = order.book.series.symbol
        self.side: Final = order.book.side
        self.limit: Final = order.limit_price()
        self.booked: Final = sign * order.booked
        self.displayed: Final = sign * order.displayed
        self.filled: Final = order.filled
        self.open: Final = order.open
        self.shown: Final = order.shown
        self.away: Final = order.away


_NOTHING: Final = Lot(0, 0)


def _displayed(book: Book) -> Lot:
    bid = book.displayed_bid()
    if bid == -NO_OFFER or book.series.options.halted:
        return _NOTHING
    return Lot(book.displayed_size(bid), book.sign * bid)


def _away(book: Book) -> Lot:
    return _NOTHING if book.away.best == NO_OFFER else Lot(book.away.best_size(), book.sign * book.away.best)


def _better(ours: Lot, away: Lot, sign: int) -> Lot:
    if ours.size == 0 or away.size == 0:
        return ours if ours.size else away
    if ours.price == away.price:
        return Lot(ours.size + away.size, ours.price)
    return ours if sign * ours.price > sign * away.price else away

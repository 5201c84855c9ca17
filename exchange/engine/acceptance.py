"""An order that has passed its checks comes into being."""

from exchange.engine.book import Book
from exchange.engine.commands import NewOrder
from exchange.engine.events import Accepted
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.risk.counting import count_order


def accept(market: Market, book: Book, terms: NewOrder) -> Order:
    order = market.orders[terms.order_id] = Order(book, terms)
    market.emit(Accepted(market.now, "", book.series.symbol, terms.member, terms.order_id, terms))
    if market.members or market.firms:
        count_order(market, order, 0, 0)
    return order

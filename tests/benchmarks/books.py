"""Each engine behind the same two calls. `run` is timed, and builds the engine's own inputs as it goes."""

from exchange import CancelOrder, Capacity, Engine, ListSeries, NewOrder, ReplaceOrder, Side
from tests.benchmarks.stream import CANCEL, NEW, SERIES


class Ours:
    name = "options-exchange"

    def __init__(self):
        self.engine = Engine()
        self.engine.apply(ListSeries(series=SERIES))

    def run(self, steps):
        apply, buy, sell, customer = self.engine.apply, Side.BUY, Side.SELL, Capacity.PRIORITY_CUSTOMER
        for kind, order_id, is_buy, size, price in steps:
            if kind == NEW:
                side = buy if is_buy else sell
                apply(
                    NewOrder(
                        order_id=order_id, series=SERIES, side=side, size=size, price=price, capacity=customer
                    )
                )
            elif kind == CANCEL:
                apply(CancelOrder(order_id=order_id))
            else:
                apply(ReplaceOrder(order_id=order_id, price=price))

    def book(self, order_ids):
        orders = filter(None, map(self.engine.order, order_ids))
        return {order.order_id: (order.side is Side.BUY, order.open, order.limit) for order in orders}


class Light:
    """It has no replace, so that is a cancel and a new order."""

    name = "lightmatchingengine"

    def __init__(self):
        from lightmatchingengine.lightmatchingengine import LightMatchingEngine

        self.engine = LightMatchingEngine()
        self.orders = {}

    def run(self, steps):
        add, cancel, orders = self.engine.add_order, self.engine.cancel_order, self.orders
        for kind, order_id, is_buy, size, price in steps:
            if kind != NEW:
                cancel(orders.pop(order_id).order_id, SERIES)
            if kind != CANCEL:
                orders[order_id] = add(SERIES, price, size, 1 if is_buy else 2)[0]

    def book(self, order_ids):
        book = self.engine.order_books[SERIES]
        ours = {order.order_id: order_id for order_id, order in self.orders.items()}
        resting = [order for side in (book.bids, book.asks) for level in side.values() for order in level]
        return {ours[order.order_id]: (order.side == 1, order.leaves_qty, order.price) for order in resting}


class Liquibook:
    """C++: its plain book, without depth tracking, and a Python listener that does the least it needs."""

    name = "liquibook"

    def __init__(self):
        import liquibook

        class Listener(liquibook.OrderListener):
            def on_accept(self, order):
                order.accept()

            def on_cancel(self, order):
                pass

            def on_fill(self, passive, aggressive, size, price):
                pass

            def on_replace(self, order, change, price):
                order.replace(change, price)

        self.make = liquibook.SimpleOrder
        self.engine = liquibook.liquibook_book_OrderBook()
        self.listener = Listener()
        self.engine.set_order_listener(self.listener)
        self.orders = {}

    def run(self, steps):
        make, engine, orders = self.make, self.engine, self.orders
        for kind, order_id, is_buy, size, price in steps:
            if kind == NEW:
                order = orders[order_id] = make(is_buy, price, size)
                engine.add(order)
            elif kind == CANCEL:
                engine.cancel(orders.pop(order_id))
            else:
                engine.replace(orders[order_id], 0, price)

    def book(self, order_ids):
        ours = {order.order_id_: order_id for order_id, order in self.orders.items()}
        return {
            ours[tracker.ptr().order_id_]: (tracker.ptr().is_buy(), tracker.open_qty(), level.price())
            for side in (self.engine.bids(), self.engine.asks())
            for level, tracker in side.items()
        }

"""One seeded stream of Priority Customer orders, on which pro-rata and price-time engines must agree."""

from random import Random

from exchange import CancelOrder, Capacity, Engine, ListSeries, NewOrder, ReplaceOrder, Side, Trade

SERIES = "XYZ350119C00050000"
CENT = 100
MIDDLE = 150 * CENT
LEVELS = 20
RESTING = 1_000
NEW, CANCEL, REPLACE = range(3)


class Stream:
    """Steps are (kind, id, is_buy, size, price): 45% new, 40% cancel, 10% replace and 5% marketable.

    An engine runs alongside, so that every cancel and replace names an order that is still open. A replace
    moves the price, and its size is what is open: the same as a cancel and a new order, in any engine.
    """

    def __init__(self, seed):
        self.random = Random(seed)
        self.engine = Engine()
        self.engine.apply(ListSeries(series=SERIES))
        self.open = []
        self.numbered = 0

    def steps(self, count):
        choices = self.random.choices(
            [self.new, self.cancel, self.replace, self.marketable], [45, 40, 10, 5], k=count
        )
        return [step() for step in choices]

    def opening(self):
        return [self.new() for _ in range(RESTING)]

    def new(self):
        is_buy = self.random.random() < 0.5
        return self.enter(is_buy, self.random.randint(1, 50), self.passive_price(is_buy))

    def marketable(self):
        """It takes more when the book is over its size, and is never larger than what it can reach."""
        is_buy = self.random.random() < 0.5
        top = self.engine.top(SERIES)
        best = top.offer if is_buy else top.bid
        size = self.random.randint(1, 150 if len(self.open) > RESTING else 10)
        return self.enter(is_buy, min(size, best.size), best.price)

    def cancel(self):
        order = self.pick()
        self.open.remove(order.order_id)
        self.engine.apply(CancelOrder(order_id=order.order_id))
        return CANCEL, order.order_id, order.side is Side.BUY, 0, 0

    def replace(self):
        order = self.pick()
        is_buy, price = order.side is Side.BUY, order.limit
        while price == order.limit:
            price = self.passive_price(is_buy)
        self.engine.apply(ReplaceOrder(order_id=order.order_id, price=price))
        return REPLACE, order.order_id, is_buy, order.open, price

    def pick(self):
        return self.engine.order(self.random.choice(self.open))

    def passive_price(self, is_buy):
        away = self.random.randint(1, LEVELS) * CENT
        return MIDDLE - away if is_buy else MIDDLE + away

    def enter(self, is_buy, size, price):
        self.numbered += 1
        order_id, side = str(self.numbered), Side.BUY if is_buy else Side.SELL
        self.open.append(order_id)
        terms = {"side": side, "size": size, "price": price, "capacity": Capacity.PRIORITY_CUSTOMER}
        for event in self.engine.apply(NewOrder(order_id=order_id, series=SERIES, **terms)):
            for party in (event.buyer, event.seller) if isinstance(event, Trade) else ():
                if party.open == 0:
                    self.open.remove(party.order_id)
        return NEW, order_id, is_buy, size, price

"""Orders that wait for a price, filed by it so that a change finds only those that it concerns."""

from sortedcontainers import SortedDict

from exchange.engine.interest import Order
from exchange.engine.level import STAMP_RANGE
from exchange.engine.prices import NO_OFFER


class Watchlist:
    def __init__(self) -> None:
        self.count = 0
        self.ceiling = -NO_OFFER  # no price here is higher; most changes need look no further
        self._orders: SortedDict[int, Order] | None = None

    def add(self, order: Order, price: int) -> None:
        if self._orders is None:
            self._orders = SortedDict()
        self.discard(order)
        order.watch_key = price * STAMP_RANGE + order.stamp
        self._orders[order.watch_key] = order
        self.count += 1
        self.ceiling = max(self.ceiling, price)

    def discard(self, order: Order) -> None:
        if order.watch_key and self._orders is not None:
            del self._orders[order.watch_key]
            self.count -= 1
            order.watch_key = 0

    def orders(self) -> list[Order]:
        return [] if self._orders is None else list(self._orders.values())

    def take_reaching(self, price: int) -> list[Order]:
        """Remove and return the orders that are filed at `price` or higher."""
        if self._orders is None or self.ceiling < price:
            return []
        found = [self._orders[key] for key in self._orders.irange(minimum=price * STAMP_RANGE)]
        for order in found:
            self.discard(order)
        self.ceiling = self._orders.peekitem()[0] // STAMP_RANGE if self._orders else -NO_OFFER
        return found

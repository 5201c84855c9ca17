"""Orders that wait for a price, filed by it so that a change finds only those that it concerns."""

from bisect import bisect_left

from mypy_extensions import mypyc_attr

from exchange.engine.interest import Order
from exchange.engine.level import STAMP_RANGE
from exchange.engine.prices import NO_OFFER


@mypyc_attr(acyclic=True)
class Watchlist:
    def __init__(self) -> None:
        self.count = 0
        self.ceiling = -NO_OFFER  # no price here is higher; most changes need look no further
        self._orders: list[Order] | None = None  # by `watch_key`; most books never have any

    def add(self, order: Order, price: int) -> None:
        self.discard(order)
        if self._orders is None:
            self._orders = []
        order.watch_key = price * STAMP_RANGE + order.stamp
        self._orders.insert(_position(self._orders, order.watch_key), order)
        self.count += 1
        self.ceiling = max(self.ceiling, price)

    def discard(self, order: Order) -> None:
        if order.watch_key and self._orders is not None:
            self._orders.pop(_position(self._orders, order.watch_key))
            self.count -= 1
            order.watch_key = 0

    def orders(self) -> list[Order]:
        return [] if self._orders is None else self._orders.copy()

    def take_reaching(self, price: int) -> list[Order]:
        """Remove and return the orders that are filed at `price` or higher."""
        if self._orders is None or self.ceiling < price:
            return []
        self.count = _position(self._orders, price * STAMP_RANGE)
        found = self._orders[self.count :]
        del self._orders[self.count :]
        for order in found:
            order.watch_key = 0
        self.ceiling = self._orders[-1].watch_key // STAMP_RANGE if self._orders else -NO_OFFER
        return found


def _position(orders: list[Order], key: int) -> int:
    return bisect_left(orders, key, key=_key_of)


def _key_of(order: Order) -> int:
    return order.watch_key

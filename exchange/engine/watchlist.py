"""The resting SRCH orders that have no Route Timer, by limit, so that an away quote finds only its own."""

from sortedcontainers import SortedDict

from exchange.engine.interest import Order
from exchange.engine.level import STAMP_RANGE
from exchange.engine.prices import NO_OFFER


class Watchlist:
    def __init__(self) -> None:
        self.ceiling = -NO_OFFER  # no limit here is higher; most away quotes need look no further
        self._orders: SortedDict[int, Order] | None = None

    def add(self, order: Order) -> None:
        if self._orders is None:
            self._orders = SortedDict()
        self.discard(order)
        order.watch_key = order.limit * STAMP_RANGE + order.stamp
        self._orders[order.watch_key] = order
        self.ceiling = max(self.ceiling, order.limit)

    def discard(self, order: Order) -> None:
        if order.watch_key and self._orders is not None:
            del self._orders[order.watch_key]
            order.watch_key = 0

    def take_reaching(self, offer: int) -> list[Order]:
        """Remove and return the orders whose limit reaches `offer`."""
        if self._orders is None:
            return []
        found = [self._orders[key] for key in self._orders.irange(minimum=offer * STAMP_RANGE)]
        for order in found:
            self.discard(order)
        self.ceiling = self._orders.peekitem()[1].limit if self._orders else -NO_OFFER
        return found

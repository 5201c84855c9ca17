"""The interest booked at one price."""

from collections.abc import Iterable
from typing import Final

from sortedcontainers import SortedDict

from exchange.engine.interest import Interest, RestingLeg
from exchange.engine.prices import MAX_SIZE
from exchange.engine.terms import Capacity

STAMP_RANGE: Final = 1 << 40
_CROWD: Final = 16  # up to this many, sorting for each allocation is cheaper than keeping a sorted index


class Queue:
    """Interest in time order, linked so that a cancel does not scan it."""

    def __init__(self) -> None:
        self.oldest: Interest | None = None
        self.newest: Interest | None = None
        self.count = 0
        self.shown = 0

    def append(self, interest: Interest) -> None:
        newest = self.newest
        interest.older = newest
        if newest is None:
            self.oldest = interest
        else:
            newest.newer = interest
        self.newest = interest
        self.count += 1

    def remove(self, interest: Interest) -> None:
        older, newer = interest.older, interest.newer
        if older is None:
            self.oldest = newer
        else:
            older.newer = newer
        if newer is None:
            self.newest = older
        else:
            newer.older = older
        interest.older = interest.newer = None
        self.count -= 1

    def in_time_order(self) -> list[Interest]:
        found = []
        interest = self.oldest
        while interest is not None:
            found.append(interest)
            interest = interest.newer
        return found


class Level:
    def __init__(self, price: int) -> None:
        self.price: Final = price
        self.customers: Final = Queue()
        self.others: Final = Queue()
        self.legging: RestingLeg | None = None  # it comes after both queues
        self.open = 0
        self.shown_here = 0  # displayed at this price
        self.shown_behind = 0  # re-priced, and displayed one increment behind it
        self.customer_here = 0  # the parts of those two that the Top feed breaks out
        self.customer_behind = 0
        self.professional_here = 0
        self.professional_behind = 0
        self._by_size: SortedDict[int, Interest] | None = None

    def add(self, interest: Interest) -> None:
        if isinstance(interest, RestingLeg):
            self.legging = interest
        else:
            self._queue(interest).append(interest)
        self._count_in(interest)

    def remove(self, interest: Interest) -> None:
        self._count_out(interest)
        if interest is self.legging:
            self.legging = None
        else:
            self._queue(interest).remove(interest)

    def resize(self, interest: Interest, open: int, shown: int) -> None:
        self._count_out(interest)
        interest.open = open
        interest.shown = shown
        self._count_in(interest)

    def is_empty(self) -> bool:
        return self.customers.count == 0 and self.others.count == 0 and self.legging is None

    def size_without_legging(self) -> int:
        return self.open if self.legging is None else self.open - self.legging.open

    def others_by_size(self) -> Iterable[Interest]:
        """Non-customer interest, largest display first and equals oldest first. Resize only afterwards."""
        if self._by_size is None:
            if self.others.count <= _CROWD:
                return sorted(self.others.in_time_order(), key=_rank)
            self._by_size = SortedDict({_rank(each): each for each in self.others.in_time_order()})
        return map(self._by_size.__getitem__, self._by_size)

    def _queue(self, interest: Interest) -> Queue:
        return self.customers if interest.is_customer() else self.others

    def _count_in(self, interest: Interest) -> None:
        self._count(interest, interest.open, interest.shown)
        if self._by_size is not None and not interest.is_customer() and interest is not self.legging:
            self._by_size[_rank(interest)] = interest

    def _count_out(self, interest: Interest) -> None:
        self._count(interest, -interest.open, -interest.shown)
        if self._by_size is not None and not interest.is_customer() and interest is not self.legging:
            del self._by_size[_rank(interest)]

    def _count(self, interest: Interest, open: int, shown: int) -> None:
        self.open += open
        customer = professional = 0
        if interest is not self.legging:  # its capacity is its parent's, and gives it no standing here
            self._queue(interest).shown += shown
            customer = shown if interest.is_customer() else 0
            professional = shown if interest.capacity is Capacity.PROFESSIONAL else 0
        if interest.displayed == self.price:
            self.shown_here += shown
            self.customer_here += customer
            self.professional_here += professional
        else:
            self.shown_behind += shown
            self.customer_behind += customer
            self.professional_behind += professional


def _rank(interest: Interest) -> int:
    return (MAX_SIZE - interest.shown) * STAMP_RANGE + interest.stamp

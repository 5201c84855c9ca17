"""The interest booked at one price."""

from collections.abc import Iterable
from typing import Final

from mypy_extensions import mypyc_attr
from sortedcontainers import SortedDict

from exchange.engine.interest import Interest, RestingLeg
from exchange.engine.prices import MAX_SIZE
from exchange.engine.terms import Capacity

STAMP_RANGE: Final = 1 << 40
_CROWD: Final = 16  # up to this many, sorting for each allocation is cheaper than keeping a sorted index


@mypyc_attr(acyclic=True, free_list_len=1)
class Level:
    """One queue: the Priority Customers in time order, and then the others in time order.

    It is linked, so that a cancel does not scan it. The cycle collector does not see the links, so `unlink`
    a level that is dropped with interest in it.
    """

    def __init__(self, price: int) -> None:
        self.price: Final = price
        self.first: Interest | None = None
        self.last_customer: Interest | None = None
        self.last: Interest | None = None
        self.other_count = 0
        self.legging: RestingLeg | None = None  # it comes after the queue
        self._by_size: SortedDict[int, Interest] | None = None
        self.open = 0
        self.shown_here = 0  # displayed at this price
        self.customer_here = 0  # the parts of that which the Top feed breaks out
        self.professional_here = 0
        self.shown_behind = 0  # re-priced, and displayed one increment behind it
        self.customer_behind = 0
        self.professional_behind = 0

    def add(self, interest: Interest) -> None:
        if isinstance(interest, RestingLeg):
            self.legging = interest
        else:
            self._enqueue(interest)
        self._count_in(interest)

    def remove(self, interest: Interest) -> None:
        self._count_out(interest)
        if interest is self.legging:
            self.legging = None
        else:
            self._dequeue(interest)

    def resize(self, interest: Interest, open: int, shown: int) -> None:
        self._count_out(interest)
        interest.open = open
        interest.shown = shown
        self._count_in(interest)

    def execute(self, interest: Interest, size: int) -> None:
        """Resting interest trades, its displayed part first."""
        self.resize(interest, interest.open - size, max(0, interest.shown - size))

    def unlink(self) -> None:
        while self.first is not None:
            self._dequeue(self.first)
        self.legging = self._by_size = None

    def is_empty(self) -> bool:
        return self.first is None and self.legging is None

    def has_customer(self) -> bool:
        return self.last_customer is not None

    def size_without_legging(self) -> int:
        return self.open if self.legging is None else self.open - self.legging.open

    def shown_without_legging(self) -> int:
        return self.shown_here + self.shown_behind - (0 if self.legging is None else self.legging.shown)

    def customers_shown(self) -> int:
        return self.customer_here + self.customer_behind

    def others_shown(self) -> int:
        return self.shown_without_legging() - self.customers_shown()

    def first_other(self) -> Interest | None:
        return self.first if self.last_customer is None else self.last_customer.behind

    def queue(self) -> list[Interest]:
        return _between(self.first, None)

    def customers(self) -> list[Interest]:
        return _between(self.first, self.first_other())

    def others(self) -> list[Interest]:
        return _between(self.first_other(), None)

    def others_by_size(self) -> Iterable[Interest]:
        """Non-customer interest, largest display first and equals oldest first. Resize only afterwards."""
        if self._by_size is None:
            if self.other_count <= _CROWD:
                return sorted(self.others(), key=_rank)
            self._by_size = SortedDict({_rank(each): each for each in self.others()})
        return map(self._by_size.__getitem__, self._by_size)

    def _enqueue(self, interest: Interest) -> None:
        if interest.is_customer():
            ahead, behind = self.last_customer, self.first_other()
            self.last_customer = interest
        else:
            ahead, behind = self.last, None
            self.other_count += 1
        self._link(ahead, interest)
        self._link(interest, behind)

    def _dequeue(self, interest: Interest) -> None:
        if interest is self.last_customer:
            self.last_customer = interest.ahead
        elif not interest.is_customer():
            self.other_count -= 1
        self._link(interest.ahead, interest.behind)
        interest.ahead = interest.behind = None

    def _link(self, ahead: Interest | None, behind: Interest | None) -> None:
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead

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
        # A Legging Order's capacity is its parent's, and gives it no standing here.
        capacity = None if interest is self.legging else interest.capacity
        customer = shown if capacity is Capacity.PRIORITY_CUSTOMER else 0
        professional = shown if capacity is Capacity.PROFESSIONAL else 0
        if interest.displayed == self.price:
            self.shown_here += shown
            self.customer_here += customer
            self.professional_here += professional
        else:
            self.shown_behind += shown
            self.customer_behind += customer
            self.professional_behind += professional


def _between(interest: Interest | None, end: Interest | None) -> list[Interest]:
    found = []
    while interest is not None and interest is not end:
        found.append(interest)
        interest = interest.behind
    return found


def _rank(interest: Interest) -> int:
    return (MAX_SIZE - interest.shown) * STAMP_RANGE + interest.stamp

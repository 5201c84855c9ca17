"""Who gets how much at one price (Options 3 §10(c)). Nothing here changes the book."""

from collections.abc import Iterable, Sequence
from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine import rules
from exchange.engine.interest import Interest, stamp_of
from exchange.engine.level import Level
from exchange.engine.terms import ProRata

SMALL_ORDER: Final = 5


@mypyc_attr(acyclic=True)
class Share:
    def __init__(self, interest: Interest, size: int, rule: str) -> None:
        self.interest: Final = interest
        self.size: Final = size
        self.rule: Final = rule


@mypyc_attr(acyclic=True)
class Entitlement:
    """A Market Maker's claim on an incoming order. `small_order` is the PMM's claim to all of it."""

    def __init__(self, quote: Interest, preferred: bool, small_order: bool) -> None:
        self.quote: Final = quote
        self.preferred: Final = preferred
        self.small_order: Final = small_order


@mypyc_attr(acyclic=True)
class Allocation:
    def __init__(self, size: int, method: ProRata) -> None:
        self.left = size
        self.method: Final = method
        self.shares: Final[list[Share]] = []

    def give(self, interest: Interest, size: int, rule: str) -> None:
        size = min(size, self.left)
        if size > 0:
            self.shares.append(Share(interest, size, rule))
            self.left -= size


def allocate(level: Level, size: int, method: ProRata, entitlement: Entitlement | None) -> list[Share]:
    allocation = Allocation(size, method)
    _priority_customers(allocation, level)
    if allocation.left and level.other_count:
        _others(allocation, level, entitlement)
    if allocation.left and level.open > level.shown_without_legging():
        _non_displayed(allocation, level)
        if level.legging is not None:
            allocation.give(level.legging, level.legging.open, rules.LEGGING_ORDERS)
    return allocation.shares


def allocate_among(group: Sequence[Interest], size: int, method: ProRata) -> list[Share]:
    """For interest that is on no level, in an opening or an auction, as if it were all at one price."""
    level = Level(0)
    for interest in sorted(group, key=stamp_of):
        level.add(interest)
    shares = allocate(level, size, method, None)
    level.unlink()
    return shares


def _priority_customers(allocation: Allocation, level: Level) -> None:
    """(c)(1)(A): displayed Priority Customer size, in time order."""
    customer = level.first
    while customer is not None and allocation.left and customer.is_customer():
        allocation.give(customer, customer.shown, rules.PRIORITY_CUSTOMER)
        customer = customer.behind


def _others(allocation: Allocation, level: Level, entitlement: Entitlement | None) -> None:
    """(c)(1)(B) to (E): one entitlement, then size pro-rata among the rest."""
    shown = level.others_shown()
    holder: Interest | None = None
    if entitlement is not None:
        holder = entitlement.quote
        _entitlement(allocation, level, entitlement)
        shown -= holder.shown
    if allocation.left and shown:
        _pro_rata(allocation, level.others_by_size(), shown, holder, False)


def _entitlement(allocation: Allocation, level: Level, entitlement: Entitlement) -> None:
    quote = entitlement.quote
    if entitlement.small_order:
        allocation.give(quote, quote.shown, rules.SMALL_ORDER)
        return
    rivals = level.other_count - 1
    percent = 60 if rivals <= 1 else 40 if rivals == 2 or entitlement.preferred else 30
    by_percentage = _round_up(allocation.left * percent, 100)
    by_size = _round_up(allocation.left * quote.shown, level.others_shown())
    rule = rules.PREFERRED_MARKET_MAKER if entitlement.preferred else rules.PRIMARY_MARKET_MAKER
    allocation.give(quote, min(max(by_percentage, by_size), quote.shown), rule)


def _non_displayed(allocation: Allocation, level: Level) -> None:
    """§7(g)(6): once every display has traded, hidden customer size in time order, then the rest pro-rata."""
    for customer in level.customers():
        allocation.give(customer, _hidden(customer), rules.NON_DISPLAYED)
    reserves = [interest for interest in level.others() if _hidden(interest)]
    reserves.sort(key=_hidden, reverse=True)  # a stable sort, so equals stay oldest first
    _pro_rata(allocation, reserves, sum(_hidden(interest) for interest in reserves), None, True)


def _pro_rata(
    allocation: Allocation, largest_first: Iterable[Interest], total: int, skip: Interest | None, hidden: bool
) -> None:
    """Each share is rounded up, so the contracts may run out before the smallest interest is reached."""
    contracts = allocation.left
    rule = rules.NON_DISPLAYED if hidden else rules.PRO_RATA
    for interest in largest_first:
        if allocation.left == 0:
            break
        if interest is skip:
            continue
        size = _hidden(interest) if hidden else interest.shown
        allocation.give(interest, min(size, _round_up(contracts * size, total)), rule)
        if allocation.method is ProRata.RECOMPUTED:
            contracts = allocation.left
            total -= size


def _hidden(interest: Interest) -> int:
    return interest.open - interest.shown


def _round_up(numerator: int, denominator: int) -> int:
    return (numerator + denominator - 1) // denominator

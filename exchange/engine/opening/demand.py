"""The eligible interest on one side of an opening (Options 3 §8(b)). Prices are signed, as in the book."""

from bisect import bisect_left
from typing import Final

from exchange.engine.book import Book
from exchange.engine.interest import Interest, Order, limit_of
from exchange.engine.opening.widths import PreMarket
from exchange.engine.terms import PostOnly, Routing


def is_eligible(interest: Interest, pre_market: PreMarket) -> bool:
    """An Add Liquidity Order from before a halt waits, like a wide quote, until the series is open."""
    if isinstance(interest, Order):
        return interest.post_only is PostOnly.OFF
    return not pre_market.excludes(interest)


def is_routable(interest: Interest) -> bool:
    return isinstance(interest, Order) and interest.routing is not Routing.DNR and not interest.dnr_today


class Demand:
    """Sizes count hidden size too."""

    def __init__(self, book: Book, pre_market: PreMarket, routing_on: bool) -> None:
        self.book: Final = book
        self.interest: Final = [each for each in book.resting() if is_eligible(each, pre_market)]
        self.interest.sort(key=limit_of)
        self.limits: Final = [each.limit for each in self.interest]
        self._size: Final = _totals_from_top([each.open for each in self.interest])
        self._routable: Final = _totals_from_top(
            [each.open if routing_on and is_routable(each) else 0 for each in self.interest]
        )

    def size(self, price: int) -> int:
        """All that would pay this price."""
        return self._size[bisect_left(self.limits, price)]

    def routable(self, price: int) -> int:
        return self._routable[bisect_left(self.limits, price)]

    def away_size(self, up_to: int) -> int:
        return sum(
            offer.size for offer in self.book.away.offers if offer.price <= up_to and offer.is_protected()
        )

    def reachable_size(self, up_to: int) -> int:
        """The part of the away size that can be routed to."""
        return sum(offer.size for offer in self.book.away.in_routing_order(up_to))

    def reaches_away_market(self) -> bool:
        return self.routable(self.book.away.best) > 0 and self.book.away.can_route()


def _totals_from_top(sizes: list[int]) -> list[int]:
    totals = [0]
    for size in reversed(sizes):
        totals.append(totals[-1] + size)
    return totals[::-1]

"""Away markets, and the offers that they hold out to one side of a book."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.prices import NO_OFFER


@mypyc_attr(acyclic=True)
class Venue:
    def __init__(self, name: str) -> None:
        self.name: Final = name
        self.self_help = False
        self.silent = False
        self.stuck_routes = 0
        self.routable = True

    def is_firm(self) -> bool:
        return not (self.self_help or self.silent or self.stuck_routes > 0)


@mypyc_attr(acyclic=True)
class AwayOffer:
    def __init__(self, venue: Venue) -> None:
        self.venue: Final = venue
        self.price = NO_OFFER
        self.size = 0  # less what we have routed to this quote
        self.firm = True

    def is_protected(self) -> bool:
        """Options 3 §5(b)(1): a non-firm quote has no price protection."""
        return self.size > 0 and self.firm and self.venue.is_firm()


@mypyc_attr(acyclic=True)
class AwayOffers:
    def __init__(self) -> None:
        self.offers: Final[list[AwayOffer]] = []
        self.best = NO_OFFER

    def quote(self, venue: Venue, price: int, size: int, firm: bool) -> None:
        offer = self._of(venue)
        offer.price = price if size else NO_OFFER
        offer.size = size
        offer.firm = firm
        self.find_best()

    def find_best(self) -> None:
        best = NO_OFFER
        for offer in self.offers:
            if offer.price < best and offer.is_protected():
                best = offer.price
        self.best = best

    def best_size(self) -> int:
        return sum(offer.size for offer in self.offers if offer.price == self.best and offer.is_protected())

    def can_route(self) -> bool:
        """Whether any venue at the best price takes routes."""
        return any(o.price == self.best and o.is_protected() and o.venue.routable for o in self.offers)

    def in_routing_order(self, up_to: int) -> list[AwayOffer]:
        """Best price, then larger size, then name. Nothing lies beyond a quote that cannot be routed to."""
        protected = [offer for offer in self.offers if offer.is_protected()]
        for offer in protected:
            if not offer.venue.routable:
                up_to = min(up_to, offer.price)
        return sorted([o for o in protected if o.venue.routable and o.price <= up_to], key=_routing_rank)

    def _of(self, venue: Venue) -> AwayOffer:
        for offer in self.offers:
            if offer.venue is venue:
                return offer
        self.offers.append(AwayOffer(venue))
        return self.offers[-1]


def _routing_rank(offer: AwayOffer) -> tuple[int, int, str]:
    return offer.price, -offer.size, offer.venue.name

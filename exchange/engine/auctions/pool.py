"""The interest that competes for an auctioned order, and its sharing at one price by the book's own rules."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.allocation import allocate_among
from exchange.engine.auctions.state import Auction
from exchange.engine.interest import Interest, stamp_of
from exchange.engine.terms import Capacity, ProRata


@mypyc_attr(acyclic=True)
class Offer(Interest):
    """A stand-in for a response or for resting interest, so that sharing it out disturbs neither.

    Its `price` is the one at which it takes part, signed as the auctioned order's.
    """

    def __init__(self, real: Interest, size: int, shown: int, price: int) -> None:
        super().__init__(real.book, real.member, size, real.limit)
        self.real: Final = real
        self.shown = shown
        self.stamp = real.stamp
        self.price = price

    @property
    def order_id(self) -> str:
        return self.real.order_id

    @property
    def capacity(self) -> Capacity:
        return self.real.capacity


@mypyc_attr(acyclic=True)
class LegsOffer(Offer):
    """What the single-leg books offer a Complex Order. It stands in the auctioned order's own name."""

    def __init__(self, agency: Interest, size: int, price: int, of_customers: bool) -> None:
        super().__init__(agency, size, size, price)
        self.of_customers: Final = of_customers

    def is_customer(self) -> bool:
        return self.of_customers


class Field:
    """What competes for an order now, and what stands in the way of its crossing with its contra order."""

    def __init__(self, offers: list[Offer], crossing: int, allows_crossing: bool, rule: str) -> None:
        self.offers: Final = offers
        self.crossing: Final = crossing
        self.allows_crossing: Final = allows_crossing
        self.rule: Final = rule
        self.book_is_better = False  # our own book offers better than the crossing price
        self.customer_bids = False  # a Priority Customer on the order's own side is at that price
        self.is_for_customers = False  # the contra order has no part in this round


class Award:
    """Size for one party, at a price that is signed as the auctioned order's."""

    def __init__(self, interest: Interest, size: int, price: int) -> None:
        self.interest: Final = interest
        self.size: Final = size
        self.price: Final = price


def gather(auction: Auction, floor: int, ceiling: int) -> list[Offer]:
    """All that is offered up to `ceiling`. What is priced below `floor` takes part at the floor."""
    agency = auction.agency
    offers: list[Offer] = []
    for level in reversed(agency.book.contra().levels):
        if -level.price > ceiling:
            break
        for each in level.queue():
            offers.append(Offer(each, each.open, each.shown, max(floor, -level.price)))
    for response in auction.responses:
        if response.book is not agency.book and response.open and -response.limit <= ceiling:
            size = min(response.open, agency.total)
            offers.append(Offer(response, size, size, max(floor, -response.limit)))
    return offers if floor <= ceiling else []


def total(offers: list[Offer]) -> int:
    return sum(offer.open for offer in offers)


def by_price(offers: list[Offer]) -> dict[int, list[Offer]]:
    """Best price first."""
    grouped: dict[int, list[Offer]] = {price: [] for price in sorted({offer.price for offer in offers})}
    for offer in offers:
        grouped[offer.price].append(offer)
    return grouped


class Awards:
    """An auctioned order being shared out."""

    def __init__(self, auction: Auction) -> None:
        self.left = auction.agency.open
        self.made: Final[list[Award]] = []
        self._method: Final[ProRata] = auction.agency.book.series.options.pro_rata

    def give(self, interest: Interest, size: int, price: int) -> None:
        size = min(size, self.left)
        if size > 0:
            self.made.append(Award(interest, size, price))
            self.left -= size

    def to_customers(self, offers: list[Offer], price: int) -> None:
        """In time order, and their hidden size too before anyone else."""
        self._share([offer for offer in offers if offer.is_customer()], price)

    def to_others(self, offers: list[Offer], price: int) -> None:
        self._share([offer for offer in offers if not offer.is_customer()], price)

    def to_all(self, offers: list[Offer], price: int) -> None:
        self.to_customers(offers, price)
        self.to_others(offers, price)

    def _share(self, offers: list[Offer], price: int) -> None:
        """Customers on the legs come before the other customers, and the rest of the legs after everyone."""
        legs = [offer for offer in offers if isinstance(offer, LegsOffer)]
        for offer in sorted(legs, key=stamp_of):
            if offer.of_customers:
                self.give(offer.real, offer.open, price)
        rest = [each for each in offers if not isinstance(each, LegsOffer)]
        for share in allocate_among(rest, self.left, self._method):
            assert isinstance(share.interest, Offer)
            self.give(share.interest.real, share.size, price)
        for offer in legs:
            if not offer.of_customers:
                self.give(offer.real, offer.open, price)

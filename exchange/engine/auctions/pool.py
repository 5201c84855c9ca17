"""The interest that competes for an auctioned order, and its sharing at one price by the book's own rules."""

from typing import Final

from exchange.engine.allocation import allocate
from exchange.engine.auctions.state import Auction
from exchange.engine.interest import Interest, stamp_of
from exchange.engine.level import Level
from exchange.engine.terms import ProRata


class Offer(Interest):
    """A stand-in for a response or for resting interest, so that sharing it out disturbs neither.

    Its `price` is the one at which it takes part, signed as the auctioned order's.
    """

    def __init__(self, real: Interest, size: int, shown: int, price: int) -> None:
        super().__init__(real.book, real.member, real.order_id, real.capacity, size, real.limit)
        self.real: Final = real
        self.shown = shown
        self.stamp = real.stamp
        self.price = price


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
        for each in level.customers.in_time_order() + level.others.in_time_order():
            offers.append(Offer(each, each.open, each.shown, max(floor, -level.price)))
    for response in auction.responses:
        if response.book is not agency.book and -response.limit <= ceiling:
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
        level = Level(price)
        for offer in sorted(offers, key=stamp_of):
            level.add(offer)
        for share in allocate(level, self.left, self._method, None):
            assert isinstance(share.interest, Offer)
            self.give(share.interest.real, share.size, price)

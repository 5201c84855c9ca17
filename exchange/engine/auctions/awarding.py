"""Who gets an auctioned order when its period ends. Nothing here changes the book."""

from typing import Final

from exchange.engine import rules
from exchange.engine.auctions.mechanisms import MECHANISMS
from exchange.engine.auctions.pool import Awards, Offer, by_price, gather, total
from exchange.engine.auctions.state import Auction
from exchange.engine.book import Book
from exchange.engine.interest import Order
from exchange.engine.prices import CENT, NO_OFFER
from exchange.engine.terms import CancelReason, Mechanism


class Bounds:
    """The prices at which the order may trade now. The contra order's `crossing` may lie outside."""

    def __init__(self, floor: int, ceiling: int, crossing: int) -> None:
        self.floor: Final = floor
        self.ceiling: Final = ceiling
        self.crossing: Final = crossing

    def allows_crossing(self) -> bool:
        return self.floor <= self.crossing <= self.ceiling


class Result:
    """`reason` is why any of the order is left over."""

    def __init__(self, awards: Awards, rule: str, reason: CancelReason) -> None:
        self.awards: Final = awards
        self.rule: Final = rule
        self.reason: Final = reason


def award(auction: Auction) -> Result:
    is_pim = auction.mechanism is Mechanism.PIM
    bounds = _pim_bounds(auction) if is_pim else _protected_bounds(auction)
    offers, awards = gather(auction, bounds.floor, bounds.ceiling), Awards(auction)
    rule = MECHANISMS[auction.mechanism].rule
    reason = CancelReason.NOT_EXECUTED if bounds.allows_crossing() else CancelReason.WOULD_TRADE_THROUGH
    if is_pim and (
        bounds.crossing != auction.crossing_price() or any(o.price != -o.limit for o in _responses(offers))
    ):
        rule = rules.PIM_SAME_SIDE
    if auction.mechanism is Mechanism.BLOCK:
        _block(awards, offers)
    elif auction.mechanism is Mechanism.SOLICITATION:
        reason = _solicitation(auction, awards, offers, bounds)
    else:
        if not is_pim:
            _move_customers_to_crossing_price(auction, offers, bounds)
        _with_initiator(auction, awards, offers, bounds)
    return Result(awards, rule, reason)


def _responses(offers: list[Offer]) -> list[Offer]:
    return [offer for offer in offers if offer.real.level is None]


def _pim_bounds(auction: Auction) -> Bounds:
    """§13(d)(6): $0.01 better than an order on its own side, but never worse than it was guaranteed."""
    book = auction.agency.book
    floor = min(max(_best_bid(book), _highest_order_limit(book) + CENT), auction.agency.limit)
    crossing = max(floor, auction.crossing_price())
    return Bounds(floor, crossing, crossing)


def _protected_bounds(auction: Auction) -> Bounds:
    """Neither party trades through an away market, and the order does not jump ahead of better bids here."""
    book, price = auction.agency.book, auction.agency.limit
    floor, ceiling = _best_bid(book), price
    if floor < price and book.levels and book.levels[-1].customers.count:
        floor = min(floor + CENT, price)
    if not auction.agency.terms.iso:
        floor, ceiling = max(floor, -book.contra().away.best), min(ceiling, book.away.best)
    return Bounds(floor, ceiling, price)


def _best_bid(book: Book) -> int:
    return -book.contra().best_offer()


def _highest_order_limit(book: Book) -> int:
    """Only interest at the best price, or held back from its limit, can matter."""
    if not book.levels:
        return -NO_OFFER
    best = book.levels[-1]
    held_back = [each for group in book.repriced.values() for each in group]
    resting = best.customers.in_time_order() + best.others.in_time_order() + held_back
    return max([-NO_OFFER, *[each.own_limit for each in resting if isinstance(each, Order)]])


def _with_initiator(auction: Auction, awards: Awards, offers: list[Offer], bounds: Bounds) -> None:
    """§13(d): best prices first, and the contra order's share at the price where the order is completed."""
    contra, limit = auction.contra, auction.auto_match_limit
    assert contra is not None
    for price, competing in by_price(offers).items():
        matches = limit is not None and price >= limit
        if price == bounds.crossing or (matches and 2 * total(competing) >= awards.left):
            _complete(auction, contra, awards, competing, price)
            return
        awards.to_all(competing, price)
        if matches:
            awards.give(contra, total(competing), price)
    if bounds.allows_crossing():
        awards.give(contra, awards.left, bounds.crossing)


def _complete(auction: Auction, contra: Order, awards: Awards, competing: list[Offer], price: int) -> None:
    awards.to_customers(competing, price)
    awards.give(contra, -(-auction.agency.total * auction.share // 100), price)
    awards.to_others(competing, price)
    awards.give(contra, awards.left, price)


def _move_customers_to_crossing_price(auction: Auction, offers: list[Offer], bounds: Bounds) -> None:
    """§11(b): unless better prices fill the whole order, a customer gets the facilitation price."""
    better = [offer for offer in offers if offer.price < bounds.crossing]
    if bounds.allows_crossing() and total(better) < auction.agency.open:
        for offer in better:
            if offer.is_customer():
                offer.price = bounds.crossing


def _solicitation(auction: Auction, awards: Awards, offers: list[Offer], bounds: Bounds) -> CancelReason:
    """§11(d): all or none, with the competing interest or with the solicited order."""
    book, size, contra = auction.agency.book, auction.agency.open, auction.contra
    assert contra is not None
    has_customer = any(offer.is_customer() for offer in offers) or has_customer_at(book, bounds.crossing)
    better = [offer for offer in offers if offer.price < bounds.crossing]
    if total(better) >= size or (has_customer and total(offers) >= size):
        for price, competing in by_price(offers).items():
            awards.to_all(competing, price)
    elif not bounds.allows_crossing() or book.best_offer() < bounds.crossing:
        return CancelReason.WOULD_TRADE_THROUGH
    elif has_customer:
        return CancelReason.PRIORITY_CUSTOMER
    else:
        awards.give(contra, size, bounds.crossing)
    return CancelReason.NOT_EXECUTED


def has_customer_at(book: Book, price: int) -> bool:
    """Whether a Priority Customer is at this price, and it is the best on this side."""
    return bool(book.levels) and book.levels[-1].price == price and book.levels[-1].customers.count > 0


def _block(awards: Awards, offers: list[Offer]) -> None:
    """§11(a): one price, the best for the order among those at which the most contracts trade."""
    needed: list[list[Offer]] = []
    size = 0
    for competing in by_price(offers).values():
        if size < awards.left:
            needed.append(competing)
            size += total(competing)
    for competing in needed:
        awards.to_all(competing, needed[-1][0].price)

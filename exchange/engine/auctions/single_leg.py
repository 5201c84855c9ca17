"""The field of an auction in a single series: the prices at which its order may trade when it ends."""

from exchange.engine import rules
from exchange.engine.auctions.mechanisms import MECHANISMS
from exchange.engine.auctions.pool import Field, gather
from exchange.engine.auctions.state import Auction
from exchange.engine.book import Book
from exchange.engine.interest import Interest, Order
from exchange.engine.prices import CENT, NO_OFFER
from exchange.engine.series import Series
from exchange.engine.terms import Mechanism


def single_leg_field(auction: Auction) -> Field:
    return _pim_field(auction) if auction.mechanism is Mechanism.PIM else _protected_field(auction)


def has_customer_at(book: Book, price: int) -> bool:
    """Whether a Priority Customer is at this price, and it is the best on this side."""
    return bool(book.levels) and book.levels[-1].price == price and book.levels[-1].has_customer()


def outbid_pim(series: Series) -> Auction | None:
    """§13(c)(5)(ii): the PIM, if our best price on its side has improved beyond the crossing price."""
    for auction in series.auctions:
        if auction.mechanism is Mechanism.PIM and _is_outbid(auction):
            return auction
    return None


def _is_outbid(auction: Auction) -> bool:
    """The initiator cannot shut out responses by improving its price through a bid that is there already."""
    book, contra = auction.agency.book, auction.contra
    bid = book.displayed_bid()
    if contra is None or not auction.crossing_price() < bid <= auction.agency.limit:
        return bid > auction.agency.limit
    return all(each.stamp > contra.stamp for each in _at_best_price(book))


def _pim_field(auction: Auction) -> Field:
    """§13(d)(6): $0.01 better than an order on its own side, but never worse than it was guaranteed."""
    book = auction.agency.book
    floor = min(max(_best_bid(book), _highest_order_limit(book) + CENT), auction.agency.limit)
    crossing = max(floor, auction.crossing_price())
    offers = gather(auction, floor, crossing)
    is_held_up = crossing != auction.crossing_price() or any(
        -each.limit < floor for each in auction.responses
    )
    return Field(offers, crossing, True, rules.PIM_SAME_SIDE if is_held_up else rules.PIM_EXECUTION)


def _protected_field(auction: Auction) -> Field:
    """Neither party trades through an away market, and the order does not jump ahead of better bids here."""
    book, price = auction.agency.book, auction.agency.limit
    floor, ceiling = _best_bid(book), price
    if floor < price and has_customer_at(book, floor):
        floor = min(floor + CENT, price)
    if not auction.agency.terms.iso:
        floor, ceiling = max(floor, -book.contra().away.best), min(ceiling, book.away.best)
    field = Field(
        gather(auction, floor, ceiling), price, floor <= price <= ceiling, MECHANISMS[auction.mechanism].rule
    )
    field.book_is_better = book.best_offer() < price
    field.customer_bids = has_customer_at(book, price)
    return field


def _best_bid(book: Book) -> int:
    return -book.contra().best_offer()


def _at_best_price(book: Book) -> list[Interest]:
    return book.levels[-1].queue() if book.levels else []


def _highest_order_limit(book: Book) -> int:
    """Only interest at the best price, or held back from its limit, can matter."""
    held_back = [each for group in book.repriced.values() for each in group]
    resting = book.resting() if book.postings else _at_best_price(book) + held_back
    return max([-NO_OFFER, *[each.own_limit for each in resting if isinstance(each, Order)]])

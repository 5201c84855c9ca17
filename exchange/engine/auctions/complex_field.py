"""The field of an auction in a strategy.

What the legs offer, and the net prices that can be traded at, change as the legs trade. So a field reaches
only to the legs' best price, and a Complex Order is shared out in as many rounds as it takes.
"""

from exchange.engine import rules
from exchange.engine.auctions.mechanisms import MECHANISMS
from exchange.engine.auctions.pool import Field, LegsOffer, Offer, gather, total
from exchange.engine.auctions.state import Auction
from exchange.engine.complex.leg_markets import Implied, implied_offers, net_offer
from exchange.engine.complex.leg_prices import lowest_net, prices_between
from exchange.engine.complex.matching import is_all_or_none, is_barred
from exchange.engine.complex.strategy import Strategy, best_limit, has_customer_limit
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import CENT, NO_OFFER, UNBOUNDED
from exchange.engine.terms import Mechanism


def complex_field(market: Market, strategy: Strategy, auction: Auction, arriving: Offer | None) -> Field:
    agency, is_pim = auction.agency, auction.mechanism is Mechanism.PIM
    floor = _floor(market, strategy, auction)
    crossing = _pim_price(market, auction, floor) if is_pim else auction.crossing_price()
    highest = min(crossing, strategy.highest_value(agency.book))
    all_at_once = auction.mechanism is Mechanism.SOLICITATION
    legs = implied_offers(agency, highest, agency.open if all_at_once else 1)
    ceiling = legs[0].price if legs and not all_at_once else highest
    offers = [
        each
        for each in _competing(auction, arriving, floor, ceiling)
        if _can_trade(market, agency, each.real, each.price, _ahead_of(each.price, legs))
    ]
    if auction.mechanism is Mechanism.FACILITATION and ceiling < crossing and not _is_outdone(auction, floor):
        # §11(c): Priority Customers wait for the last round, to get the facilitation price.
        offers = [each for each in offers if not (legs and each.is_customer())]
    # A PIM's own price stands even where the away markets have raised the floor above it.
    is_within = crossing <= ceiling and (is_pim or floor <= crossing)
    can_cross = is_within and _can_trade(market, agency, auction.contra, crossing, 0)
    rule = rules.COMPLEX_PIM_EXECUTION if is_pim else MECHANISMS[auction.mechanism].rule
    if legs and legs[0].customer_units and not all_at_once:
        return _customers_first(agency, offers, legs[0], crossing, rule)
    field = Field(offers + _legs_offers(agency, legs), crossing, can_cross, rule)
    field.book_is_better = -best_limit(agency.book.contra()) < crossing or bool(
        legs and legs[0].price < crossing
    )
    field.customer_bids = has_customer_limit(agency.book, crossing)
    return field


def arriving_offer(market: Market, auction: Auction, order: Order) -> Offer | None:
    """The price at which an order on the other side that ends the auction takes part in it."""
    agency, price = auction.agency, -order.limit
    if auction.mechanism is Mechanism.PIM:
        price = max(price, _mid_way(market, auction))
    elif order.limit == UNBOUNDED:
        price = agency.limit
    is_fit = order.book is not agency.book and price != UNBOUNDED
    return Offer(order, order.open, order.open, price) if is_fit else None


def _mid_way(market: Market, auction: Auction) -> int:
    """§13(e)(5)(iv): between the best counter-side interest and the best bid, rounded down."""
    book = auction.agency.book
    responses = [-each.limit for each in auction.responses]
    counter = min(
        [auction.crossing_price(), -best_limit(book.contra()), net_offer(market, book, False), *responses]
    )
    bid = max(best_limit(book), -net_offer(market, book.contra(), False))
    return counter if bid == -NO_OFFER else (counter + bid) // (2 * CENT) * CENT


def _is_outdone(auction: Auction, floor: int) -> bool:
    """Whether prices better than the crossing price could fill the whole order."""
    agency, better = auction.agency, auction.crossing_price() - 1
    units = sum(each.units for each in implied_offers(agency, better, agency.open))
    return units + total(gather(auction, floor, better)) >= agency.open


def _pim_price(market: Market, auction: Auction, floor: int) -> int:
    """A Counter-Side Order that has improved to where it cannot trade still stands at its first price."""
    agency = auction.agency
    price = min(max(floor, auction.crossing_price()), agency.limit)
    return price if _can_trade(market, agency, auction.contra, price, 0) else agency.limit


def _competing(auction: Auction, arriving: Offer | None, floor: int, ceiling: int) -> list[Offer]:
    """A resting Market Complex Order has no price of its own, so it joins the best that there is."""
    found = gather(auction, floor, ceiling)
    offers = [each for each in found if each.limit != UNBOUNDED]
    if arriving is not None and (size := arriving.real.open):
        offer = Offer(arriving.real, size, size, max(floor, arriving.price))
        if offer.price <= ceiling and not _may_be_split(auction, offer, found, ceiling):
            offers.append(offer)
    best = min([ceiling, *[each.price for each in offers]])
    is_priced = bool(offers) or auction.agency.limit != UNBOUNDED
    for each in found:
        if is_priced and each.limit == UNBOUNDED and not is_barred(each):
            each.price = best
            offers.append(each)
    return offers


def _may_be_split(auction: Auction, offer: Offer, others: list[Offer], ceiling: int) -> bool:
    """An All-or-None order takes part only if it is alone at the best price, and so is sure to be filled."""
    if not (isinstance(offer.real, Order) and is_all_or_none(offer.real)):
        return False
    is_shared = offer.price >= min([ceiling, *[each.price for each in others]])
    return is_shared or offer.open > auction.agency.open or auction.auto_match_limit is not None


def _ahead_of(price: int, legs: list[Implied]) -> int:
    """The units that leg in before a Complex Order at this price has its turn."""
    return sum(
        each.units if each.price < price else each.customer_units for each in legs if each.price <= price
    )


def _floor(market: Market, strategy: Strategy, auction: Auction) -> int:
    """Nothing trades below the best bid, or at it if that is a Priority Customer's or this is a PIM."""
    agency = auction.agency
    bid = best_limit(agency.book)
    if auction.mechanism is Mechanism.PIM or (bid < agency.limit and has_customer_limit(agency.book, bid)):
        bid = min(bid + CENT, agency.limit)
    return max(bid, lowest_net(market, strategy, agency), -strategy.highest_value(agency.book.contra()))


def _can_trade(market: Market, agency: Order, other: object, price: int, legged: int) -> bool:
    return isinstance(other, Order) and prices_between(market, agency, other, price, legged) is not None


def _customers_first(agency: Order, offers: list[Offer], legs: Implied, crossing: int, rule: str) -> Field:
    """No other interest can trade at the legs' price until the customers there have."""
    better = [offer for offer in offers if offer.price < legs.price]
    field = Field(better or _legs_offers(agency, [legs])[:1], crossing, False, rule)
    field.is_for_customers = not better
    return field


def _legs_offers(agency: Order, legs: list[Implied]) -> list[Offer]:
    parts = [
        LegsOffer(agency, units, each.price, of_customers)
        for each in legs
        for units, of_customers in ((each.customer_units, True), (each.units - each.customer_units, False))
    ]
    return [part for part in parts if part.open]

"""The field of an auction in a strategy.

What the legs offer, and the net prices that can be traded at, change as the legs trade. So a field reaches
only to the legs' best price, and a Complex Order is shared out in as many rounds as it takes.
"""

from exchange.engine import rules
from exchange.engine.auctions.mechanisms import MECHANISMS
from exchange.engine.auctions.pool import Field, LegsOffer, Offer, gather
from exchange.engine.auctions.state import Auction
from exchange.engine.complex.leg_markets import Implied, implied_offers, net_offer
from exchange.engine.complex.leg_prices import lowest_net, prices_between
from exchange.engine.complex.strategy import Strategy, best_limit, has_customer_limit
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import CENT, NO_OFFER, UNBOUNDED
from exchange.engine.terms import Mechanism


def complex_field(market: Market, strategy: Strategy, auction: Auction, arriving: Offer | None) -> Field:
    agency, is_pim = auction.agency, auction.mechanism is Mechanism.PIM
    floor = _floor(market, strategy, auction)
    crossing = max(floor, auction.crossing_price()) if is_pim else auction.crossing_price()
    all_at_once = auction.mechanism is Mechanism.SOLICITATION
    legs = implied_offers(
        agency, min(crossing, strategy.highest_value(agency)), agency.open if all_at_once else 1
    )
    ceiling = legs[0].price if legs and not all_at_once else min(crossing, strategy.highest_value(agency))
    offers = [each for each in gather(auction, floor, ceiling) if each.limit != UNBOUNDED]
    if arriving is not None and arriving.real.open:
        offers.append(
            Offer(arriving.real, arriving.real.open, arriving.real.open, max(floor, arriving.price))
        )
    offers = [
        each for each in offers if each.price <= ceiling and _can_trade(market, agency, each.real, each.price)
    ]
    can_cross = floor <= crossing <= ceiling and _can_trade(market, agency, auction.contra, crossing)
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


def _floor(market: Market, strategy: Strategy, auction: Auction) -> int:
    """Nothing trades below the best bid, or at it if that is a Priority Customer's or this is a PIM."""
    agency = auction.agency
    bid = best_limit(agency.book)
    if auction.mechanism is Mechanism.PIM or (bid < agency.limit and has_customer_limit(agency.book, bid)):
        bid = min(bid + CENT, agency.limit)
    return max(bid, lowest_net(market, strategy, agency))


def _can_trade(market: Market, agency: Order, other: object, price: int) -> bool:
    return isinstance(other, Order) and prices_between(market, agency, other, price) is not None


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

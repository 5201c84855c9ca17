"""Who gets an auctioned order when its period ends. Nothing here changes the book."""

from exchange.engine.auctions.pool import Awards, Field, LegsOffer, Offer, by_price, total
from exchange.engine.auctions.state import Auction
from exchange.engine.interest import Order
from exchange.engine.terms import CancelReason, Mechanism


def award(auction: Auction, field: Field) -> Awards:
    awards, mechanism, contra = Awards(auction), auction.mechanism, auction.contra
    if mechanism is Mechanism.BLOCK:
        _block(awards, field.offers)
    elif contra is None or field.is_for_customers:
        _best_prices_first(awards, field.offers)
    elif mechanism is Mechanism.SOLICITATION:
        _solicitation(auction, contra, awards, field)
    else:
        if mechanism is Mechanism.FACILITATION:
            _move_customers_to_crossing_price(auction, awards, field)
        _with_initiator(auction, contra, awards, field)
    return awards


def why_left_over(auction: Auction, field: Field) -> CancelReason:
    if auction.mechanism is not Mechanism.SOLICITATION:
        return CancelReason.NOT_EXECUTED if field.allows_crossing else CancelReason.WOULD_TRADE_THROUGH
    is_blocked = field.book_is_better or not field.allows_crossing
    return CancelReason.WOULD_TRADE_THROUGH if is_blocked else CancelReason.PRIORITY_CUSTOMER


def _best_prices_first(awards: Awards, offers: list[Offer]) -> None:
    for price, competing in by_price(offers).items():
        awards.to_all(competing, price)


def _with_initiator(auction: Auction, contra: Order, awards: Awards, field: Field) -> None:
    """§13(d): best prices first, and the contra order's share at the price where the order is completed."""
    for price, competing in by_price(field.offers).items():
        matches = _is_matched(auction, price)
        is_last = price == field.crossing and field.allows_crossing
        if is_last or (matches and 2 * total(competing) >= awards.left):
            _complete(auction, contra, awards, competing, price)
            return
        awards.to_all(competing, price)
        if matches:
            awards.give(contra, total(competing), price)
    if field.allows_crossing:
        awards.give(contra, awards.left, field.crossing)


def _is_matched(auction: Auction, price: int) -> bool:
    return auction.auto_match_limit is not None and price >= auction.auto_match_limit


def _complete(auction: Auction, contra: Order, awards: Awards, competing: list[Offer], price: int) -> None:
    awards.to_customers(competing, price)
    awards.give(contra, -(-auction.agency.total * auction.share // 100), price)
    awards.to_others(competing, price)
    awards.give(contra, awards.left, price)


def _move_customers_to_crossing_price(auction: Auction, awards: Awards, field: Field) -> None:
    """§11(b): unless better prices fill the whole order, a customer gets the facilitation price."""
    better = [offer for offer in field.offers if offer.price < field.crossing]
    matched = [offer for offer in better if _is_matched(auction, offer.price)]
    if field.allows_crossing and total(better) + total(matched) < awards.left:
        for offer in better:
            if offer.is_customer() and not isinstance(offer, LegsOffer):
                offer.price = field.crossing
                # Its better price still ranks all of it ahead of those who are there already.
                offer.stamp, offer.shown = 0, offer.open


def _solicitation(auction: Auction, contra: Order, awards: Awards, field: Field) -> None:
    """§11(d): all or none, with the competing interest or with the solicited order."""
    has_customer = field.customer_bids or any(
        offer.is_customer() and (offer.price == field.crossing or offer.real not in auction.responses)
        for offer in field.offers
    )
    better = [offer for offer in field.offers if offer.price < field.crossing]
    if total(better) >= awards.left or (has_customer and total(field.offers) >= awards.left):
        _best_prices_first(awards, field.offers)
    elif field.allows_crossing and not (has_customer or field.book_is_better):
        awards.give(contra, awards.left, field.crossing)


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

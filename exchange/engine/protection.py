"""Price protection: trade no further than the away offer, and display below it (Options 3 §5(b) to (d))."""

from exchange.engine import announce, rules
from exchange.engine.interest import Interest, Order, QuoteSide
from exchange.engine.market import Market
from exchange.engine.matching import match
from exchange.engine.prices import UNBOUNDED
from exchange.engine.removal import cancel, retire, withdraw
from exchange.engine.terms import CancelReason, Routing, Side


def protected_limit(interest: Interest) -> int:
    """§5(b): the highest price at which interest may trade here."""
    return min(interest.limit, interest.book.away.best)


def trade_and_book(market: Market, interest: Interest, rule: str, preferred: str = "") -> bool:
    """Handle interest, resting or not, as on arrival. Returns whether it was exposed."""
    match(market, interest, protected_limit(interest), preferred)
    if interest.open == 0:
        retire(market, interest)
        return False
    return _book(market, interest, rule)


def resting_rule(interest: Interest) -> str:
    """The paragraph that re-prices this interest once it rests."""
    if not isinstance(interest, Order):
        return rules.QUOTE_REPRICING
    routing = interest.terms.routing
    return rules.DNR if routing is Routing.DNR else rules.paragraphs(routing).resting


def post(market: Market, interest: Interest, booked: int, displayed: int, rule: str) -> None:
    """Rest interest at these prices. It takes a new time stamp unless it is at that booked price already."""
    book = interest.book
    if interest.level is None or interest.booked != booked:
        book.remove(interest)
        interest.booked = booked
        interest.displayed = displayed
        interest.shown = interest.full_display()
        interest.stamp = book.series.next_stamp()
        book.add(interest)
    elif interest.displayed != displayed:
        book.redisplay(interest, interest.limit, displayed)
    else:
        return
    announce.booked(market, interest, rule)


def _book(market: Market, interest: Interest, rule: str) -> bool:
    book = interest.book
    away_offer = book.away.best
    if interest.limit < away_offer:
        _book_at_limit(market, interest, rule)
        return False
    if interest.level is not None and interest.displayed == interest.limit:
        return False  # once displayed at its limit, interest stays there
    bid = book.displayed_bid()
    joins = away_offer <= bid <= interest.limit
    if (
        isinstance(interest, QuoteSide)
        and interest.cancel_if_repriced
        and not (joins and bid == interest.limit)
    ):
        withdraw(market, interest, CancelReason.WOULD_BE_REPRICED, rules.QUOTE_REPRICING)
        return False
    if joins:
        # Options 5 §4(a): it joins a price that the away market has locked or crossed, and is not exposed.
        post(market, interest, bid, bid, rules.ROUTING)
        return False
    post(market, interest, away_offer, book.series.options.increments.below(away_offer), rule)
    if not isinstance(interest, Order):
        return False
    announce.exposed(market, interest, rule)
    return True


def _book_at_limit(market: Market, interest: Interest, rule: str) -> None:
    if interest.limit != UNBOUNDED:
        post(market, interest, interest.limit, interest.limit, rule)
        return
    assert isinstance(interest, Order)
    if interest.book.side is Side.SELL:
        _zero_bid(market, interest)
    else:
        cancel(market, interest, CancelReason.NO_OFFER, rules.MARKET_ORDER)


def _zero_bid(market: Market, order: Order) -> None:
    """Options 3 §10(b)(1): with no bid anywhere, a Market Order to sell is a limit order at one increment."""
    book = order.book
    limit = -book.series.options.increments.low
    if order.level is not None and order.booked == limit:
        book.redisplay(order, limit, limit)
        announce.booked(market, order, rules.ZERO_BID)
    else:
        book.remove(order)
        order.limit = limit
        post(market, order, limit, limit, rules.ZERO_BID)
    if order.watch_key:
        book.watchlist.add(order)  # it was filed under its old limit

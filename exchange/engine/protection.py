"""Price protection: trade no further than the away offer, and display below it (Options 3 §5(b) to (d))."""

from exchange.engine import announce, rules
from exchange.engine.interest import Interest, Order, QuoteSide
from exchange.engine.limits import give_new_limit
from exchange.engine.market import Market
from exchange.engine.matching import match
from exchange.engine.post_only import step_back, would_take
from exchange.engine.prices import NO_OFFER, UNBOUNDED
from exchange.engine.removal import lift, remove, retire, withdraw
from exchange.engine.risk.trade_range import start_posting
from exchange.engine.terms import CancelReason, PostOnly, Routing, Side


def protected_limit(interest: Interest) -> int:
    """§5(b): the highest price at which interest may trade here."""
    return min(interest.limit, interest.book.away.best)


def trade_and_book(market: Market, interest: Interest, rule: str, preferred: str = "") -> bool:
    """Handle interest, resting or not, as on arrival. Returns whether it was exposed."""
    if not interest.book.series.is_open():
        hold(market, interest, rules.ELIGIBLE_INTEREST)
        return False
    if interest.post_only is not PostOnly.OFF and would_take(interest):
        rule = rules.ADD_LIQUIDITY if isinstance(interest, Order) else rules.POST_ONLY
        if not step_back(market, interest, rule):
            return False
    match(market, interest, protected_limit(interest), preferred)
    if interest.open == 0:
        retire(market, interest)
        return False
    exposed = _book(market, interest, rule)
    if interest.limit != interest.own_limit:
        start_posting(market, interest)
    return exposed


def hold(market: Market, interest: Interest, rule: str) -> None:
    """Keep interest for the opening. It waits at its own limit, where it neither shows nor trades."""
    lift(market, interest)
    interest.limit = interest.own_limit
    interest.ranges = 0
    post(market, interest, interest.limit, interest.limit, rule)


def resting_rule(interest: Interest) -> str:
    """The paragraph that re-prices this interest once it rests."""
    if not isinstance(interest, Order):
        return rules.QUOTE_REPRICING
    routing = interest.routing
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
    if interest.own_limit != UNBOUNDED or interest.book.reference_offer() != NO_OFFER:
        at_edge = interest.limit != interest.own_limit
        post(market, interest, interest.limit, interest.limit, rules.TRADE_RANGE if at_edge else rule)
    elif interest.book.side is Side.SELL:
        # Options 3 §10(b)(1): with no bid anywhere, a Market Order to sell is a limit order at one increment.
        limit = -interest.book.series.options.increments.low
        give_new_limit(market, interest, limit, rules.ZERO_BID)
        post(market, interest, limit, limit, rules.ZERO_BID)
    else:
        remove(market, interest, CancelReason.NO_OFFER, rules.MARKET_ORDER)

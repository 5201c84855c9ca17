"""A rule moves the limit of interest that may be resting. Its place on the book is the caller's to settle."""

from exchange.engine import announce
from exchange.engine.interest import Interest, Order
from exchange.engine.market import Market


def move_limit(interest: Interest, limit: int) -> None:
    """Change the limit in force, which an Acceptable Trade Range holds below the interest's own."""
    book = interest.book
    if interest.level is None:
        interest.limit = limit
    else:
        book.redisplay(interest, limit, interest.displayed)
    if isinstance(interest, Order) and interest.watch_key:
        book.watchlist.add(interest, limit)


def give_new_limit(market: Market, interest: Interest, limit: int, rule: str) -> None:
    """Change its own limit for good."""
    interest.own_limit = limit
    move_limit(interest, limit)
    interest.stop_posting()
    if interest.level is not None and interest.booked == limit:
        # It keeps its place, so nothing else would record the change.
        interest.book.redisplay(interest, limit, limit)
        announce.booked(market, interest, rule)

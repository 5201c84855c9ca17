"""The Acceptable Trade Range (Options 3 §15(a)(2)(A)). Its edge acts as the limit until the range moves."""

from typing import Final

from exchange.engine.book import Book
from exchange.engine.interest import Interest
from exchange.engine.limits import move_limit
from exchange.engine.market import Market
from exchange.engine.prices import DOLLAR, MAX_PRICE, NO_OFFER, UNBOUNDED
from exchange.engine.timers import PostingTimer

_LOW_UNDER: Final = 2 * DOLLAR
_MIDDLE_UNDER: Final = 10 * DOLLAR


def start_range(interest: Interest) -> None:
    """For interest that is about to arrive. With no offer anywhere there is nothing to measure from."""
    book = interest.book
    offer = book.reference_offer()
    interest.ranges = 0
    if interest.limit > offer and offer != NO_OFFER and book.series.is_open():
        interest.limit = min(interest.own_limit, _edge(book, offer, offer))
        interest.ranges = 1


def start_posting(market: Market, interest: Interest) -> None:
    """The period runs once interest is booked at its edge, and not while an away market keeps it back."""
    if interest.posting is None and interest.level is not None and interest.booked == interest.limit:
        timer = PostingTimer(market.now + interest.book.series.options.posting_period, interest)
        interest.begin_posting(timer)
        market.timers.start(timer)


def next_range(interest: Interest) -> bool:
    """End the posting period, and measure a new range from the old edge. False if it has had its last."""
    interest.stop_posting()
    if interest.ranges >= interest.book.series.options.max_trade_ranges:
        return False
    interest.ranges += 1
    # At least one increment, or a narrow range on a coarse grid would never move.
    move_limit(interest, min(interest.own_limit, _edge(interest.book, interest.limit, interest.limit + 1)))
    return True


def _edge(book: Book, reference: int, least: int) -> int:
    options, price = book.series.options, abs(reference)
    if price < _MIDDLE_UNDER:
        width = options.trade_range_low if price < _LOW_UNDER else options.trade_range_middle
    else:
        width = price * options.trade_range_percent // 100
    # Never short of the reference itself, which an away market may quote off our increments.
    edge = max(options.increments.floor(reference + width), -options.increments.floor(-least))
    return edge if options.trade_range and 0 < book.signed(edge) <= MAX_PRICE else UNBOUNDED

"""When a Route Timer starts (Options 5 §4(a)(iii)(B) and (C))."""

from exchange.engine import announce, rules
from exchange.engine.book import Book
from exchange.engine.interest import Interest, Order, stamp_of
from exchange.engine.market import Market
from exchange.engine.route_events import TimerStarted
from exchange.engine.series import Series
from exchange.engine.terms import Routing
from exchange.engine.timers import RouteTimer


def arrival_rule(order: Order) -> str:
    """Which of paragraphs (3), (4), (5) and (7) a FIND or SRCH order arrives under. Ask before it trades."""
    paragraphs = rules.paragraphs(order.routing)
    our_offer, away_offer = order.book.best_offer(), order.book.away.best
    if order.limit < min(our_offer, away_offer):
        return paragraphs.not_marketable
    if our_offer < away_offer:
        return paragraphs.exchange_better
    return paragraphs.exchange_equal if our_offer == away_offer else paragraphs.away_better


def start_on_arrival(market: Market, order: Order, rule: str) -> None:
    """A FIND order has this one chance, under (B)(5) or (B)(7). Under (B)(3) and (B)(4) it is DNR."""
    if order.routing is Routing.SRCH:
        search(market, order, rule)
    elif rule in (rules.FIND.exchange_equal, rules.FIND.away_better) and may_route(market, order):
        order.dnr_today = False
        _start(market, order, rule)
    else:
        order.dnr_today = True


def search(market: Market, order: Order, rule: str) -> None:
    """(C)(2) to (C)(7): a resting SRCH order has a timer while it is marketable away, and else waits."""
    if order.routing is not Routing.SRCH or order.level is None or order.timer is not None:
        return
    if not order.book.series.is_open():
        return
    if may_route(market, order) and order.book.away.can_route():
        _start(market, order, rule)
    else:
        order.book.watchlist.add(order, order.limit)


def wake_searches(market: Market, series: Series, just_exposed: list[Interest]) -> None:
    """(C)(3): an away market has locked or crossed SRCH orders, or they can be routed to it again."""
    bids, offers = series.bids, series.offers
    if not market.routing_on or not (_is_reached(bids) or _is_reached(offers)):
        return
    exposed = set(just_exposed)
    for order in sorted(_take_reached(bids) + _take_reached(offers), key=stamp_of):
        if order not in exposed:
            announce.exposed(market, order, rules.SRCH.not_marketable)
        _start(market, order, rules.SRCH.not_marketable)


def may_route(market: Market, order: Order) -> bool:
    return market.routing_on and order.level is not None and order.limit >= order.book.away.best


def _is_reached(book: Book) -> bool:
    return book.watchlist.ceiling >= book.away.best and book.away.can_route()


def _take_reached(book: Book) -> list[Order]:
    return book.watchlist.take_reaching(book.away.best) if _is_reached(book) else []


def _start(market: Market, order: Order, rule: str) -> None:
    paragraphs = rules.paragraphs(order.routing)
    equal = rule == paragraphs.exchange_equal
    series = order.book.series
    due = market.now + series.options.route_timer
    timer = RouteTimer(
        due, order, paragraphs.route_after_equal if equal else paragraphs.route_after_away_better
    )
    order.book.watchlist.discard(order)
    order.timer = timer
    market.timers.start(timer)
    market.emit(TimerStarted(market.now, rule, series.symbol, order.member, order.order_id, due))

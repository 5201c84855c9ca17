"""Running timers in a snapshot, and back."""

from exchange.engine.market import Market
from exchange.engine.series import Series
from exchange.engine.terms import Side
from exchange.engine.timers import MarketOrderTimer, OpeningTimer, PostingTimer, RouteTimer, Timer
from exchange.journal.codec import Fields
from exchange.v1.snapshot_pb2 import Snapshot


def write_timer(timer: Timer) -> Fields:
    series, kind = _kind(timer)
    return {"due": timer.due, "series": series.symbol, **kind}


def restore_timer(market: Market, saved: Snapshot.Timer) -> None:
    market.timers.start(_attached(market, saved))


def _kind(timer: Timer) -> tuple[Series, Fields]:
    if isinstance(timer, RouteTimer):
        route = {"order_id": timer.order.order_id, "routing_rule": timer.routing_rule}
        return timer.order.book.series, {"route": route}
    if isinstance(timer, MarketOrderTimer):
        return timer.order.book.series, {"market_order": timer.order.order_id}
    if isinstance(timer, OpeningTimer):
        return timer.series, {"opening": {"messages": timer.messages}}
    assert isinstance(timer, PostingTimer), f"a snapshot has no place for a {type(timer).__name__}"
    interest, book = timer.interest, timer.interest.book
    posting = {"order_id": interest.order_id, "member": interest.member, "side": book.side}
    return book.series, {"posting": posting}


def _attached(market: Market, saved: Snapshot.Timer) -> Timer:
    """The timer, which its owner knows of too."""
    kind, series = saved.WhichOneof("kind"), market.series[saved.series]
    if kind == "route":
        order = market.orders[saved.route.order_id]
        order.timer = RouteTimer(saved.due, order, saved.route.routing_rule)
        return order.timer
    if kind == "market_order":
        order = market.orders[saved.market_order]
        order.timeout = MarketOrderTimer(saved.due, order)
        return order.timeout
    if kind == "opening":
        series.discovery = OpeningTimer(saved.due, series, saved.opening.messages)
        return series.discovery
    posted = saved.posting
    book = series.book(Side(posted.side))
    interest = market.orders[posted.order_id] if posted.order_id else book.quotes[posted.member]
    timer = PostingTimer(saved.due, interest)
    interest.begin_posting(timer)
    return timer

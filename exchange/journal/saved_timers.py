"""Running timers in a snapshot, and back. An auction is stored with its timer."""

from collections.abc import Iterable
from typing import Final

from exchange.engine.auctions.start import attach
from exchange.engine.auctions.state import Auction, AuctionTimer
from exchange.engine.market import Market
from exchange.engine.series import Series
from exchange.engine.terms import Mechanism, Side
from exchange.engine.timers import MarketOrderTimer, OpeningTimer, PostingTimer, RouteTimer, Timer
from exchange.journal.codec import Fields, Reader, Writer
from exchange.v1.snapshot_pb2 import Snapshot

_auction_fields: Final = Writer(Snapshot.Auction.DESCRIPTOR, without=("agency", "contra"))
_AUCTION: Final = Reader(Snapshot.Auction.DESCRIPTOR, without=("mechanism", "agency", "contra"))


def write_timers(market: Market) -> list[Fields]:
    running = market.timers.running()
    places = {number: place for place, number in enumerate(sorted(timer.number for timer in running))}
    return [{**_write_timer(timer), "place": places[timer.number]} for timer in running]


def as_started(timers: Iterable[Snapshot.Timer]) -> list[Snapshot.Timer]:
    return sorted(timers, key=lambda saved: saved.place)


def restore_timers(market: Market, timers: Iterable[Snapshot.Timer]) -> None:
    for saved in as_started(timers):
        if saved.HasField("auction"):
            attach(market, _auction(market, saved.auction), saved.due)
        else:
            market.timers.start(_attached(market, saved))
    for order in market.orders.values():
        if order.terms.auction_id and order.open:
            order.auction = market.orders[order.terms.auction_id].auction
            assert order.auction is not None, "no response outlasts its auction"
            order.auction.responses[order] = None


def _write_timer(timer: Timer) -> Fields:
    series, kind = _kind(timer)
    return {"due": timer.due, "series": series.symbol, **kind}


def _kind(timer: Timer) -> tuple[Series, Fields]:
    if isinstance(timer, RouteTimer):
        route = {"order_id": timer.order.order_id, "routing_rule": timer.routing_rule}
        return timer.order.book.series, {"route": route}
    if isinstance(timer, MarketOrderTimer):
        return timer.order.book.series, {"market_order": timer.order.order_id}
    if isinstance(timer, OpeningTimer):
        return timer.series, {"opening": {"messages": timer.messages}}
    if isinstance(timer, AuctionTimer):
        return timer.auction.agency.book.series, {"auction": _write_auction(timer.auction)}
    assert isinstance(timer, PostingTimer), f"a snapshot has no place for a {type(timer).__name__}"
    interest, book = timer.interest, timer.interest.book
    posting = {"order_id": interest.order_id, "member": interest.member, "side": book.side}
    return book.series, {"posting": posting}


def _write_auction(auction: Auction) -> Fields:
    return {
        **_auction_fields(auction),
        "agency": auction.agency.order_id,
        "contra": "" if auction.contra is None else auction.contra.order_id,
    }


def _auction(market: Market, saved: Snapshot.Auction) -> Auction:
    contra = market.orders[saved.contra] if saved.contra else None
    auction = Auction(Mechanism(saved.mechanism), market.orders[saved.agency], contra)
    _AUCTION.fill_in(auction, saved)
    return auction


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

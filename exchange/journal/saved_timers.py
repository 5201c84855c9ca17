"""Running timers in a snapshot, and back. An auction is stored with its timer."""

from collections.abc import Sequence
from typing import Final

from exchange.engine.auctions.start import attach
from exchange.engine.auctions.state import Auction, AuctionTimer
from exchange.engine.market import Market
from exchange.engine.series import Series
from exchange.engine.terms import Mechanism, Side
from exchange.engine.timers import MarketOrderTimer, OpeningTimer, PostingTimer, RouteTimer, Timer
from exchange.journal.codec import Fields, Reader, Writer
from exchange.v1.snapshot_pb2 import Snapshot

_auction_fields: Final = Writer(Snapshot.Auction.DESCRIPTOR, without=("agency", "contra", "place"))
_AUCTION: Final = Reader(Snapshot.Auction.DESCRIPTOR, without=("mechanism", "agency", "contra", "place"))


def write_timer(timer: Timer) -> Fields:
    series, kind = _kind(timer)
    return {"due": timer.due, "series": series.symbol, **kind}


def restore_timers(market: Market, timers: Sequence[Snapshot.Timer]) -> None:
    places: dict[Auction, int] = {}
    for saved in timers:
        if saved.HasField("auction"):
            auction = _auction(market, saved.auction)
            places[auction] = saved.auction.place
            attach(market, auction, saved.due)
        else:
            market.timers.start(_attached(market, saved))
    for series in {auction.agency.book.series for auction in places}:
        series.auctions.sort(key=places.__getitem__)
    for order in market.orders.values():
        if order.terms.auction_id and order.open:
            order.auction = market.orders[order.terms.auction_id].auction
            assert order.auction is not None, "no response outlasts its auction"
            order.auction.responses[order] = None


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
        "place": auction.agency.book.series.auctions.index(auction),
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

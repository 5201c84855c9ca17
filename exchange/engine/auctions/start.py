"""An auction's period begins, and it is broadcast."""

from exchange.engine import rules
from exchange.engine.auctions.events import AuctionStarted
from exchange.engine.auctions.mechanisms import MECHANISMS
from exchange.engine.auctions.state import Auction, AuctionTimer
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.terms import Mechanism


def start(market: Market, auction: Auction, hide_side: bool, hide_price: bool, hide_size: bool) -> None:
    agency, contra, mechanism = auction.agency, auction.contra, auction.mechanism
    series = agency.book.series
    due = market.now + series.options.auction_period
    attach(market, auction, due)
    rule = rules.PIM_EXPOSURE if mechanism is Mechanism.PIM else MECHANISMS[mechanism].rule
    who = (series.symbol, agency.member, agency.order_id)
    side = None if hide_side else agency.book.side
    price = None if hide_price or agency.limit == UNBOUNDED else agency.limit_price()
    size = None if hide_size else agency.open
    contra_id = "" if contra is None else contra.order_id
    market.emit(AuctionStarted(market.now, rule, *who, mechanism, contra_id, due, side, price, size))


def attach(market: Market, auction: Auction, due: int) -> None:
    """Make it known to its orders, its series and the timers."""
    series = auction.agency.book.series
    auction.agency.auction = auction
    if auction.contra is not None:
        auction.contra.auction = auction
    series.auctions.append(auction)
    market.update_watch(series)
    auction.timer = AuctionTimer(due, auction)
    market.timers.start(auction.timer)

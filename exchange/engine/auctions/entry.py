"""An auction begins, or a cross is entered."""

from exchange.engine import rules
from exchange.engine.acceptance import accept
from exchange.engine.auctions.checks import check_auction
from exchange.engine.auctions.commands import NewAuction
from exchange.engine.auctions.crosses import cross
from exchange.engine.auctions.events import AuctionStarted
from exchange.engine.auctions.mechanisms import MECHANISMS, is_cross
from exchange.engine.auctions.state import Auction, AuctionTimer
from exchange.engine.checks import reject, unknown_series
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.terms import Mechanism, RequestKind


def new_auction(market: Market, command: NewAuction) -> None:
    """A refusal names the auctioned order, and stands for its contra orders too."""
    terms = command.order
    series = market.find_series(terms.series)
    problem = unknown_series(terms.series) if series is None else check_auction(market, series, command)
    if problem is not None:
        symbol = "" if series is None else series.symbol
        reject(market, RequestKind.AUCTION, problem, symbol, terms.member, terms.order_id)
    elif series is not None:
        agency = accept(market, series, terms)
        contras = [accept(market, series, each) for each in command.contras]
        if is_cross(command.mechanism):
            cross(market, command, agency, contras)
        else:
            _start(market, command, agency, contras[0] if contras else None)


def _start(market: Market, command: NewAuction, agency: Order, contra: Order | None) -> None:
    book, limit = agency.book, command.auto_match_limit
    auction = Auction(command.mechanism, agency, contra)
    auction.share = command.share
    if command.auto_match:
        auction.auto_match_limit = -UNBOUNDED if limit is None else book.sign * limit
    due = begin(market, auction)
    rule = rules.PIM_EXPOSURE if command.mechanism is Mechanism.PIM else MECHANISMS[command.mechanism].rule
    who = (book.series.symbol, agency.member, agency.order_id)
    side = None if command.hide_side else book.side
    price = None if command.hide_price else agency.limit_price()
    size = None if command.hide_size else agency.open
    contra_id = "" if contra is None else contra.order_id
    market.emit(AuctionStarted(market.now, rule, *who, command.mechanism, contra_id, due, side, price, size))


def begin(market: Market, auction: Auction) -> int:
    """Start its period, and say when that ends."""
    series = auction.agency.book.series
    auction.agency.auction = auction
    if auction.contra is not None:
        auction.contra.auction = auction
    series.auctions.append(auction)
    market.update_watch(series)
    auction.timer = AuctionTimer(market.now + series.options.auction_period, auction)
    market.timers.start(auction.timer)
    return auction.timer.due

"""An auction or a cross is entered."""

from exchange.engine.acceptance import accept
from exchange.engine.auctions.checks import check_auction
from exchange.engine.auctions.commands import NewAuction
from exchange.engine.auctions.crosses import cross
from exchange.engine.auctions.mechanisms import is_cross
from exchange.engine.auctions.start import start
from exchange.engine.auctions.state import Auction
from exchange.engine.checks import Problem, reject
from exchange.engine.complex.lookup import find_instrument, register
from exchange.engine.interest import Order, as_written
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.terms import RequestKind


def new_auction(market: Market, command: NewAuction) -> None:
    """A refusal names the auctioned order, and stands for its contra orders too."""
    terms = command.order
    series = find_instrument(market, terms.series)
    if isinstance(series, Problem):
        reject(market, RequestKind.AUCTION, series, "", terms.member, terms.order_id)
    elif (problem := check_auction(market, series, command)) is not None:
        reject(market, RequestKind.AUCTION, problem, series.symbol, terms.member, terms.order_id)
    else:
        register(market, series)
        agency = accept(market, series.book_for(terms) or series.bids, terms)
        contras = [accept(market, agency.book.contra(), each) for each in command.contras]
        if is_cross(command.mechanism):
            cross(market, command, agency, contras)
        else:
            _start(market, command, agency, contras[0] if contras else None)


def _start(market: Market, command: NewAuction, agency: Order, contra: Order | None) -> None:
    auction, limit = Auction(command.mechanism, agency, contra), command.auto_match_limit
    auction.share = command.share
    if command.auto_match:
        auction.auto_match_limit = -UNBOUNDED if limit is None else as_written(agency.terms, limit)
    start(market, auction, command.hide_side, command.hide_price, command.hide_size)

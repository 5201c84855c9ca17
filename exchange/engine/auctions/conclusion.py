"""An auction ends: by its timer, early, or by a halt."""

from exchange.engine import rules
from exchange.engine.auctions.awarding import Result, award
from exchange.engine.auctions.events import AuctionEnded
from exchange.engine.auctions.mechanisms import MECHANISMS
from exchange.engine.auctions.pool import Award, Awards
from exchange.engine.auctions.state import Auction, AuctionTimer
from exchange.engine.executions import Roles, trade
from exchange.engine.interest import Interest, Order
from exchange.engine.market import Market
from exchange.engine.removal import cancel, retire
from exchange.engine.reserves import refresh
from exchange.engine.series import Series
from exchange.engine.terms import CancelReason, Ending, Liquidity, Mechanism


def end_auction_timer(market: Market, timer: AuctionTimer) -> None:
    auction = timer.auction
    _end(market, auction, Ending.TIMER, MECHANISMS[auction.mechanism].rule)
    _carry_out(market, auction, award(auction))


def end_early(market: Market, series: Series) -> None:
    """§13(c)(5)(ii): a PIM ends when our best price on its side goes beyond the crossing price."""
    for auction in list(series.auctions):
        if (
            auction.mechanism is Mechanism.PIM
            and auction.agency.book.displayed_bid() > auction.crossing_price()
        ):
            _end(market, auction, Ending.EARLY, rules.PIM_EARLY_END)
            _carry_out(market, auction, award(auction))


def end_by_halt(market: Market, series: Series) -> None:
    """§13(d)(5): a PIM trades with its Counter-Side Order alone. The others do not trade."""
    for auction in list(series.auctions):
        awards, rule = Awards(auction), rules.HALT
        if auction.mechanism is Mechanism.PIM and auction.contra is not None:
            awards.give(auction.contra, awards.left, auction.crossing_price())
            rule = rules.PIM_HALT
        _end(market, auction, Ending.HALT, rule)
        _carry_out(market, auction, Result(awards, rule, CancelReason.HALT))


def _end(market: Market, auction: Auction, ending: Ending, rule: str) -> None:
    agency = auction.agency
    series = agency.book.series
    series.auctions.remove(auction)
    if auction.timer is not None:
        auction.timer.running = False
    market.emit(
        AuctionEnded(
            market.now, rule, series.symbol, agency.member, agency.order_id, auction.mechanism, ending
        )
    )


def _carry_out(market: Market, auction: Auction, result: Result) -> None:
    agency, contra = auction.agency, auction.contra
    reserves: dict[Interest, None] = {}
    for each in result.awards.made:
        _trade(market, auction, each, result.rule)
        if each.interest.open == 0 and each.interest.level is not None:
            retire(market, each.interest)
        elif each.interest.level is not None:
            reserves[each.interest] = None
    refresh(market, list(reserves))
    _finish(market, agency, result.reason, result.rule)
    if contra is not None:
        _finish(market, contra, CancelReason.UNUSED if result.awards.made else result.reason, result.rule)
    for response in list(auction.responses):
        _finish(market, response, CancelReason.UNUSED, result.rule)


def _trade(market: Market, auction: Auction, awarded: Award, rule: str) -> None:
    agency, other, size = auction.agency, awarded.interest, awarded.size
    agency.open -= size
    if other.level is not None:
        other.level.resize(other, other.open - size, max(0, other.shown - size))
        part = Liquidity.MAKER
    else:
        other.open -= size
        part = Liquidity.CONTRA if other is auction.contra else Liquidity.RESPONSE
    roles = Roles(Liquidity.AGENCY, part, auction.mechanism)
    trade(market, agency, other, size, agency.book.sign * awarded.price, rule, roles)


def _finish(market: Market, order: Order, reason: CancelReason, rule: str) -> None:
    if order.open:
        cancel(market, order, reason, rule)
    else:
        retire(market, order)
    order.auction = None

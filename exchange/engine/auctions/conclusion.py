"""An auction ends: by its timer, early, or by a halt."""

from exchange.engine import rules
from exchange.engine.auctions.awarding import award, why_left_over
from exchange.engine.auctions.complex_field import complex_field
from exchange.engine.auctions.events import AuctionEnded
from exchange.engine.auctions.mechanisms import MECHANISMS
from exchange.engine.auctions.pool import Award, Offer
from exchange.engine.auctions.single_leg import single_leg_field
from exchange.engine.auctions.state import Auction, AuctionTimer
from exchange.engine.complex.legging_in import leg_in
from exchange.engine.complex.matching import trade_and_rest
from exchange.engine.complex.spreads import trade_spread
from exchange.engine.complex.strategy import Strategy
from exchange.engine.executions import trade
from exchange.engine.interest import Interest, Order
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.removal import cancel, cancel_open, retire
from exchange.engine.reserves import refresh
from exchange.engine.roles import Roles
from exchange.engine.series import Series
from exchange.engine.terms import CancelReason, Ending, LimitState, Liquidity, Mechanism


def end_auction_timer(market: Market, timer: AuctionTimer) -> None:
    conclude(market, timer.auction, Ending.TIMER, MECHANISMS[timer.auction.mechanism].rule, None)


def end_by_halt(market: Market, series: Series) -> None:
    """§13(d)(5): a PIM in a series trades with its Counter-Side Order alone. No other auction trades."""
    for auction in list(series.auctions):
        contra, is_complex = auction.contra, isinstance(series, Strategy)
        is_guaranteed = auction.mechanism is Mechanism.PIM and not is_complex
        rule = rules.PIM_HALT if is_guaranteed else rules.HALT
        _announce_end(market, auction, Ending.HALT, rule)
        if is_guaranteed and contra is not None:
            _trade(market, auction, Award(contra, contra.open, single_leg_field(auction).crossing), rule)
        _wind_up(market, auction, is_guaranteed, CancelReason.HALT, rule)


def conclude(market: Market, auction: Auction, ending: Ending, rule: str, arriving: Offer | None) -> None:
    """`arriving` is the Complex Order that has ended it, if that takes part."""
    agency, series = auction.agency, auction.agency.book.series
    _announce_end(market, auction, ending, rule)
    if agency.open and agency.limit == UNBOUNDED and series.options.limit_state is not LimitState.NORMAL:
        cancel(market, agency, CancelReason.LIMIT_STATE, rules.LIMIT_STATE)
    size, reason = agency.open, CancelReason.NOT_EXECUTED
    while agency.open:
        before = agency.open
        field = (
            complex_field(market, series, auction, arriving)
            if isinstance(series, Strategy)
            else single_leg_field(auction)
        )
        reason, rule = why_left_over(auction, field), field.rule
        _carry_out(market, auction, award(auction, field).made, rule)
        if agency.open == before or not isinstance(series, Strategy):
            break
    _wind_up(market, auction, agency.open < size, reason, rule)


def _announce_end(market: Market, auction: Auction, ending: Ending, rule: str) -> None:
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


def _carry_out(market: Market, auction: Auction, awards: list[Award], rule: str) -> None:
    agency = auction.agency
    reserves: dict[Interest, None] = {}
    for each in awards:
        other = each.interest
        if other is agency:
            leg_in(market, agency, each.size)
        elif isinstance(agency.book.series, Strategy) and isinstance(other, Order):
            trade_spread(market, agency, other, each.size, each.price, rule, _roles(auction, other))
        else:
            _trade(market, auction, each, rule)
            if other.level is not None:
                reserves[other] = None
    for resting in reserves:
        if resting.open == 0:
            retire(market, resting)
    refresh(market, list(reserves))


def _trade(market: Market, auction: Auction, awarded: Award, rule: str) -> None:
    agency, other, size = auction.agency, awarded.interest, awarded.size
    agency.open -= size
    if other.level is not None:
        other.level.execute(other, size)
    else:
        other.open -= size
    trade(market, agency, other, size, agency.book.signed(awarded.price), rule, _roles(auction, other))


def _roles(auction: Auction, other: Interest) -> Roles:
    if other is auction.contra:
        part = Liquidity.CONTRA
    elif isinstance(other, Order) and other.auction is auction:
        part = Liquidity.RESPONSE
    else:
        part = Liquidity.TAKER if other.level is None else Liquidity.MAKER
    return Roles(Liquidity.AGENCY, part, auction.mechanism)


def _wind_up(market: Market, auction: Auction, has_traded: bool, reason: CancelReason, rule: str) -> None:
    """An exposed order goes on to the book. Of any other auction nothing is left."""
    agency, contra = auction.agency, auction.contra
    goes_on = auction.mechanism is Mechanism.EXPOSURE and agency.open > 0
    if not goes_on:
        _finish(market, agency, reason, rule)
    if contra is not None:
        _finish(market, contra, CancelReason.UNUSED if has_traded else reason, rule)
    for response in list(auction.responses):
        _finish(market, response, CancelReason.UNUSED, rule)
    if goes_on:
        agency.auction = None
        trade_and_rest(market, agency)


def _finish(market: Market, order: Order, reason: CancelReason, rule: str) -> None:
    if order.open:
        cancel_open(market, order, reason, rule)
    retire(market, order)
    order.auction = None

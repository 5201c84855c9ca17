"""A strategy follows its legs: it halts and opens with them, and its orders trade when they move."""

from exchange.engine import announce, rules
from exchange.engine.auctions.conclusion import conclude, end_by_halt
from exchange.engine.auctions.state import Auction
from exchange.engine.book import Book
from exchange.engine.complex.leg_markets import implied_offers
from exchange.engine.complex.legging_orders import update_legging
from exchange.engine.complex.lookup import drop_if_unused
from exchange.engine.complex.matching import can_trade, in_time_order, is_barred, trade
from exchange.engine.complex.opening import open_with_trade
from exchange.engine.complex.strategy import Strategy
from exchange.engine.interest import Order, is_for_opening, stamp_of
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.removal import cancel
from exchange.engine.risk.members import enforce_breaches
from exchange.engine.series import Series
from exchange.engine.states import oldest_first
from exchange.engine.terms import CancelReason, Ending, Mechanism, TradingState


def review_strategies(market: Market, strategies: list[Strategy]) -> None:
    legs: dict[Series, None] = {}
    _end_auctions(market, strategies)
    for strategy in strategies:
        _follow_legs(market, strategy)
        if strategy.is_open():
            _end_auctions(market, [strategy])  # the trades of an earlier strategy may have moved its legs
            _uncross(market, strategy)
        drop_if_unused(market, strategy)
        legs.update((leg.series, None) for leg in strategy.legs)
    for series in legs:
        update_legging(market, series.bids)
        update_legging(market, series.offers)
        if not series.strategies:
            market.stirred[series] = None  # so that the aftermath sees to its last events, and stops watching


def _follow_legs(market: Market, strategy: Strategy) -> None:
    state, was_open = strategy.legs_state(), strategy.is_open()
    if state is strategy.state:
        return
    if state is TradingState.OPEN:
        _open(market, strategy)
        return
    strategy.state = state
    market.update_watch(strategy)
    end_by_halt(market, strategy)
    announce.state_changed(market, strategy, rules.HALT)
    for order in oldest_first(strategy) if was_open else []:
        announce.held(market, order, rules.HALT)


def _open(market: Market, strategy: Strategy) -> None:
    """Orders keep their time stamps through a halt. Opening Only orders last until the book is uncrossed."""
    open_with_trade(market, strategy)
    strategy.state = TradingState.OPEN
    announce.state_changed(market, strategy, rules.COMPLEX_OPENING)
    _uncross(market, strategy)
    for order in oldest_first(strategy):
        if isinstance(order, Order) and is_for_opening(order.terms):
            cancel(market, order, CancelReason.OPENING_ONLY, rules.COMPLEX_OPENING_ONLY)
        elif order.limit != UNBOUNDED:
            announce.booked(market, order, rules.COMPLEX_OPENING)


def _end_auctions(market: Market, strategies: list[Strategy]) -> None:
    """§11(g): those that one step ends conclude in the order that they began."""
    due = {
        auction.timer.number: auction
        for strategy in strategies
        for auction in strategy.auctions
        if auction.timer is not None and _is_due(market, strategy, auction)
    }
    for number in sorted(due):
        rule = rules.COMPLEX_PIM_END if due[number].mechanism is Mechanism.PIM else rules.COMPLEX_EXPOSURE
        conclude(market, due[number], Ending.EARLY, rule, None)
        enforce_breaches(market)


def _is_due(market: Market, strategy: Strategy, auction: Auction) -> bool:
    """A halt is dealt with apart, since it allows no trade."""
    if strategy.legs_state() is not TradingState.OPEN:
        return False
    if auction.mechanism is Mechanism.PIM:
        return _next_to_trade(market, strategy) is not None
    return auction.mechanism is Mechanism.EXPOSURE and _exposure_is_over(auction)


def _exposure_is_over(auction: Auction) -> bool:
    """The order has been cancelled, or the legs have come to its price."""
    order = auction.agency
    return order.open == 0 or (not auction.began_marketable and bool(implied_offers(order, order.limit, 1)))


def _uncross(market: Market, strategy: Strategy) -> None:
    """The oldest order at the best bid or offer that can trade does so as if arriving, and so on."""
    while (order := _next_to_trade(market, strategy)) is not None:
        if is_barred(order):
            cancel(market, order, CancelReason.LIMIT_STATE, rules.LIMIT_STATE)
        else:
            trade(market, order, rules.UNCROSSING)
            enforce_breaches(market)  # each of these is an incoming order of its own


def _next_to_trade(market: Market, strategy: Strategy) -> Order | None:
    for order in sorted(_heads(strategy.bids) + _heads(strategy.offers), key=stamp_of):
        if can_trade(market, order):
            return order
    return None


def _heads(book: Book) -> list[Order]:
    """The first order. If it may not trade through, also the first that may, which it cannot speak for."""
    heads: list[Order] = []
    for level in reversed(book.levels):
        for order in in_time_order(level):
            if not order.terms.do_not_trade_through:
                return [*heads, order]
            heads = heads or [order]
    return heads

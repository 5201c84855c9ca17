"""When and how a series opens: at once, or after price discovery (Options 3 §8(c), (e), (h) and (j))."""

from typing import Final

from exchange.engine import rules
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.opening.cross import open_series
from exchange.engine.opening.demand import is_routable
from exchange.engine.opening.events import Imbalance
from exchange.engine.opening.prices import Opening, Plan
from exchange.engine.opening.quote_range import quote_range
from exchange.engine.opening.widths import PreMarket, abbo
from exchange.engine.removal import cancel
from exchange.engine.routing import has_market_access
from exchange.engine.series import Series
from exchange.engine.states import barred_state, set_state, stop_discovery
from exchange.engine.terms import CancelReason, LimitState, Side, TradingState
from exchange.engine.timers import OpeningTimer

_ROUTE_TIMER_MESSAGE: Final = 2


def try_to_open(market: Market, series: Series) -> None:
    """Call this when anything has changed in a series that is not open."""
    opening = _ready(market, series)
    if opening is None:
        if series.discovery is not None:
            stop_discovery(series)
            set_state(market, series, TradingState.PREOPEN, rules.OPENING_CONDITIONS)
    elif not _open_at_once(market, opening):
        if series.discovery is None:
            set_state(market, series, TradingState.OPENING, rules.PRICE_DISCOVERY)
            _send_imbalance(market, opening, 1)
        else:
            _open_early(market, opening, series.discovery.messages > _ROUTE_TIMER_MESSAGE)


def end_opening_timer(market: Market, timer: OpeningTimer) -> None:
    series = timer.series
    stop_discovery(series)
    opening = _ready(market, series)
    if opening is None:
        set_state(market, series, TradingState.PREOPEN, rules.OPENING_CONDITIONS)
    elif timer.messages < _ROUTE_TIMER_MESSAGE:
        _send_imbalance(market, opening, _ROUTE_TIMER_MESSAGE)
    else:
        opening, plan = _with_market_access(market, opening)
        if not opening.is_marketable():
            open_series(market, opening, None, rules.OPENING_ROUTE_TIMER)  # no price, so nothing through it
        elif plan.is_complete:
            open_series(market, opening, plan, rules.OPENING_ROUTE_TIMER)
        elif timer.messages < _ROUTE_TIMER_MESSAGE + series.options.extra_imbalances:
            _send_imbalance(market, opening, timer.messages + 1)
        else:
            open_series(market, opening, plan, rules.FORCED_OPENING)


def _ready(market: Market, series: Series) -> Opening | None:
    """(c): the underlying is open and in no Limit or Straddle State, a quote is there, the ABBO uncrossed."""
    if barred_state(series) is not None or series.options.limit_state is not LimitState.NORMAL:
        return None
    pre_market = PreMarket(series, market.business_date)
    if abbo(series).is_crossed() or not (pre_market.members or series.opens_without_quote):
        return None
    opening = Opening(market, series, pre_market)
    return None if opening.lacks_price() else opening


def _open_at_once(market: Market, opening: Opening) -> bool:
    pre_market = opening.pre_market
    if not opening.is_marketable():
        is_doubtful = pre_market.bbo.bid == 0 and not opening.abbo.exists() and not pre_market.is_quality
        if is_doubtful and pre_market.members:
            return False
        open_series(market, opening, None, rules.OPENING_WITH_QUOTE)
        return True
    plan = opening.potential()
    if plan is None or not _is_within_bounds(opening, plan.price):
        return False
    open_series(market, opening, plan, rules.OPENING_WITH_TRADE)
    return True


def _is_within_bounds(opening: Opening, price: int) -> bool:
    """(h): the three cases in which a Potential Opening Price needs no price discovery."""
    ours, away = opening.pre_market.bbo, opening.abbo
    if not opening.pre_market.members:
        return away.holds(price)  # an operator has let it open without a quote
    if not away.exists():
        return opening.pre_market.is_quality and ours.holds(price)
    return away.holds(price) and (away.bid > 0 if ours.is_crossed() else ours.holds(price))


def _open_early(market: Market, opening: Opening, may_route: bool) -> None:
    """(j)(2) and (j)(3)(B): new interest has made an opening possible."""
    plan = opening.within(quote_range(opening))
    if may_route and plan.is_complete and plan.routed:
        opening, plan = _with_market_access(market, opening)
    if plan.is_complete and plan.executed() and (may_route or plan.routed == 0):
        open_series(market, opening, plan, rules.EARLY_OPENING)


def _with_market_access(market: Market, opening: Opening) -> tuple[Opening, Plan]:
    """The plan, once the orders that it could route but that fail their members' limits are cancelled."""
    while True:
        plan = opening.within(quote_range(opening))
        failing = [
            order
            for part in (plan.buy, plan.sell)
            for order in part.demand.interest
            if part.routed and isinstance(order, Order) and order.limit >= part.price and is_routable(order)
            if not has_market_access(market, order)
        ]
        if not failing:
            return opening, plan
        for order in failing:
            cancel(market, order, CancelReason.MARKET_ACCESS, rules.MARKET_ACCESS)
        opening = Opening(market, opening.series, opening.pre_market)


def _send_imbalance(market: Market, opening: Opening, messages: int) -> None:
    series, plan = opening.series, opening.within(quote_range(opening))
    is_route_timer = messages == _ROUTE_TIMER_MESSAGE
    rule = rules.OPENING_ROUTE_TIMER if is_route_timer else rules.PRICE_DISCOVERY
    excess = plan.buy.size - plan.sell.size
    side = None if excess == 0 else Side.BUY if excess > 0 else Side.SELL
    matched = min(plan.buy.size, plan.sell.size)
    market.emit(Imbalance(market.now, rule, series.symbol, plan.price, matched, abs(excess), side))
    wait = series.options.route_timer if is_route_timer else series.options.imbalance_timer
    series.discovery = OpeningTimer(market.now + wait, series, messages)
    market.timers.start(series.discovery)

"""An opening is carried out: routes, trades at one price, cancels, and the book that is left."""

from itertools import groupby

from exchange.engine import rules
from exchange.engine.allocation import Share, allocate_among
from exchange.engine.arrival import enter_after_opening
from exchange.engine.executions import trade
from exchange.engine.interest import Interest, Order, is_for_opening, limit_of
from exchange.engine.market import Market
from exchange.engine.opening.demand import is_eligible, is_routable
from exchange.engine.opening.events import Opened
from exchange.engine.opening.prices import Opening, Part, Plan
from exchange.engine.prices import UNBOUNDED
from exchange.engine.removal import cancel, remove, retire
from exchange.engine.roles import AT_THE_OPENING
from exchange.engine.routing import send
from exchange.engine.states import oldest_first, set_state, stop_discovery
from exchange.engine.terms import CancelReason, OrderType, Routing, TradingState


def open_series(market: Market, opening: Opening, plan: Plan | None, rule: str) -> None:
    """With no plan it opens with a quote."""
    series = opening.series
    stop_discovery(series)
    series.opens_without_quote = False
    waiting = oldest_first(series)
    for interest in waiting:
        interest.book.remove(interest)
    if plan is not None:
        _route(market, plan.buy)
        _route(market, plan.sell)
        _trade(market, plan, rule)
    matched = 0 if plan is None else plan.matched
    market.emit(
        Opened(market.now, rule, series.symbol, plan.price if plan is not None and matched else 0, matched)
    )
    eligible = [interest for interest in waiting if is_eligible(interest, opening.pre_market)]
    set_aside = [interest for interest in waiting if not is_eligible(interest, opening.pre_market)]
    for interest in eligible:
        _clear_away(market, interest, plan, rule)
    set_state(market, series, TradingState.OPEN, rule)
    for interest in _in_order_of_entry(eligible, set_aside):
        if interest.open:
            enter_after_opening(market, interest, rule)


def _in_order_of_entry(eligible: list[Interest], set_aside: list[Interest]) -> list[Interest]:
    """A Market Order waits for what was set aside opposite it, or it would find the market empty."""
    facing = {interest.book.contra() for interest in set_aside}
    last = {each: None for each in eligible if each.limit == UNBOUNDED and each.book in facing}
    return [each for each in eligible if each not in last] + set_aside + list(last)


def _route(market: Market, part: Part) -> None:
    """§8(i)(7): routable interest goes in the priority of §10(c), and to the best prices first."""
    sizes: dict[Interest, int] = {}
    for share in _shares([each for each in part.demand.interest if is_routable(each)], part.routed):
        sizes[share.interest] = sizes.get(share.interest, 0) + share.size
    away = part.demand.book.away
    offers = away.in_routing_order(part.price)
    for order, size in sizes.items():
        assert isinstance(order, Order)
        for offer in offers:
            if sent := min(size, offer.size):
                send(market, order, offer, sent, rules.OPENING_ROUTE)
                size -= sent
    away.find_best()


def _trade(market: Market, plan: Plan, rule: str) -> None:
    """Each side is allocated by itself. Buyers then meet sellers in the order of those allocations."""
    sellers = iter(_shares(plan.sell.demand.interest, plan.matched))
    seller: Share | None = None
    offered = 0
    for buyer in _shares(plan.buy.demand.interest, plan.matched):
        wanted = buyer.size
        while wanted:
            if seller is None or offered == 0:
                seller = next(sellers)
                offered = seller.size
            size = min(wanted, offered)
            wanted -= size
            offered -= size
            buyer.interest.open -= size
            seller.interest.open -= size
            trade(market, buyer.interest, seller.interest, size, plan.price, rule, AT_THE_OPENING)


def _shares(by_limit: list[Interest], size: int) -> list[Share]:
    """§8(b)(2): best limit first, and §10(c) within each. No order is incoming, so no entitlements."""
    shares: list[Share] = []
    for _, group in groupby(reversed(by_limit), key=limit_of):
        if size == 0:
            break
        members = [each for each in group if each.open]
        for interest in members:
            interest.shown = interest.full_display()
        for share in allocate_among(members, size, by_limit[0].book.series.options.pro_rata):
            shares.append(share)
            size -= share.size
        for interest in members:
            interest.shown = 0
    return shares


def _clear_away(market: Market, interest: Interest, plan: Plan | None, rule: str) -> None:
    """Put away what is done, what was only for the opening, and what may not stay priced through it."""
    is_through = plan is not None and interest.limit > interest.book.signed(plan.price)
    if interest.open == 0:
        retire(market, interest)
    elif isinstance(interest, Order) and is_for_opening(interest.terms):
        is_sweep = interest.terms.order_type is OrderType.OPENING_SWEEP
        cancel(
            market,
            interest,
            CancelReason.OPENING_ONLY,
            rules.OPENING_SWEEP if is_sweep else rules.OPENING_ONLY,
        )
    elif is_through and isinstance(interest, Order) and interest.routing is not Routing.DNR:
        cancel(
            market,
            interest,
            CancelReason.THROUGH_OPENING_PRICE,
            rules.paragraphs(interest.routing).after_opening,
        )
    elif is_through and rule == rules.FORCED_OPENING:
        remove(market, interest, CancelReason.THROUGH_OPENING_PRICE, rule)
        interest.open = 0

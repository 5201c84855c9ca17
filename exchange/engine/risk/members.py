"""Members are restricted, and come back: the Kill Switch, and breaches of their own limits."""

from exchange.engine import rules
from exchange.engine.checks import Problem, reject
from exchange.engine.interest import Order, is_for_opening
from exchange.engine.market import Market
from exchange.engine.removal import cancel, cancellable, withdraw_in
from exchange.engine.risk.commands import KillSwitch, Reenable, ReenterQuotes
from exchange.engine.risk.events import Reentered, Restricted
from exchange.engine.risk.state import Breach, MemberRisk
from exchange.engine.series import OptionClass
from exchange.engine.symbols import canonical
from exchange.engine.terms import CancelReason, OrderType, RejectReason, RequestKind, Restriction


def kill_switch(market: Market, command: KillSwitch) -> None:
    """§17(a)(1). It concerns orders; a Market Maker purges its quotes."""
    member = market.member(command.member)
    _restrict(
        market, Breach(member, Restriction.KILL_SWITCH, "", "the Kill Switch was used"), rules.KILL_SWITCH
    )
    for order in _orders_of(market, member):
        cancel(market, order, CancelReason.KILL_SWITCH, rules.KILL_SWITCH)


def reenable(market: Market, command: Reenable) -> None:
    member = market.members.get(command.member)
    if member is None or not any(root == "" for root, _ in member.restrictions):
        text = f"{command.member[:40]!r} has no restriction for Market Operations to lift"
        reject(market, RequestKind.OPERATION, Problem(RejectReason.INVALID_SETTING, text))
        return
    member.reset("")
    for root, restriction in list(member.restrictions):
        if root == "":
            _lift(market, member, root, restriction)


def reenter_quotes(market: Market, command: ReenterQuotes) -> None:
    """It is harmless where there is nothing to re-enter from."""
    member = market.members.get(command.member)
    if member is None:
        return
    if member.is_restricted(Restriction.QUOTES_MARKET_WIDE):
        text = "its quotes were removed in every class, which only Market Operations can undo"
        problem = Problem(RejectReason.QUOTES_REMOVED, text, rules.QUOTATION_ADJUSTMENTS)
        reject(market, RequestKind.RISK, problem, "", member.name)
        return
    for root, restriction in list(member.restrictions):
        if root and canonical(command.root) in ("", root):
            _lift(market, member, root, restriction)


def purge(market: Market, name: str, options: OptionClass, reason: CancelReason, rule: str) -> None:
    for series in options.series:
        withdraw_in(market, series, name, reason, rule)
    member = market.members.get(name)
    if member is not None:
        member.reset(options.root)


def enforce_breaches(market: Market) -> None:
    while market.breaches:
        breach = market.breaches.pop(0)
        if breach.member.is_restricted(breach.restriction, breach.root):
            continue
        if breach.restriction is Restriction.MARKET_WIDE_RISK:
            _block_orders(market, breach)
        else:
            _remove_quotes(market, breach)


def _block_orders(market: Market, breach: Breach) -> None:
    _restrict(market, breach, rules.MARKET_WIDE_RISK)
    for order in _orders_of(market, breach.member) if breach.member.limits.cancel_on_breach else []:
        if not is_for_opening(order.terms):
            cancel(market, order, CancelReason.MARKET_WIDE_RISK, rules.MARKET_WIDE_RISK)


def _remove_quotes(market: Market, breach: Breach) -> None:
    member, limits = breach.member, breach.member.limits
    _restrict(market, breach, rules.QUOTATION_ADJUSTMENTS)
    for options in [market.classes[breach.root]] if breach.root else market.classes.values():
        purge(market, member.name, options, CancelReason.QUOTE_THRESHOLD, rules.QUOTATION_ADJUSTMENTS)
        _cancel_sweeps(market, member, options)
    if breach.root and limits.max_purges:
        purges = member.count("", "purges", market.now, 1, limits.purges_interval)
        if purges > limits.max_purges:
            text = f"its quotes were removed more than {limits.max_purges:,} times within the interval"
            market.breaches.append(Breach(member, Restriction.QUOTES_MARKET_WIDE, "", text))


def _cancel_sweeps(market: Market, member: MemberRisk, options: OptionClass) -> None:
    """§7(u): Opening Sweeps go with the quotes. Only a series that is not open has any."""
    books = [book for each in options.series if not each.is_open() for book in (each.bids, each.offers)]
    for order in [each for book in books for each in book.resting() if each.member == member.name]:
        if isinstance(order, Order) and order.terms.order_type is OrderType.OPENING_SWEEP:
            cancel(market, order, CancelReason.QUOTE_THRESHOLD, rules.QUOTATION_ADJUSTMENTS)


def _restrict(market: Market, breach: Breach, rule: str) -> None:
    breach.member.restrictions[breach.root, breach.restriction] = None
    market.emit(
        Restricted(market.now, rule, "", breach.member.name, breach.root, breach.restriction, breach.text)
    )


def _lift(market: Market, member: MemberRisk, root: str, restriction: Restriction) -> None:
    del member.restrictions[root, restriction]
    if restriction is Restriction.KILL_SWITCH:
        rule = rules.REENTRY
    else:
        rule = (
            rules.MARKET_WIDE_RISK
            if restriction is Restriction.MARKET_WIDE_RISK
            else rules.QUOTATION_ADJUSTMENTS
        )
    market.emit(Reentered(market.now, rule, "", member.name, root, restriction))


def _orders_of(market: Market, member: MemberRisk) -> list[Order]:
    return [order for order in cancellable(market) if order.member == member.name]

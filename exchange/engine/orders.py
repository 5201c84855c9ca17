"""Orders arrive, and are cancelled (Options 3 §7)."""

from exchange.engine import rules
from exchange.engine.acceptance import accept
from exchange.engine.arrival import arrive, trade_at_once
from exchange.engine.auctions.responses import committed, respond
from exchange.engine.checks import Problem, reject, reject_change, unknown_series
from exchange.engine.commands import CancelOrder, NewOrder
from exchange.engine.complex.notation import is_strategy
from exchange.engine.complex.orders import new_complex_order
from exchange.engine.entry_checks import check_order
from exchange.engine.interest import Order, is_immediate
from exchange.engine.market import Market
from exchange.engine.removal import cancel
from exchange.engine.stops import await_election
from exchange.engine.terms import RejectReason, RequestKind


def new_order(market: Market, terms: NewOrder) -> None:
    if terms.auction_id:
        respond(market, terms)
        return
    series = market.find_series(terms.series)
    if series is None and is_strategy(terms.series):
        new_complex_order(market, terms)
        return
    problem = unknown_series(terms.series) if series is None else check_order(market, series, terms)
    if problem is not None:
        symbol = "" if series is None else series.symbol
        reject(market, RequestKind.ORDER, problem, symbol, terms.member, terms.order_id)
    elif series is not None:
        order = accept(market, series.book(terms.side), terms)
        if order.stop:
            await_election(market, order)
        elif is_immediate(terms):
            trade_at_once(market, order)
        else:
            arrive(market, order)


def cancel_order(market: Market, command: CancelOrder) -> None:
    order = find_order(market, RequestKind.CANCEL, command.order_id, command.member)
    if order is None:
        return
    if order.is_committed():
        reject_change(market, RequestKind.CANCEL, committed(order), order)
    else:
        cancel(market, order, command.reason, "")


def find_order(market: Market, request: RequestKind, order_id: str, member: str) -> Order | None:
    """The order to change, or a rejection. Another member's order is as good as none."""
    order = market.orders.get(order_id)
    if order is None or (member and member != order.member):
        problem = Problem(RejectReason.UNKNOWN_ORDER, f"there is no open order {order_id[:80]!r}")
        reject(market, request, problem, "", member, order_id)
        return None
    if order.pending_cancel is not None:
        text = f"the order is being cancelled, and waits for {order.away} contracts at away markets"
        problem = Problem(RejectReason.CANCEL_PENDING, text, rules.AWAY_TRADE)
        reject_change(market, request, problem, order)
        return None
    return order

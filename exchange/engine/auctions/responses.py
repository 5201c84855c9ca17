"""Responses, which nobody else sees and which may be changed or cancelled; and a PIM's Counter-Side Order."""

from typing import Final

from exchange.engine import announce, rules
from exchange.engine.acceptance import accept
from exchange.engine.auctions.checks import check_part
from exchange.engine.auctions.state import Auction
from exchange.engine.checks import Problem, check_size, conflict, reject, reject_change
from exchange.engine.commands import NewOrder, ReplaceOrder
from exchange.engine.complex.checks import check_limit
from exchange.engine.complex.strategy import largest_ratio
from exchange.engine.increments import ALL_PENNY
from exchange.engine.interest import Order, as_written
from exchange.engine.market import Market
from exchange.engine.removal import cancel
from exchange.engine.risk.counting import count_order
from exchange.engine.risk.order_checks import check_firm_limits, check_restriction, check_size_limitation
from exchange.engine.terms import (
    CancelReason,
    Capacity,
    Mechanism,
    OrderType,
    Port,
    RejectReason,
    RequestKind,
)

MAX_RESPONSES: Final = 10_000


def respond(market: Market, terms: NewOrder) -> None:
    agency = market.orders.get(terms.auction_id)
    auction = None if agency is None else agency.auction
    if auction is None or auction.agency is not agency:
        problem = Problem(
            RejectReason.UNKNOWN_AUCTION, f"no auction {terms.auction_id[:80]!r} is in progress"
        )
        reject(market, RequestKind.ORDER, problem, "", terms.member, terms.order_id)
        return
    series = auction.agency.book.series
    fault = _check_response(auction, terms) or check_part(market, series, terms, ALL_PENNY, rules.AUCTIONS)
    if fault is not None:
        reject(market, RequestKind.ORDER, fault, series.symbol, terms.member, terms.order_id)
        return
    response = accept(market, series.book_for(terms) or series.bids, terms)
    response.auction = auction
    response.stamp = series.next_stamp()
    auction.responses[response] = None


def change_in_auction(market: Market, order: Order, auction: Auction, command: ReplaceOrder) -> None:
    """A change that is refused leaves the order as it was."""
    total = order.total if command.size is None else command.size
    limit = order.limit if command.price is None else as_written(order.terms, command.price)
    problem = _check_improvement(order, auction, total, limit) if not order.terms.auction_id else None
    problem = problem or _check_change(market, order, command, total, limit)
    if problem is not None:
        reject_change(market, RequestKind.REPLACE, problem, order)
    elif total == 0:
        cancel(market, order, CancelReason.REPLACED, rules.AUCTIONS)
    else:
        keeps_priority = limit == order.limit and total <= order.total
        before = (order.total, order.limit_price())
        order.open = order.total = total
        order.limit = order.own_limit = limit
        if not keeps_priority:
            order.stamp = order.book.series.next_stamp()
            count_order(market, order, *before)
        announce.replaced(
            market, order, keeps_priority, rules.PIM_CHANGES if order.is_committed() else rules.AUCTIONS
        )


def committed(order: Order) -> Problem:
    if order.awaits_stock():
        text = "the order has traded, subject to its stock leg, and can be neither cancelled nor changed"
        return Problem(RejectReason.IN_AUCTION, text, rules.QCC_WITH_STOCK)
    text = "an auctioned order and its contra order can be neither cancelled nor changed"
    return Problem(RejectReason.IN_AUCTION, text, rules.PIM_CHANGES)


def _check_response(auction: Auction, terms: NewOrder) -> Problem | None:
    agency, contra = auction.agency, auction.contra
    book = agency.book.series.book_for(terms)
    if book is None or terms.iso or terms.all_or_none:
        return conflict(
            "a response is in its auction's series, and neither an ISO nor All-or-None", rules.AUCTIONS
        )
    if terms.port is Port.SQF and terms.capacity is not Capacity.MARKET_MAKER:
        return Problem(
            RejectReason.WRONG_PORT, "SQF carries only a Market Maker's responses", rules.PROTOCOLS
        )
    # Refusing one side of a Block Order's responses would give away a side that it has hidden.
    if book is agency.book and auction.mechanism is not Mechanism.BLOCK:
        return conflict("a response is on the other side from the auctioned order", rules.AUCTIONS)
    initiators = (agency.member, agency.member if contra is None else contra.member)
    if auction.mechanism is Mechanism.PIM and terms.member and terms.member in initiators:
        return Problem(
            RejectReason.OWN_AUCTION, "a member may not respond to its own PIM", rules.PIM_OWN_RESPONSE
        )
    if len(auction.responses) >= MAX_RESPONSES:
        return Problem(RejectReason.TOO_MANY_RESPONSES, f"an auction takes up to {MAX_RESPONSES:,} responses")
    return None


def _check_improvement(order: Order, auction: Auction, total: int, limit: int) -> Problem | None:
    """§13(b)(4): the one change allowed is a better price for a PIM's Counter-Side Order."""
    if auction.mechanism is not Mechanism.PIM or order is not auction.contra or total != order.total:
        return committed(order)
    if limit <= order.limit:
        text = "the Counter-Side Order can only be given a better price"
        return Problem(RejectReason.NO_PRICE_IMPROVEMENT, text, rules.PIM_CHANGES)
    return None


def _check_change(
    market: Market, order: Order, command: ReplaceOrder, total: int, limit: int
) -> Problem | None:
    if (
        command.display_size
        or command.stop_price is not None
        or command.order_type not in (None, OrderType.LIMIT)
    ):
        return conflict("only size and price can be changed in an auction", rules.AUCTIONS)
    if total == 0:
        return None
    adds = total > order.total or abs(limit) > abs(order.limit)
    return (
        check_size(total)
        or check_limit(order.book.series, order.book.signed(limit), ALL_PENNY)
        or (check_restriction(market, order.book.series, order.terms) if adds else None)
        or check_size_limitation(order.book.series, order.terms, total * largest_ratio(order.book.series))
        or check_firm_limits(market, order.terms, total, limit, order.total, abs(order.limit_price()))
    )

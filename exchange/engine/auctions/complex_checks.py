"""What is asked of the price of a complex auction or cross (Options 3 §11(c) and (e), §12(d), §13(e))."""

from exchange.engine import rules
from exchange.engine.auctions.commands import NewAuction
from exchange.engine.auctions.mechanisms import SMALL_PIM
from exchange.engine.book import Book
from exchange.engine.checks import Problem, conflict
from exchange.engine.complex.checks import check_net_protections
from exchange.engine.complex.leg_markets import net_offer
from exchange.engine.complex.leg_prices import price_legs, tolerance_for
from exchange.engine.complex.strategy import Strategy, best_limit, has_customer_limit
from exchange.engine.interest import as_written
from exchange.engine.market import Market
from exchange.engine.prices import CENT, format_price
from exchange.engine.terms import CancelReason, Mechanism, RejectReason


def check_complex_auction(
    market: Market, strategy: Strategy, command: NewAuction, rule: str
) -> Problem | None:
    order, mechanism = command.order, command.mechanism
    book, limit = strategy.book_for(order) or strategy.bids, as_written(order, order.price)
    if mechanism is Mechanism.BLOCK or order.iso or (mechanism is Mechanism.QCC and strategy.stock_lots):
        return conflict(
            "a Complex Order cannot be a Block Order or an ISO, nor a QCC have a stock leg in it", rule
        )
    if mechanism is Mechanism.CUSTOMER_CROSS:
        return check_net_protections(market, strategy, book, order, limit)
    if mechanism is Mechanism.QCC:
        # §12(d) rejects what §12(c) would cancel.
        if isinstance(cross_prices(market, strategy, book, limit, mechanism, True), CancelReason):
            text = "it is outside the complex book or the legs' NBBOs, or at a Priority Customer's price"
            return Problem(RejectReason.CANNOT_EXECUTE, text, rules.COMPLEX_CROSS)
        return check_net_protections(market, strategy, book, order, limit)
    return _check_start(market, strategy, book, limit, command, rule) or check_net_protections(
        market, strategy, book, order, limit
    )


def cross_prices(
    market: Market,
    strategy: Strategy,
    book: Book,
    limit: int,
    mechanism: Mechanism,
    do_not_trade_through: bool,
) -> list[int] | CancelReason:
    """The legs' prices in a cross at this signed net price, or why there can be none."""
    if not best_limit(book) <= limit <= -best_limit(book.contra()):
        return CancelReason.WOULD_TRADE_THROUGH
    if has_customer_limit(book, limit) or has_customer_limit(book.contra(), -limit):
        return CancelReason.PRIORITY_CUSTOMER
    is_qcc = mechanism is Mechanism.QCC
    tolerance = tolerance_for(strategy, is_qcc or do_not_trade_through)
    prices = price_legs(market, strategy, book.signed(limit), tolerance, shun_customers=is_qcc)
    return prices or CancelReason.WOULD_TRADE_THROUGH


def _check_start(
    market: Market, strategy: Strategy, book: Book, limit: int, command: NewAuction, rule: str
) -> Problem | None:
    """The complex book and the legs' NBBOs take the place of a series' NBBO."""
    bid = max(best_limit(book), -net_offer(market, book.contra(), True))
    offer = min(-best_limit(book.contra()), net_offer(market, book, True))
    # Priority Customers on the legs do not bar a price at which the order will trade with them first.
    legs_in = strategy.may_leg_in() and limit == net_offer(market, book, False)
    if not bid <= limit <= offer or not (legs_in or price_legs(market, strategy, book.signed(limit), 0)):
        text = (
            f"{format_price(command.order.price)} is outside the complex book, or what the legs' NBBOs allow"
        )
        return Problem(RejectReason.OUTSIDE_NBBO, text, rule)
    if command.mechanism is not Mechanism.PIM:
        return None
    if limit < max(best_limit(book), -net_offer(market, book.contra(), False)) + CENT:
        text = "a PIM must be $0.01 better than the complex book and the legs on the Agency Order's side"
    elif command.order.size < SMALL_PIM and offer - bid == CENT and limit > bid:
        text = f"under {SMALL_PIM} units in a market $0.01 wide, a PIM must improve on the far side"
    else:
        return None
    return Problem(RejectReason.NO_PRICE_IMPROVEMENT, text, rules.COMPLEX_PIM)

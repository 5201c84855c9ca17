"""What an auction or a cross must satisfy on entry."""

from typing import Final

from exchange.engine import rules
from exchange.engine.auctions.commands import NewAuction
from exchange.engine.auctions.complex_checks import check_complex_auction
from exchange.engine.auctions.mechanisms import MECHANISMS, SMALL_PIM, is_cross
from exchange.engine.book import Book
from exchange.engine.checks import Problem, check_size, conflict
from exchange.engine.commands import NewOrder
from exchange.engine.complex.checks import check_legs, check_limit
from exchange.engine.complex.strategy import Strategy, largest_ratio, smallest_ratio
from exchange.engine.entry_checks import check_id, check_state
from exchange.engine.increments import ALL_PENNY, Increments
from exchange.engine.interest import as_written
from exchange.engine.market import Market
from exchange.engine.ports import is_fix_or_precise
from exchange.engine.prices import CENT, MAX_PRICE, NO_OFFER, format_price
from exchange.engine.risk.order_checks import check_firm_limits, check_restriction, check_size_limitation
from exchange.engine.series import Series
from exchange.engine.terms import (
    Capacity,
    Mechanism,
    OrderType,
    Port,
    PostOnly,
    Refresh,
    RejectReason,
    Routing,
    TimeInForce,
    TradingState,
)

MAX_CONTRAS: Final = 100
MAX_SHARE: Final = 40
MAX_STOCK_SHARES: Final = 100_000_000


def check_auction(market: Market, series: Series, command: NewAuction) -> Problem | None:
    mechanism, order = command.mechanism, command.order
    rule = MECHANISMS[mechanism].entry_rule
    grid = series.options.increments if is_cross(mechanism) else ALL_PENNY
    problem = _check_contras(series, command, rule) or _check_options(series, command, rule)
    for each in [order, *command.contras]:
        problem = problem or check_part(market, series, each, grid, rule) or _check_suits(mechanism, each)
    if problem is None and order.size * smallest_ratio(series) < (least := MECHANISMS[mechanism].min_size):
        text = f"{MECHANISMS[mechanism].name} is for at least {least:,} contracts in each series"
        return Problem(RejectReason.BELOW_MINIMUM_SIZE, text, rule)
    if problem is not None:
        return problem
    if mechanism is Mechanism.PIM and any(each.mechanism is Mechanism.PIM for each in series.auctions):
        return Problem(RejectReason.AUCTION_IN_PROGRESS, f"{series.symbol} has a PIM in progress", rule)
    if isinstance(series, Strategy):
        return check_complex_auction(market, series, command, rule)
    return None if is_cross(mechanism) else _check_market(series.book(order.side), command, rule)


def check_part(
    market: Market, series: Series, order: NewOrder, grid: Increments, rule: str
) -> Problem | None:
    """What is asked alike of an auctioned order, a contra order and a response."""
    return (
        check_id(market, order.order_id)
        or check_size(order.size)
        or (
            None
            if _is_plain(order)
            else conflict("only a plain limit order can take part in an auction or cross", rule)
        )
        or check_limit(series, order.price, grid)
        or check_legs(series, order)
        or check_state(series, order, False)
        or _check_open(series, rule)
        or check_restriction(market, series, order)
        or check_firm_limits(market, order, order.size, abs(order.price), 0, 0)
        or check_size_limitation(series, order, order.size * largest_ratio(series))
    )


def national_offer(book: Book) -> int:
    """The better of the away offer and our displayed one."""
    return min(book.away.best, -book.contra().displayed_bid())


def _is_plain(order: NewOrder) -> bool:
    """Supplementary Material .02(d)(3) to §7: they are IOC by nature, whether or not they say so."""
    lasts = order.time_in_force is not TimeInForce.DAY and order.time_in_force is not TimeInForce.IOC
    has_contingency = order.display_size or order.stop_price or order.timed_cancel or order.expose
    has_instruction = order.refresh_range or order.refresh is not Refresh.WHEN_EXHAUSTED or order.expire_date
    is_limit = order.order_type is OrderType.LIMIT and order.add_liquidity is PostOnly.OFF
    return is_limit and order.routing is Routing.DNR and not (lasts or has_contingency or has_instruction)


def _check_open(series: Series, rule: str) -> Problem | None:
    if series.is_open():
        return None
    reason = RejectReason.HALTED if series.state is TradingState.HALTED else RejectReason.NOT_OPEN
    return Problem(reason, f"{series.symbol} is not open", rule)


def _check_suits(mechanism: Mechanism, order: NewOrder) -> Problem | None:
    if order.auction_id:
        return conflict("an auctioned order cannot also be a response", rules.AUCTIONS)
    if order.all_or_none and mechanism is not Mechanism.SOLICITATION:
        return conflict(
            "of the auctions and crosses, only a Solicitation is marked All-or-None", rules.AUCTIONS
        )
    if order.port is Port.SQF or (mechanism is Mechanism.QCC and not is_fix_or_precise(order)):
        return Problem(
            RejectReason.WRONG_PORT, f"{order.port.name} does not carry this order", rules.PROTOCOLS
        )
    if mechanism is Mechanism.CUSTOMER_CROSS and order.capacity is not Capacity.PRIORITY_CUSTOMER:
        text = "both sides of a Customer Cross are Priority Customers"
        return Problem(RejectReason.NOT_PRIORITY_CUSTOMER, text, rules.CUSTOMER_CROSS)
    return None


def _check_contras(series: Series, command: NewAuction, rule: str) -> Problem | None:
    order, contras, name = command.order, command.contras, MECHANISMS[command.mechanism].name
    if command.mechanism is Mechanism.BLOCK:
        fault = "a Block Order has no contra order" if contras else ""
    elif not 0 < len(contras) <= (MAX_CONTRAS if command.mechanism is Mechanism.QCC else 1):
        fault = f"{name} has one contra order; a QCC may have up to {MAX_CONTRAS}"
    elif any(series.book_for(each) in (None, series.book_for(order)) for each in contras):
        fault = "a contra order is on the other side of the same series"
    elif (
        any(as_written(each, each.price) != -as_written(order, order.price) for each in contras)
        or sum(each.size for each in contras) != order.size
    ):
        fault = "the contra orders are at the same price, and add up to the same size"
    else:
        fault = ""
    if fault:
        return Problem(RejectReason.CONTRA_MISMATCH, fault, rule)
    if len({order.order_id, *[each.order_id for each in contras]}) <= len(contras):
        return Problem(RejectReason.DUPLICATE_ID, "each order of an auction or cross needs an id of its own")
    return None


def _check_options(series: Series, command: NewAuction, rule: str) -> Problem | None:
    mechanism, limit = command.mechanism, command.auto_match_limit
    order = command.order
    if mechanism is Mechanism.EXPOSURE:
        return conflict("a Complex Order asks for exposure by itself", rule)
    if not MECHANISMS[mechanism].has_share and (command.share != MAX_SHARE or command.auto_match):
        return conflict("only a PIM or a Facilitation has a share, or auto-match", rule)
    if not 0 <= command.share <= MAX_SHARE:
        return conflict(f"the contra order's share is from 0 to {MAX_SHARE} percent", rule)
    if limit is not None and (
        not command.auto_match or as_written(order, limit) > as_written(order, order.price)
    ):
        return conflict("an auto-match limit needs auto-match, and is at the crossing price or better", rule)
    if mechanism is not Mechanism.BLOCK and (command.hide_side or command.hide_price or command.hide_size):
        return conflict("only a Block Order can hide its terms", rule)
    if is_cross(mechanism) and command.order.iso:
        return conflict("a cross cannot be an ISO", rule)
    return (None if limit is None else check_limit(series, limit, ALL_PENNY)) or _check_stock(command)


def _check_stock(command: NewAuction) -> Problem | None:
    if command.stock_shares == 0 and command.stock_price == 0:
        return None
    if command.mechanism is not Mechanism.QCC:
        text = "only a QCC has a stock leg"
    elif not (0 < abs(command.stock_shares) <= MAX_STOCK_SHARES and 0 < command.stock_price <= MAX_PRICE):
        text = f"a stock leg is for 1 to {MAX_STOCK_SHARES:,} shares, at a price of up to 99,999.99"
    else:
        return None
    return Problem(RejectReason.INVALID_STOCK_LEG, text, rules.QCC_WITH_STOCK)


def _check_market(book: Book, command: NewAuction, rule: str) -> Problem | None:
    """The sender of an ISO has dealt with the away markets, and the auction itself sweeps our offers."""
    order, contra = command.order, book.contra()
    price = book.signed(order.price)
    bid = book.displayed_bid() if order.iso else -national_offer(contra)
    offer = NO_OFFER if order.iso else national_offer(book)
    if not bid <= price <= offer:
        return Problem(RejectReason.OUTSIDE_NBBO, f"{format_price(order.price)} is outside the NBBO", rule)
    if command.mechanism is not Mechanism.PIM:
        return None
    if price < -contra.best_offer() + CENT:
        text = "a PIM must be $0.01 better than our best price on the Agency Order's side"
        return Problem(RejectReason.NO_PRICE_IMPROVEMENT, text, rule)
    if order.size < SMALL_PIM and offer - bid == CENT and price > offer - CENT:
        text = f"under {SMALL_PIM} contracts in a market $0.01 wide, a PIM must improve on the far side"
        return Problem(RejectReason.NO_PRICE_IMPROVEMENT, text, rule)
    return None

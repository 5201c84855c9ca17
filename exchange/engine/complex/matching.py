"""A Complex Order trades at the best net price, with the complex book or with the legs (Options 3 §14(d))."""

from collections.abc import Iterator

from exchange.engine import rules
from exchange.engine.book import Book
from exchange.engine.complex.leg_markets import implied_offers, net_offer, strategy_of
from exchange.engine.complex.leg_prices import prices_between
from exchange.engine.complex.legging_in import leg_in
from exchange.engine.complex.spreads import trade_spread
from exchange.engine.interest import Order, is_immediate
from exchange.engine.level import Level
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.protection import post
from exchange.engine.removal import cancel_open, retire
from exchange.engine.roles import ON_THE_BOOK
from exchange.engine.terms import CancelReason, TimeInForce, TradingState


def trade_and_rest(market: Market, order: Order, preferred: str) -> None:
    terms, is_open = order.terms, strategy_of(order.book).legs_state() is TradingState.OPEN
    all_or_none = terms.all_or_none or terms.time_in_force is TimeInForce.FOK
    if is_open and (not all_or_none or _can_fill(market, order)):
        trade(market, order, rules.COMPLEX_BOOK, preferred)
    if order.open and is_immediate(terms):
        reason = CancelReason.ALL_OR_NONE if all_or_none else CancelReason.IMMEDIATE_OR_CANCEL
        cancel_open(market, order, reason, rules.ALL_OR_NONE if all_or_none else rules.IMMEDIATE_OR_CANCEL)
    if order.open:
        post(market, order, order.limit, order.limit, rules.COMPLEX_BOOK)
    else:
        retire(market, order)


def trade(market: Market, order: Order, rule: str, preferred: str) -> None:
    """At one net price: Priority Customers on the legs, the complex book, then the rest of the legs."""
    up_to = _highest(order)
    first_price = net_offer(market, order.book, False)
    while order.open:
        legs = implied_offers(order, up_to, 1)
        resting = next(_tradable(market, order, legs[0].price if legs else up_to), None)
        if resting is not None and not (legs and legs[0].customer_units and -resting.limit == legs[0].price):
            trade_spread(
                market, order, resting, min(order.open, resting.open), -resting.limit, rule, ON_THE_BOOK
            )
        elif legs:
            units = min(order.open, legs[0].customer_units or legs[0].units)
            if not _offers_at(order.book.contra(), -legs[0].price):
                units = min(order.open, legs[0].units)  # nothing comes between, so allocate each leg once
            leg_in(market, order, units, preferred if legs[0].price == first_price else "")
        else:
            break


def can_trade(market: Market, order: Order) -> bool:
    up_to = _highest(order)
    return bool(implied_offers(order, up_to, 1)) or next(_tradable(market, order, up_to), None) is not None


def in_time_order(level: Level) -> Iterator[Order]:
    """The complex book is price-time, whoever an order is for. Do not change the level while reading."""
    customer, other = level.customers.oldest, level.others.oldest
    while customer is not None or other is not None:
        if customer is not None and (other is None or customer.stamp < other.stamp):
            each, customer = customer, customer.newer
        else:
            assert other is not None
            each, other = other, other.newer
        assert isinstance(each, Order)
        yield each


def _highest(order: Order) -> int:
    return min(order.limit, strategy_of(order.book).highest_value(order))


def _offers_at(book: Book, price: int) -> bool:
    for level in reversed(book.levels):
        if level.price <= price:
            return level.price == price
    return False


def _tradable(market: Market, order: Order, up_to: int) -> Iterator[Order]:
    """The resting orders, in priority, at whose own prices the legs can be priced."""
    for level in reversed(order.book.contra().levels):
        if -level.price > up_to:
            return
        # Do Not Trade Through is all that can set one order of a level apart from the next.
        priceable: dict[bool, bool] = {}
        for resting in in_time_order(level) if level.price != UNBOUNDED else iter(()):
            is_strict = resting.terms.do_not_trade_through
            if is_strict not in priceable:
                priceable[is_strict] = prices_between(market, order, resting, -level.price) is not None
            if priceable[is_strict]:
                yield resting
            elif not is_strict:
                break


def _can_fill(market: Market, order: Order) -> bool:
    """Trading with the legs only widens their markets, so what can be priced now can still be then."""
    up_to = _highest(order)
    missing = order.open - sum(each.units for each in implied_offers(order, up_to, order.open))
    for resting in _tradable(market, order, up_to):
        if missing <= 0:
            break
        missing -= resting.open
    return missing <= 0

"""A Complex Order trades at the best net price, with the complex book or with the legs (Options 3 §14(d))."""

from collections.abc import Iterator

from exchange.engine import rules
from exchange.engine.complex.leg_markets import implied_offers, strategy_of
from exchange.engine.complex.leg_prices import prices_between
from exchange.engine.complex.legging_in import leg_in
from exchange.engine.complex.spreads import trade_spread
from exchange.engine.interest import Interest, Order, is_immediate
from exchange.engine.level import Level
from exchange.engine.market import Market
from exchange.engine.prices import UNBOUNDED
from exchange.engine.protection import post
from exchange.engine.removal import cancel, cancel_open, retire
from exchange.engine.roles import ON_THE_BOOK
from exchange.engine.terms import CancelReason, LimitState, TimeInForce, TradingState


def trade_and_rest(market: Market, order: Order, on_receipt: list[int] | None = None) -> None:
    terms, is_open = order.terms, strategy_of(order.book).legs_state() is TradingState.OPEN
    all_or_none = is_all_or_none(order)
    if is_open and (not all_or_none or _can_fill(market, order)):
        trade(market, order, rules.COMPLEX_BOOK, on_receipt)
    if order.open and is_immediate(terms):
        reason = CancelReason.ALL_OR_NONE if all_or_none else CancelReason.IMMEDIATE_OR_CANCEL
        cancel_open(market, order, reason, rules.ALL_OR_NONE if all_or_none else rules.IMMEDIATE_OR_CANCEL)
    if order.open:
        post(market, order, order.limit, order.limit, rules.COMPLEX_BOOK)
    else:
        retire(market, order)


def trade(market: Market, order: Order, rule: str, on_receipt: list[int] | None = None) -> None:
    """At one net price: Priority Customers on the legs, the complex book, then the rest of the legs."""
    while order.open:
        legs = implied_offers(order, _highest(order), 1)
        resting, price = _next_resting(market, order, legs[0].price if legs else order.limit)
        if resting is not None and not (legs and legs[0].customer_units and price == legs[0].price):
            if is_barred(resting):
                cancel(market, resting, CancelReason.LIMIT_STATE, rules.LIMIT_STATE)
            else:
                trade_spread(market, order, resting, min(order.open, resting.open), price, rule, ON_THE_BOOK)
        elif legs:
            # With no Complex Order to come between customers and the rest, each leg is allocated once.
            comes_between = order.book.best_offer() <= legs[0].price
            units = (legs[0].customer_units if comes_between else 0) or legs[0].units
            leg_in(market, order, min(order.open, units), on_receipt)
        else:
            break


def can_trade(market: Market, order: Order) -> bool:
    if implied_offers(order, _highest(order), 1):
        return True
    return _next_resting(market, order, order.limit)[0] is not None


def is_all_or_none(order: Order) -> bool:
    return order.terms.all_or_none or order.terms.time_in_force is TimeInForce.FOK


def is_barred(order: Interest) -> bool:
    """§9(d)(2): in a Limit or Straddle State a Market Complex Order is cancelled rather than traded."""
    return order.limit == UNBOUNDED and order.book.series.options.limit_state is not LimitState.NORMAL


def in_time_order(level: Level) -> Iterator[Order]:
    """The complex book is price-time, whoever an order is for. Do not change the level while reading."""
    customer, other = level.first if level.has_customer() else None, level.first_other()
    while customer is not None or other is not None:
        if customer is not None and (other is None or customer.stamp < other.stamp):
            each, customer = customer, None if customer is level.last_customer else customer.behind
        else:
            assert other is not None
            each, other = other, other.behind
        assert isinstance(each, Order)
        yield each


def _highest(order: Order) -> int:
    return min(order.limit, strategy_of(order.book).highest_value(order.book))


def _next_resting(market: Market, order: Order, up_to: int) -> tuple[Order | None, int]:
    """The resting order that is next to trade, and its price. `up_to` is the legs' price, or the limit.

    An order that has no price, or one at which the legs cannot be priced, does not lose its turn for that:
    it trades at the price that would otherwise be next.
    """
    offers = order.book.contra().levels
    for level in reversed(offers):
        if -level.price >= up_to:
            break
        if level.price != UNBOUNDED and (found := next(_tradable(market, order, -level.price, 0), None)):
            return found, -level.price
    is_priced = up_to != UNBOUNDED and order.book.best_offer() <= up_to
    return next(_tradable(market, order, up_to, 0), None) if is_priced else None, up_to


def _tradable(market: Market, order: Order, price: int, legged: int) -> Iterator[Order]:
    """The resting orders, in priority, that can trade with this one at a price."""
    strategy, contra = strategy_of(order.book), order.book.contra()
    if not -strategy.highest_value(contra) <= price <= strategy.highest_value(order.book):
        return
    # Do Not Trade Through is all that can set one order apart from the next.
    priceable: dict[bool, bool] = {}
    for level in reversed(contra.levels):
        if -level.price > price:
            return
        for resting in in_time_order(level):
            is_strict = resting.terms.do_not_trade_through
            if is_strict not in priceable:
                priceable[is_strict] = prices_between(market, order, resting, price, legged) is not None
            if priceable[is_strict]:
                yield resting
            elif not is_strict:
                return


def _can_fill(market: Market, order: Order) -> bool:
    """Legging in only widens the legs' markets, so it is enough that an order can be priced after it."""
    legged = sum(each.units for each in implied_offers(order, _highest(order), order.open))
    missing = order.open - legged
    prices = [-level.price for level in reversed(order.book.contra().levels) if -level.price < order.limit]
    counted: set[Order] = set()
    for price in [*prices, order.limit]:
        for resting in _tradable(market, order, price, legged) if abs(price) != UNBOUNDED else iter(()):
            if missing <= 0:
                return True
            # The price of another resting order may be gone before this one's turn comes.
            if price in (-resting.limit, order.limit) and resting not in counted and not is_barred(resting):
                counted.add(resting)
                missing -= resting.open
    return missing <= 0

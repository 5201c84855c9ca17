"""The parts that sentences are made of."""

from enum import Enum
from typing import Final

from exchange.engine.commands import NewOrder, Quote
from exchange.engine.complex.notation import is_strategy
from exchange.engine.controls import AwayQuote
from exchange.engine.prices import format_price
from exchange.engine.terms import (
    CancelReason,
    Capacity,
    OrderType,
    Port,
    PositionEffect,
    PostOnly,
    Refresh,
    Side,
    TimeInForce,
)

CAUSES: Final = {
    CancelReason.REQUESTED: "as requested",
    CancelReason.IMMEDIATE_OR_CANCEL: "as the order is Immediate-or-Cancel",
    CancelReason.ALL_OR_NONE: "as the order could not trade in full",
    CancelReason.NO_OFFER: "as no market has an offer",
    CancelReason.REPLACED: "by a replacement",
    CancelReason.REPLACE_FAILED: "as its replacement was refused",
    CancelReason.MARKET_ACCESS: "by the member's market-access limit",
    CancelReason.WOULD_BE_REPRICED: "rather than re-priced",
    CancelReason.HALT: "by the halt",
    CancelReason.RESTART: "by the restart",
    CancelReason.DISCONNECT: "as the member disconnected",
    CancelReason.OPERATOR: "by Market Operations",
    CancelReason.WOULD_TAKE_LIQUIDITY: "as it would take liquidity",
    CancelReason.STOP_ELECTABLE: "as its stop price has already been reached",
    CancelReason.MARKET_ORDER_TIMEOUT: "as the Market Order's time is up",
    CancelReason.OPENING_ONLY: "as it was for the opening only",
    CancelReason.THROUGH_OPENING_PRICE: "as it is priced through the Opening Price",
    CancelReason.END_OF_DAY: "at the end of the day",
    CancelReason.SERIES_EXPIRED: "as the series has expired",
    CancelReason.CORPORATE_ACTION: "by a corporate action",
    CancelReason.CLOSING_ONLY: "as the series is for closing transactions only",
    CancelReason.LIMIT_STATE: "as the underlying is in a Limit or Straddle State",
    CancelReason.PRICE_PROTECTION: "by a price protection",
    CancelReason.TRADE_RANGE: "by the Acceptable Trade Range",
    CancelReason.ANTI_INTERNALIZATION: "so that the member does not trade with itself",
    CancelReason.KILL_SWITCH: "by the Kill Switch",
    CancelReason.MARKET_WIDE_RISK: "by Market Wide Risk Protection",
    CancelReason.QUOTE_THRESHOLD: "as a quoting threshold was passed",
    CancelReason.UNUSED: "as the auction had no use for it",
    CancelReason.NOT_EXECUTED: "as it could not be executed",
    CancelReason.WOULD_TRADE_THROUGH: "as it would trade through a better price",
    CancelReason.PRIORITY_CUSTOMER: "as a Priority Customer is at its price",
    CancelReason.NULLIFIED: "as its stock leg failed, which nullifies the trade",
}
_CAPACITIES: Final = {
    Capacity.PRIORITY_CUSTOMER: "Priority Customer",
    Capacity.BROKER_DEALER: "broker-dealer",
    Capacity.MARKET_MAKER: "Market Maker",
    Capacity.AWAY_MARKET_MAKER: "away Market Maker",
}


def plain(member: Enum) -> str:
    return member.name.lower().replace("_", " ")


def joined(*phrases: str) -> str:
    return ", ".join(phrase for phrase in phrases if phrase)


def lot(size: int, price: int) -> str:
    return f"{size} at {format_price(price)}"


def limit(size: int, price: int, series: str) -> str:
    """An event gives a Market Order's limit as zero, which in a strategy may also be a net price."""
    if price:
        return lot(size, price)
    return f"{size} at 0.00 or the market" if is_strategy(series) else f"{size} at the market"


def stop(price: int) -> str:
    return f"stop {format_price(price)}" if price else ""


def fees(whose: str, fee: int, marketing_fee: int = 0) -> str:
    return joined(
        f"{whose} {'pays' if fee > 0 else 'earns'} {format_price(abs(fee))}" if fee else "",
        f"{whose} pays a marketing fee of {format_price(marketing_fee)}" if marketing_fee else "",
    )


def cause(reason: CancelReason) -> str:
    return CAUSES.get(reason) or f"({plain(reason)})"


def post_only(name: str, choice: PostOnly) -> str:
    return "" if choice is PostOnly.OFF else f"{name} (else {plain(choice)})"


def quote_side(member: str, side: Side) -> str:
    return f"{member}'s {'bid' if side is Side.BUY else 'offer'}"


def two_sided(quote: Quote | AwayQuote) -> str:
    bid = f"bids {lot(quote.bid_size, quote.bid)}" if quote.bid_size and quote.bid else "has no bid"
    offer = f"offers {lot(quote.offer_size, quote.offer)}" if quote.offer_size else "has no offer"
    return f"{bid} and {offer}"


def order_terms(order: NewOrder) -> str:
    price = "the market" if order.order_type is OrderType.MARKET else format_price(order.price)
    return joined(
        f"{plain(order.side)} {order.size} at {price}",
        f"in response to {order.auction_id}" if order.auction_id else "",
        stop(order.stop_price),
        _CAPACITIES.get(order.capacity, plain(order.capacity)),
        order.routing.name,
        "" if order.time_in_force is TimeInForce.DAY else order.time_in_force.name,
        f"until {order.expire_date}" if order.expire_date else "",
        "Opening Sweep" if order.order_type is OrderType.OPENING_SWEEP else "",
        "ISO" if order.iso else "",
        "All-or-None" if order.all_or_none else "",
        "Do Not Trade Through" if order.do_not_trade_through else "",
        "for exposure" if order.expose else "",
        post_only("Add Liquidity", order.add_liquidity),
        "with a timed cancel" if order.timed_cancel else "",
        f"showing {order.display_size}" if order.display_size else "",
        f"give or take {order.refresh_range}" if order.refresh_range else "",
        "refreshed after any execution" if order.refresh is Refresh.ANY_EXECUTION else "",
        f"preferring {order.preferred}" if order.preferred else "",
        f"attributed to {order.member}" if order.attributable else "",
        "to close" if order.position_effect is PositionEffect.CLOSE else "",
        "" if order.port is Port.FIX else f"over {order.port.name}",
    )

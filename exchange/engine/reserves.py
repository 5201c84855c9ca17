"""Reserve Orders refresh their displays (Options 3 §7(g)(4) and (5))."""

from hashlib import blake2b

from exchange.engine import announce, rules
from exchange.engine.interest import Interest, Order, stamp_of
from exchange.engine.market import Market
from exchange.engine.terms import Refresh


def refresh(market: Market, traded: list[Interest]) -> None:
    """A refreshed display takes a new time stamp, and includes what was left of the old one."""
    for order in sorted(traded, key=stamp_of):
        if isinstance(order, Order) and order.open > order.shown and _is_due(order):
            shown = max(order.shown, min(_refresh_size(order), order.open))
            order.book.requeue(order, order.booked, shown)
            announce.booked(market, order, rules.RESERVE_REFRESH)


def _is_due(order: Order) -> bool:
    return order.shown == 0 or order.terms.refresh is Refresh.ANY_EXECUTION


def _refresh_size(order: Order) -> int:
    """A hash stands in for a random generator, which leaves no state to store."""
    spread = min(order.terms.refresh_range, order.display_size - 1)
    if spread <= 0:
        return order.display_size
    key = f"{order.book.series.options.seed}/{order.order_id}/{order.stamp}"
    draw = int.from_bytes(blake2b(key.encode(errors="replace"), digest_size=6).digest())
    return order.display_size - spread + draw % (2 * spread + 1)

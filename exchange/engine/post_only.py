"""Add Liquidity Orders (Options 3 §7(n)) and Post-Only quotes (§15(a)(3)(C)) never take liquidity."""

from exchange.engine.interest import Interest, Order
from exchange.engine.limits import give_new_limit
from exchange.engine.market import Market
from exchange.engine.prices import MAX_PRICE
from exchange.engine.removal import remove
from exchange.engine.terms import CancelReason, PostOnly


def would_take(interest: Interest) -> bool:
    """Locking only an away market is left to price protection, but for a quote that is to be cancelled."""
    book = interest.book
    if interest.post_only is PostOnly.CANCEL and not isinstance(interest, Order):
        return interest.own_limit >= book.reference_offer()
    return interest.own_limit >= book.best_offer()


def step_back(market: Market, interest: Interest, rule: str) -> bool:
    """Give it a limit one increment below the offer, or remove it. Returns whether it is still there."""
    book = interest.book
    offer = book.reference_offer() if isinstance(interest, Order) else book.best_offer()
    limit = book.series.options.increments.below(offer)
    if interest.post_only is PostOnly.CANCEL or not 0 < book.signed(limit) <= MAX_PRICE:
        remove(market, interest, CancelReason.WOULD_TAKE_LIQUIDITY, rule)
        return False
    give_new_limit(market, interest, limit, rule)
    return True

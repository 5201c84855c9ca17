"""Incoming interest trades with the book, in price priority (Options 3 §10(c))."""

from exchange.engine import rules
from exchange.engine.allocation import SMALL_ORDER, Entitlement, Share, allocate
from exchange.engine.executions import trade
from exchange.engine.interest import Interest, Leg, RestingLeg
from exchange.engine.level import Level
from exchange.engine.market import Market
from exchange.engine.removal import remove, retire, take
from exchange.engine.reserves import refresh
from exchange.engine.roles import ON_THE_BOOK
from exchange.engine.terms import CancelReason, Capacity


def match(market: Market, incoming: Interest, up_to: int, preferred: str = "") -> None:
    """Trade at booked prices up to `up_to`. A preference holds at the first price only."""
    offers = incoming.book.contra().levels
    while incoming.open and offers and -offers[-1].price <= up_to:
        level = offers[-1]
        if level.legging is not None and not level.legging.confirm(market):
            continue
        method = incoming.book.series.options.pro_rata
        shares = allocate(level, incoming.open, method, _entitlement(incoming, level, preferred))
        if not _cancel_own(market, incoming, shares):
            _execute(market, incoming, level, shares)
            preferred = ""
        elif level.is_empty():
            preferred = ""


def can_fill(incoming: Interest, up_to: int) -> bool:
    """Options 3 §7(c): whether the size up to a price, hidden size too, fills all of it."""
    missing = incoming.open
    for level in reversed(incoming.book.contra().levels):
        if missing <= 0 or -level.price > up_to:
            break
        missing -= level.open
        if _is_proprietary(incoming):
            missing += sum(each.open for each in level.others() if _is_own(incoming, each))
    return missing <= 0


def _entitlement(incoming: Interest, level: Level, preferred: str) -> Entitlement | None:
    """(c)(1)(B) to (D): only a quote has one, and only at the NBBO. The PMM's yields to a preference."""
    quotes = incoming.book.contra().quotes
    if not quotes or -level.price > incoming.book.away.best:
        return None
    pmm = incoming.book.series.options.pmm
    quote = quotes.get(preferred)
    is_preferred = quote is not None and quote.level is level
    if not is_preferred:
        quote = quotes.get(pmm)
    if quote is None or quote.level is not level:
        return None
    return Entitlement(quote, is_preferred, quote.member == pmm and incoming.total <= SMALL_ORDER)


def _is_own(incoming: Interest, resting: Interest) -> bool:
    """Whether a Market Maker's resting interest meets that member's own, as opposed to a customer's."""
    if resting.capacity is not Capacity.MARKET_MAKER or resting.member != incoming.member:
        return False
    return resting.member != "" and _is_proprietary(incoming) and not isinstance(resting, Leg)


def _is_proprietary(interest: Interest) -> bool:
    """A leg is left out, since the other legs may have traded already."""
    is_own_account = interest.capacity is Capacity.MARKET_MAKER or interest.capacity is Capacity.FIRM
    return is_own_account and not isinstance(interest, Leg)


def _cancel_own(market: Market, incoming: Interest, shares: list[Share]) -> bool:
    """Options 3 §15(a)(3)(A). Returns whether the shares have to be worked out again."""
    found = False
    for share in shares:
        if share.interest.level is not None and _is_own(incoming, share.interest):
            remove(market, share.interest, CancelReason.ANTI_INTERNALIZATION, rules.ANTI_INTERNALIZATION)
            found = True
    return found


def _execute(market: Market, incoming: Interest, level: Level, shares: list[Share]) -> None:
    reserves: list[Interest] = []
    for share in shares:
        resting = share.interest
        was_displayed = resting.shown > 0
        level.execute(resting, share.size)
        take(incoming, share.size)
        trade(
            market, incoming, resting, share.size, resting.book.signed(level.price), share.rule, ON_THE_BOOK
        )
        if isinstance(resting, RestingLeg):
            resting.complete(market, share.size)
        elif resting.open == 0:
            retire(market, resting)
        elif was_displayed and resting.open > resting.shown:
            reserves.append(resting)
    if reserves:
        refresh(market, reserves)

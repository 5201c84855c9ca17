"""Incoming interest trades with the book, in price priority (Options 3 §10(c))."""

from exchange.engine import announce, rules
from exchange.engine.allocation import SMALL_ORDER, Entitlement, Share, allocate
from exchange.engine.events import Trade
from exchange.engine.interest import Interest, Order, stamp_of
from exchange.engine.level import Level
from exchange.engine.market import Market
from exchange.engine.removal import retire, take
from exchange.engine.terms import Side


def match(market: Market, incoming: Interest, up_to: int, preferred: str = "") -> None:
    """Trade at booked prices up to `up_to`. A preference holds at the first price only."""
    offers = incoming.book.contra().levels
    while incoming.open and offers and -offers[-1].price <= up_to:
        level = offers[-1]
        method = incoming.book.series.options.pro_rata
        shares = allocate(level, incoming.open, method, _entitlement(incoming, level, preferred))
        _execute(market, incoming, level, shares)
        preferred = ""


def can_fill(incoming: Interest, up_to: int) -> bool:
    """Options 3 §7(c): whether the size up to a price, hidden size too, fills all of it."""
    missing = incoming.open
    for level in reversed(incoming.book.contra().levels):
        if missing <= 0 or -level.price > up_to:
            break
        missing -= level.open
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


def _execute(market: Market, incoming: Interest, level: Level, shares: list[Share]) -> None:
    exhausted: list[Interest] = []
    for share in shares:
        resting = share.interest
        was_displayed = resting.shown > 0
        level.resize(resting, resting.open - share.size, max(0, resting.shown - share.size))
        take(incoming, share.size)
        _trade(market, incoming, resting, share)
        if resting.open == 0:
            retire(market, resting)
        elif was_displayed and resting.shown == 0:
            exhausted.append(resting)
    if exhausted:
        _refresh(market, exhausted)


def _trade(market: Market, incoming: Interest, resting: Interest, share: Share) -> None:
    for interest in (incoming, resting):
        if isinstance(interest, Order):
            interest.filled += share.size
    series, taker = incoming.book.series, incoming.book.side
    series.options.trades += 1
    buyer = announce.party(incoming if taker is Side.BUY else resting)
    seller = announce.party(resting if taker is Side.BUY else incoming)
    number, price = series.options.trades, resting.book.sign * resting.booked
    market.emit(Trade(market.now, share.rule, series.symbol, number, share.size, price, taker, buyer, seller))


def _refresh(market: Market, reserves: list[Interest]) -> None:
    """Options 3 §7(g)(5): an exhausted display is refilled, with a new time stamp."""
    for reserve in sorted(reserves, key=stamp_of):
        if reserve.open:
            reserve.book.requeue(reserve, reserve.booked, reserve.full_display())
            announce.booked(market, reserve, rules.RESERVE_REFRESH)

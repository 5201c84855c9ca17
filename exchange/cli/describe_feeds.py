"""The items of the market data feeds in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exchange.cli.describe import (
    clock,
    customers,
    ending,
    imbalance,
    leg_fills,
    lot,
    mechanism,
    status,
    words,
)

if TYPE_CHECKING:
    from exchange_client import (
        AuctionNotice,
        AwayMarket,
        DepthItem,
        OrderFeedItem,
        PublicOrder,
        SpreadFeedItem,
        TopOfBook,
        TradeFeedItem,
    )

    Item = TradeFeedItem | OrderFeedItem | DepthItem | SpreadFeedItem


def top(item: TopOfBook) -> str:
    state = status(item.status)
    parts = (
        _start(item),
        f"BBO {lot(item.bid)}{customers(item.bid)} / {lot(item.offer)}{customers(item.offer)}",
        f"NBBO {lot(item.national_bid)} / {lot(item.national_offer)}",
        state != "open" and state,
        imbalance(item.imbalance) if item.imbalance else "",
    )
    return "  ".join(part for part in parts if part)


def trade_feed(item: TradeFeedItem | DepthItem | SpreadFeedItem) -> str:
    if item.trade is None:
        return _notice(item)
    sale = f"{'last' if item.snapshot else 'trade'} {item.trade.size} @ {item.trade.price}"
    how = (
        item.trade.opening and "opening",
        mechanism(item.trade.mechanism),
        item.trade.legged_in and "legged in",
    )
    parts = (sale + leg_fills(item.trade.legs), *how)
    return f"{_start(item)}  {', '.join(part for part in parts if part)}"


def depth(item: DepthItem) -> str:
    entry = item.entry
    if entry is None:
        return trade_feed(item)
    shown = f"{words(entry.side)} {entry.size} @ {entry.price}" if entry.size else "removed"
    return f"{_start(item)}  entry {entry.reference} {shown}{', quote' if entry.is_quote else ''}"


def order_feed(item: OrderFeedItem) -> str:
    if item.exposed:
        return f"{_start(item)}  {_public(item.exposed, 'exposed')}"
    return _order_or_auction(item) or _notice(item)


def spread_feed(item: SpreadFeedItem) -> str:
    if item.added or item.removed:
        return f"{_start(item)}  {'added' if item.added else 'removed'}"
    if item.top:
        return f"{_start(item)}  best {lot(item.top.bid)} / {lot(item.top.offer)}"
    return _order_or_auction(item) or trade_feed(item)


def away_market(item: AwayMarket) -> str:
    quote = f"{lot(item.bid)} / {lot(item.offer)}{'' if item.firm else '  non-firm'}"
    return f"{_start(item)}  {item.venue} {quote}"


def _start(item: TopOfBook | AwayMarket | Item) -> str:
    return f"{clock(item.time)}  {item.series}"


def _order_or_auction(item: OrderFeedItem | SpreadFeedItem) -> str:
    """Empty for an item of another kind."""
    if item.displayed:
        return f"{_start(item)}  {_public(item.displayed, 'displayed')}"
    if item.auction:
        return f"{_start(item)}  {_auction(item.auction)}"
    if end := item.auction_end:
        return f"{_start(item)}  {mechanism(end.mechanism)} {end.auction_id} {ending(end.ending)}"
    return ""


def _public(order: PublicOrder, how: str) -> str:
    if not order.size:
        return f"order {order.order_id} removed"
    return f"order {order.order_id} {how}: {words(order.side)} {order.size} @ {order.price}, {_whose(order)}"


def _auction(notice: AuctionNotice) -> str:
    unpriced = "(price hidden)" if notice.mechanism == "BLOCK" else "MKT"
    price = unpriced if notice.price is None else notice.price
    terms = f"{words(notice.side) or '(side hidden)'} {notice.size or '(size hidden)'} @ {price}"
    name = f"{mechanism(notice.mechanism)} {notice.auction_id}"
    return f"{name}: {terms}, {_whose(notice)}, until {clock(notice.due)}"


def _whose(order: PublicOrder | AuctionNotice) -> str:
    return f"{words(order.capacity)} {order.member}".rstrip()


def _notice(item: Item) -> str:
    """An item about the series itself."""
    if item.status:
        return f"{_start(item)}  {status(item.status)}"
    found = getattr(item, "imbalance", None)
    return f"{_start(item)}  {imbalance(found) if found else 'an item that this version does not know'}"

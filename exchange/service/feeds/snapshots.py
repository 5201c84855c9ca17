"""A stored feed's first items: for each series or strategy its status, and what stands in it."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, Final

from exchange.engine.complex.strategy import Strategy
from exchange.engine.interest import Order
from exchange.engine.series import Series
from exchange.journal.codec import Fields
from exchange.service.feeds import items
from exchange.service.feeds.displays import displayed_in
from exchange.service.feeds.items import Item
from exchange.service.feeds.publisher import Publisher
from exchange.service.feeds.strategies import definition
from exchange.service.filters import Filter


def snapshot(publisher: Publisher, feed: str, wanted: Filter) -> Iterator[Fields]:
    """The state is read at once. A book is made into items only as the reader takes them."""
    chosen: Iterable[Series]
    if feed == items.SPREAD_FEED:
        symbols = sorted(filter(wanted.matches, publisher.strategies.statuses))
        sources, chosen = _SPREAD_SOURCES, [publisher.state.market.strategies[symbol] for symbol in symbols]
    else:
        sources = [source for kind, source in _SOURCES.items() if feed in items.CARRIERS[kind]]
        chosen = wanted.series()
    parts = [source(publisher, series) for series in chosen for source in sources]
    return map(Item.fields, chain.from_iterable(parts))


def _status(publisher: Publisher, series: Series) -> Iterable[Item]:
    return [Item(publisher.state.market.now, series.symbol, "status", items.status_of(series)._asdict())]


def _imbalance(publisher: Publisher, series: Series) -> Iterable[Item]:
    item = publisher.imbalances.get(series.symbol)
    return [item] if item else ()


def _last_trade(publisher: Publisher, series: Series) -> Iterable[Item]:
    trade = publisher.state.last_trades.get(series.symbol)
    return [Item(trade["time"], series.symbol, "trade", items.sale(trade))] if trade else ()


def _entries(publisher: Publisher, series: Series) -> Iterable[Item]:
    now = publisher.state.market.now
    return (
        Item(now, series.symbol, "entry", items.depth_entry(display, display.size, not each.order_id))
        for display, each in displayed_in(series)
    )


def _orders(publisher: Publisher, series: Series) -> Iterable[Item]:
    now = publisher.state.market.now
    return (
        Item(
            now,
            series.symbol,
            "displayed",
            items.public_order(each.terms, shown.side, shown.size, shown.price),
        )
        for shown, each in displayed_in(series)
        if isinstance(each, Order)
    )


def _auctions(publisher: Publisher, series: Series) -> Iterable[Item]:
    return list(publisher.auctions.get(series.symbol, {}).values())


def _definition(publisher: Publisher, strategy: Strategy) -> Iterable[Item]:
    return [Item(publisher.state.market.now, strategy.symbol, "added", definition(strategy))]


def _last_spread_trade(publisher: Publisher, strategy: Strategy) -> Iterable[Item]:
    item = publisher.strategies.last_trades.get(strategy.symbol)
    return [item] if item else ()


def _top(publisher: Publisher, strategy: Strategy) -> Iterable[Item]:
    return [
        Item(publisher.state.market.now, strategy.symbol, "top", publisher.strategies.tops[strategy.symbol])
    ]


_Source = Callable[[Publisher, Any], Iterable[Item]]
_SOURCES: Final[dict[str, _Source]] = {
    "status": _status,
    "imbalance": _imbalance,
    "trade": _last_trade,
    "entry": _entries,
    "displayed": _orders,
    "auction": _auctions,
}
_SPREAD_SOURCES: Final[list[_Source]] = [_definition, _status, _last_spread_trade, _orders, _top, _auctions]

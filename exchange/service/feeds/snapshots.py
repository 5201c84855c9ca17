"""The items with which a stored feed starts: for each series its status, and then what stands in it."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Final

from exchange.engine.interest import Order
from exchange.engine.series import Series
from exchange.journal.codec import Fields
from exchange.service.feeds import items
from exchange.service.feeds.displays import displayed_in
from exchange.service.feeds.items import Item
from exchange.service.feeds.publisher import Publisher


def snapshot(publisher: Publisher, feed: str, wanted: Iterable[Series]) -> Iterator[Fields]:
    """The state is read at once. A book is made into items only as the reader takes them."""
    sources = [source for kind, source in _SOURCES.items() if feed in items.CARRIERS[kind]]
    parts = [source(publisher, series) for series in wanted for source in sources]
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
        Item(now, series.symbol, "entry", items.depth_entry(display, not each.order_id))
        for display, each in displayed_in(series)
    )


def _orders(publisher: Publisher, series: Series) -> Iterable[Item]:
    now = publisher.state.market.now
    return (
        Item(now, series.symbol, "displayed", items.public_order(each.terms, display.size, display.price))
        for display, each in displayed_in(series)
        if isinstance(each, Order)
    )


_SOURCES: Final[dict[str, Callable[[Publisher, Series], Iterable[Item]]]] = {
    "status": _status,
    "imbalance": _imbalance,
    "trade": _last_trade,
    "entry": _entries,
    "displayed": _orders,
}

"""What a snapshot needs and the engine does not keep is read back from a stored feed at the start."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from exchange.engine.auctions.state import Auction
from exchange.engine.terms import TradingState
from exchange.service.feeds.items import Item


def imbalances(newest_first: Iterable[Any], opening: Iterable[str]) -> dict[str, Item]:
    """Price discovery is short, so its messages are near the end."""
    found = _newest(newest_first, opening, lambda item: item.series if item.HasField("imbalance") else "")
    return {item.series: item for item in found}


def notices(newest_first: Iterable[Any], auctions: Iterable[Auction]) -> list[Item]:
    """Oldest first. Only the broadcast knows which terms were hidden."""
    ids = (auction.agency.order_id for auction in auctions)
    return list(_newest(newest_first, ids, lambda item: item.auction.auction_id))[::-1]


def spread_trades(newest_first: Iterable[Any], strategies: Iterable[str]) -> dict[str, Item]:
    """A last trade is forgotten at the close, so that an order that rests for months needs no long search."""
    found = _newest(newest_first, strategies, lambda item: item.series if _settles_last_trade(item) else "")
    return {item.series: item for item in found if item.kind == "trade"}


def _settles_last_trade(item: Any) -> bool:
    return bool(item.HasField("trade") or item.HasField("added") or item.status.state == TradingState.CLOSED)


def _newest(newest_first: Iterable[Any], keys: Iterable[str], key_of: Callable[[Any], str]) -> Iterator[Item]:
    missing = set(keys)
    for item in newest_first if missing else ():
        if (key := key_of(item)) in missing:
            kind = item.WhichOneof("kind")
            yield Item(item.time, item.series, kind, _fields(getattr(item, kind)))
            missing.remove(key)
            if not missing:
                return


def _fields(message: Any) -> dict[str, Any]:
    """A copy, since a reference would keep the whole page in memory."""
    return {
        field.name: [_fields(each) for each in value] if field.is_repeated else value
        for field, value in message.ListFields()
    }

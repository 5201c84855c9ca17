"""The displayed book, folded from the Depth of Market feed."""

from collections.abc import Iterable
from itertools import groupby

from exchange_client._enums import Side, TradingState
from exchange_client._market_results import DepthEntry, DepthItem, Lot, OpeningImbalance, SeriesStatus


class DepthBook:
    """The displayed book of each series whose items it is given. Name a series as the items do."""

    def __init__(self, items: Iterable[DepthItem] = (), /) -> None:
        self._entries: dict[str, dict[int, DepthEntry]] = {}
        self._statuses: dict[str, SeriesStatus] = {}
        self._imbalances: dict[str, OpeningImbalance] = {}
        for item in items:
            self.apply(item)

    def apply(self, item: DepthItem, /) -> None:
        """Take the feed's next item. A trade changes nothing, since the entries that it changed follow."""
        if item.entry:
            entries = self._entries.setdefault(item.series, {})
            if item.entry.size:
                entries[item.entry.reference] = item.entry
            else:
                entries.pop(item.entry.reference, None)
        elif item.imbalance:
            self._imbalances[item.series] = item.imbalance
        elif item.status:
            self._statuses[item.series] = item.status
            if item.status.state is not TradingState.OPENING:
                self._imbalances.pop(item.series, None)

    def entries(self, series: str, side: Side | str) -> list[DepthEntry]:
        """One side's orders and quotes: the best price first, and at each price the oldest."""
        side = Side(side.upper())
        sign = -1 if side is Side.BUY else 1
        found = [entry for entry in self._entries.get(series, {}).values() if entry.side is side]
        return sorted(found, key=lambda entry: (sign * entry.price, entry.reference))

    def levels(self, series: str, side: Side | str) -> list[Lot]:
        """One side's size at each price, the best first. This feed does not tell customers' size apart."""
        by_price = groupby(self.entries(series, side), lambda entry: entry.price)
        return [Lot(size=sum(entry.size for entry in level), price=price) for price, level in by_price]

    def status(self, series: str) -> SeriesStatus | None:
        """None until the feed has given one."""
        return self._statuses.get(series)

    def imbalance(self, series: str) -> OpeningImbalance | None:
        """The latest imbalance message, during price discovery."""
        return self._imbalances.get(series)
